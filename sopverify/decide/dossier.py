"""The findings about one problem, taken together."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing, suppress

from sopverify.budget import Budget, GaveUp
from sopverify.decide.attempt import Ending, Report
from sopverify.evidence.chance import Chances
from sopverify.evidence.finding import Finding
from sopverify.structs import dataclass, field, replace


@dataclass(eq=False, repr=False)
class Dossier:
    """All that the methods have found about one problem."""

    tolerance: float
    rounding: float = 0.0
    """Widens the bounds of every finding."""
    best: Finding = field(default_factory=Finding)
    """The tightest bounds, with the reason for the one that decides, and the best of everything else."""
    findings: dict[str, list[Finding]] = field(default_factory=dict)
    """What each method said, for the diagnosis to start from."""
    endings: dict[str, Ending] = field(default_factory=dict)
    chances: Chances | None = None
    """Those of the problem's post-selection, if it has one."""
    is_cut_short: bool = False
    """Whether more time, or more work, might have told more."""

    @property
    def is_settled(self) -> bool:
        return self.best.settles(self.tolerance)

    @property
    def is_refuted(self) -> bool:
        return self.best.refutes(self.tolerance)

    def add(self, method: str, finding: Report) -> None:
        if isinstance(finding, Ending):
            self.endings[method] = finding
            return
        self.findings.setdefault(method, []).append(finding)
        if self.rounding:
            lower, upper = max(0.0, finding.lower - self.rounding), min(1.0, finding.upper + self.rounding)
            finding = replace(finding, lower=lower, upper=upper, differs=False)
        best, finding = self.best, self._take_witness(finding)
        if (finding.settles(self.tolerance) and not self.is_settled) or finding.upper == 0 < best.upper:
            best.reason = finding.reason
        best.lower, best.upper = max(best.lower, finding.lower), min(best.upper, finding.upper)
        best.differs |= finding.differs
        if best.lower > best.upper or (best.differs and best.upper == 0):
            raise AssertionError(f'"{method}" contradicts another method: {best.lower} > {best.upper}')
        best.hint = best.hint or finding.hint
        best.residual = best.residual or finding.residual
        # A method that is started again reports its stages again.
        best.stages = list({stage.name: stage for stage in best.stages + finding.stages}.values())

    def _take_witness(self, finding: Finding) -> Finding:
        """Keeps the reason, the lower bound and the witness at the same values of the free parameters.

        Returns the finding, without its lower bound if that is for other values.
        """
        best = self.best
        values = finding.parameters or (finding.witness.parameters if finding.witness else {})
        is_stronger = finding.lower > best.lower or finding.refutes(self.tolerance)
        if is_stronger and not self.is_refuted:
            best.witness, best.parameters = finding.witness, values
        elif values and best.parameters and values != best.parameters:
            return replace(finding, lower=0.0)
        elif not best.witness:
            best.witness, best.parameters = finding.witness, values or best.parameters
        return finding

    def gather(self, reports: Generator[tuple[str, Report]], budget: Budget) -> Dossier:
        """Adds reports until they settle the question."""
        # A caller's timer may interrupt anywhere. What was found by then still holds.
        with suppress(GaveUp), closing(reports):
            for report in reports:
                self.add(*report)
                if self.is_settled:
                    return self
        self.is_cut_short = budget.is_used_up
        return self
