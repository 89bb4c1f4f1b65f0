"""Every method, in one shape: from a budget to the findings that it makes. Each is imported when it runs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from sopverify.budget import Budget
from sopverify.decide.race import Crash, Method, in_turns
from sopverify.evidence.finding import Finding
from sopverify.problem.problem import Problem

if TYPE_CHECKING:
    from sopverify.methods.blocks.rest import Rest

MITER = "Reducing the miter"
NORMAL_FORMS = "Reducing each term"
CANCELLATION = "Cancelling blocks"
DIAGRAMS = "Rewriting with decision diagrams"
DENSE = "Comparing dense arrays"
SLIP = "Following the difference"
_STATE_VECTORS = "Simulating state vectors"

_NARROW_WIRES = 19
"""Up to this width a state vector is the surest way to refute."""


@dataclass(frozen=True)
class Methods:
    problem: Problem
    tolerance: float
    trace: bool = False

    def slow(self) -> dict[str, Method]:
        """The methods that apply, the likeliest to answer first."""
        first: dict[str, Method] = {MITER: self.miter, CANCELLATION: self.cancellation}
        if self.problem.parameters:
            return first
        if max(len(self.problem.a.wires), len(self.problem.b.wires)) <= _NARROW_WIRES:
            first[_STATE_VECTORS] = self._state_vector
        return first | {
            "Propagating observables": self._pauli_observable,
            DIAGRAMS: self.diagrams,
            "Simulating states of low rank": self._low_rank,
            DENSE: self.dense,
            "Simulating sparse states": self._sparse_state,
            _STATE_VECTORS: self._state_vector,
        }

    def miter(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.methods.pathsum.miter import reduce_miter

        return reduce_miter(self.problem, self.tolerance, budget, self.trace)

    def normal_forms(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.methods.pathsum.normal_forms import compare_normal_forms

        return compare_normal_forms(self.problem, self.tolerance, budget, self.trace)

    def cancellation(self, budget: Budget) -> Iterator[Finding]:
        """Cancels blocks, and then tries the other methods on what is left."""
        from sopverify.methods.blocks.cancel import cancel

        cancellation = cancel(self.problem, self.tolerance, budget, self.trace)
        yield cancellation.finding
        on_rests = {
            f"{name}, rest {index}": _on_rest(method, rest)
            for index, rest in enumerate(cancellation.rests)
            for name, method in Methods(rest.problem, self._tolerance_for(rest), self.trace).slow().items()
            if name != CANCELLATION
        }
        for _, finding in in_turns(on_rests, budget):
            if isinstance(finding, Crash):
                raise RuntimeError(finding.traceback)
            yield finding

    def location(self, budget: Budget) -> Iterator[Finding]:
        """Cancels blocks only to find the lines of a known difference."""
        from sopverify.methods.blocks.cancel import cancel

        yield cancel(self.problem, self.tolerance, budget, self.trace, seeks_proof=False).finding

    def slip(self, budget: Budget) -> Iterator[Finding]:
        """Follows a Clifford difference along the circuits, only to find its lines."""
        from sopverify.diagnose.slips import locate_slip

        yield Finding(faults=locate_slip(self.problem, budget))

    def _tolerance_for(self, rest: Rest) -> float:
        """A rest whose error is over the tolerance can only refute, and must first get past that error."""
        return self.tolerance - rest.error if rest.error < self.tolerance / 2 else self.tolerance + rest.error

    def dense(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.methods.dense.dense import dense_findings

        return dense_findings(self.problem, self.tolerance, budget)

    def diagrams(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.methods.diagrams.check import check

        yield check(self.problem, self.tolerance, budget, self.trace)

    def _sparse_state(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.simulation.states import sparse_state

        yield sparse_state(self.problem, self.tolerance, budget)

    def _low_rank(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.methods.states.low_rank import low_rank

        yield low_rank(self.problem, self.tolerance, budget)

    def _pauli_observable(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.methods.states.observables import pauli_observable

        yield pauli_observable(self.problem, self.tolerance, budget)

    def _state_vector(self, budget: Budget) -> Iterator[Finding]:
        from sopverify.simulation.states import state_vector

        yield state_vector(self.problem, self.tolerance, budget)


def _on_rest(method: Method, rest: Rest) -> Method:
    """The method's findings about a rest, as findings about the whole."""

    def run(budget: Budget) -> Iterator[Finding]:
        for finding in method(budget):
            whole = Finding(
                f"After block cancellation: {finding.reason[:1].lower()}{finding.reason[1:]}",
                # Cancelling rounds, so what it leaves can never give an exact proof.
                upper=min(1.0, finding.upper + max(rest.error, 1e-15)),
                stages=[replace(stage, name=f"{stage.name}, on the rest") for stage in finding.stages],
                residual=finding.residual,
            )
            if rest.keeps_lower_bounds and finding.lower > rest.error:
                whole.lower = finding.lower - rest.error
                if finding.witness:
                    whole.witness = replace(
                        rest.lift(finding.witness), error=finding.witness.error + rest.error
                    )
            yield whole

    return run
