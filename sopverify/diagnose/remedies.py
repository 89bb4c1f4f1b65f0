"""What a user may have forgotten to say: for each, a cheap test, the changed question, and the sentence."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import cached_property
from itertools import pairwise

from sopverify.budget import Budget
from sopverify.circuit.gates import inverse_gates
from sopverify.circuit.model import MEASURE, RESET, Circuit, Layout
from sopverify.diagnose.basis_inputs import differ_in_weight
from sopverify.evidence.finding import Fault
from sopverify.evidence.witness import Witness
from sopverify.problem.bits import match_bits
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.problem.spellings import named_bits
from sopverify.problem.wire_lists import qubit_lists, quoted_option
from sopverify.structs import NamedTuple, dataclass, replace

_MAX_QUOTED_QUBITS = 12
_FEW_GATES = 60
"""A pair with more is seldom one gate away from a permuted or inverted copy of itself."""


@dataclass(frozen=True)
class Failure:
    """A question that did not pass."""

    question: Question
    options: Options
    witness: Witness | None
    faults: tuple[Fault, ...] = ()
    upper: float = 1.0
    """The proved bound on the distance."""

    @property
    def a(self) -> Circuit:
        return self.question.a.circuit

    @property
    def b(self) -> Circuit:
        return self.question.b.circuit

    @property
    def lacks_layout(self) -> bool:
        """Two carried layouts may not mean what was assumed, as when B was compiled from A."""
        return self.options.layout is None and not (self.b.layout and not self.a.layout)

    @property
    def may_be_permuted(self) -> bool:
        fits = self.lacks_layout and 1 < self.b.qubit_count >= self.a.qubit_count
        return fits and not self.matches_as_it_stands

    @property
    def matches_as_it_stands(self) -> bool:
        """Whether the circuits cancel, on the qubits as they are, but for one fault that is no swap."""
        if len(self.faults) != 1 or self.question.problem.gate_count <= _FEW_GATES:
            return False
        # A stray swap has the distance 1.
        return _moves_no_qubit(self.faults[0]) or (self.upper < 1 and bool(self.faults[0].description))

    @property
    def has_bits(self) -> bool:
        return bool(self.a.bit_registers and self.b.bit_registers)

    @cached_property
    def uses(self) -> tuple[list[list[int]], list[list[int]]]:
        """For each side and qubit, the places of its operations in the circuit."""
        return _uses(self.a), _uses(self.b)


def _uses(circuit: Circuit) -> list[list[int]]:
    uses: list[list[int]] = [[] for _ in range(circuit.qubit_count + circuit.scratch_qubit_count)]
    for place, operation in enumerate(circuit.operations):
        for qubit in operation.qubits:
            uses[qubit].append(place)
    return uses[: circuit.qubit_count]


class Change(NamedTuple):
    options: Options
    details: str = ""
    """For the braces in the sentence."""
    b: Circuit | None = None
    """What takes the place of B."""


class Remedy(NamedTuple):
    is_worth_trying: Callable[[Failure], object]
    changes: Callable[[Failure, Budget], Iterator[Change]]
    sentence: str
    is_likely: Callable[[Failure], bool] = lambda _: False
    """A sign that is seldom chance. With it, the remedy is worth a wait even if the fault looks plain."""


def _setting(**settings: object) -> Callable[[Failure, Budget], Iterator[Change]]:
    return lambda failure, _: iter([Change(replace(failure.options, **settings))])  # type: ignore[arg-type]


def _has_other_register_order(failure: Failure) -> bool:
    in_a, in_b = ({r.name: r.start for r in side.qubit_registers} for side in (failure.a, failure.b))
    is_moved = any(in_a[name] != in_b[name] for name in in_a.keys() & in_b.keys())
    return is_moved and failure.lacks_layout and failure.options.match != "names"


def _extra_bits(failure: Failure) -> list[list[str]]:
    """For each side, as WIRES, the bits whose names the other lacks, while it has all of the other's."""
    named = named_bits(failure.a, failure.b)
    found: list[list[str]] = [[], []]
    for side, circuit in enumerate((failure.a, failure.b)):
        own, other = named[side], named[1 - side]
        if other.keys() <= own.keys():
            extra = {bit for name in own for k, bit in own[name].items() if k not in other.get(name, ())}
            for register in circuit.bit_registers:
                bits = [bit for bit in register.indices if bit in extra]
                found[side] += [register.name] if len(bits) == register.size else map(circuit.bit_name, bits)
    return found


def _without_extra_bits(failure: Failure, _: Budget) -> Iterator[Change]:
    sides, options = list(enumerate(_extra_bits(failure))), failure.options
    ignored = (*options.ignore_bits, *(f"{'ab'[side]}:{text}" for side, lists in sides for text in lists))
    changed = replace(options, ignore_bits=ignored)
    # With nothing left to compare, a B that fails to measure would pass.
    if match_bits(failure.a, failure.b, changed) or not sides[0][1]:
        yield Change(changed, " ".join(quoted_option("--ignore-bits", *side) for side in sides).strip())


def _without_idle_qubits(failure: Failure, _: Budget) -> Iterator[Change]:
    circuits = failure.a, failure.b
    idle = [[qubit for qubit, places in enumerate(side) if not places] for side in failure.uses]
    if any(idle) and failure.a.qubit_count - len(idle[0]) == failure.b.qubit_count - len(idle[1]):
        names = [
            f"{'ab'[side]}:{circuits[side].qubit_name(qubit)}" for side in (0, 1) for qubit in idle[side]
        ]
        words = (quoted_option("--ancilla", side, qubit_lists(circuits[side], idle[side])) for side in (0, 1))
        yield Change(
            replace(failure.options, ancilla=(*failure.options.ancilla, *names)), " ".join(words).strip()
        )


def _fits_mirrored(own: list[float], straight: list[float], mirrored: list[float]) -> bool:
    """Whether a number for each qubit is no further from its mirror image in B than from the plain one."""
    misses = [sum(abs(x - y) for x, y in zip(own, other, strict=False)) for other in (straight, mirrored)]
    return misses[1] <= misses[0] + 1e-9


def _looks_reversed(failure: Failure) -> bool:
    if not failure.may_be_permuted or failure.a.qubit_count != failure.b.qubit_count:
        return False
    a, b = ([len(places) / (1 + sum(map(len, side))) for places in side] for side in failure.uses)
    return _fits_mirrored(a, b, b[::-1])


def _moves_no_qubit(fault: Fault) -> bool:
    is_named = bool(fault.description) and "swap" not in fault.description
    return fault.is_pinned and (is_named or len(fault.qubits) == 1)


def _joins_other_qubits(failure: Failure) -> bool:
    """Whether many of the pairs of qubits that meet in one circuit never do in the other.

    Resynthesis does that too, and is the cause if all but a few known gates cancelled as the qubits stand.
    """
    if not failure.may_be_permuted or (failure.faults and all(map(_moves_no_qubit, failure.faults))):
        return False
    in_a, in_b = _meetings(failure.a), _meetings(failure.b)
    return 3 * len(in_a ^ in_b) > len(in_a | in_b)


def _meetings(circuit: Circuit) -> set[frozenset[int]]:
    """The pairs of qubits that share a gate, or of which one steers the other through a measured bit."""
    groups = {operation.qubits for operation in circuit.operations}
    measured_into: dict[int, int] = {}
    for operation in circuit.operations if circuit.bit_count else ():
        for bit in operation.condition.bits() if operation.condition else ():
            if bit in measured_into:
                groups.add((measured_into[bit], *operation.qubits))
        if operation.name == MEASURE:
            measured_into[operation.bit] = operation.qubits[0]
    return {frozenset(pair) for qubits in groups for pair in pairwise(qubits) if pair[0] != pair[1]}


def _laid_out(failure: Failure, layout: Layout) -> Change:
    is_short = len(layout.initial) <= _MAX_QUOTED_QUBITS
    return Change(
        replace(failure.options, layout=layout), f" holding {json.dumps(layout._asdict())}" * is_short
    )


def _reversed(failure: Failure, _: Budget) -> Iterator[Change]:
    order = tuple(reversed(range(failure.a.qubit_count)))
    yield _laid_out(failure, Layout(order, order))


def _permuted(failure: Failure, budget: Budget) -> Iterator[Change]:
    problem = failure.question.problem
    if problem.is_unitary and differ_in_weight(problem, failure.options.tolerance, budget):
        return
    from sopverify.layout.proposals import proposals

    tried = {failure.question.layout}
    for layout in proposals(failure.question, failure.options, lambda: nullcontext(budget)):
        if layout not in tried:
            tried.add(layout)
            yield _laid_out(failure, layout)


def _looks_inverted(failure: Failure) -> bool:
    """By when, on average, each qubit is busy."""
    b = failure.b
    if (
        not failure.question.problem.is_pure
        or b.stands_for
        or not b.operations
        or failure.matches_as_it_stands
    ):
        return False
    times_a, times_b = (
        [(sum(places) / len(places) + 0.5) / len(circuit.operations) if places else 0.5 for places in side]
        for side, circuit in zip(failure.uses, (failure.a, b), strict=True)
    )
    return _fits_mirrored(times_a, times_b, [1 - time for time in times_b])


def _inverted(failure: Failure, _: Budget) -> Iterator[Change]:
    b = failure.b
    if all(operation.is_gate for operation in b.operations) and not (b.layout or failure.options.layout):
        gates = inverse_gates(b.operations)
        yield Change(failure.options, b=replace(b, operations=gates, lines=[0] * len(gates)))


def _may_agree_from_zeros(failure: Failure) -> bool:
    has_inputs = failure.question.problem.a.inputs
    return bool(has_inputs) and not (failure.witness and not failure.witness.prepare)


def _invites_zeros(failure: Failure) -> bool:
    """Compilers use zeros to drop a reset, or to borrow an idle qubit for a gate with many controls."""
    return any(op.name == RESET or len(op.controls) > 2 for op in failure.a.operations)


def _may_agree_in_basis(failure: Failure) -> bool:
    problem, witness = failure.question.problem, failure.witness
    sees_phases = len(problem.classical) < len(problem.a.outputs) and not problem.exact_phase
    return sees_phases and failure.options.observe == "all" and not (witness and not witness.analyse)


def _may_agree_on_bits(failure: Failure) -> bool:
    witness, ports = failure.witness, failure.question.a.outputs
    is_seen_in_bits = witness and all(j < len(ports) and ports[j].kind == "bit" for j in witness.measured)
    return failure.has_bits and failure.options.observe != "bits" and not is_seen_in_bits


def _may_reuse_qubits(failure: Failure) -> bool:
    is_narrower = failure.a.qubit_count != failure.b.qubit_count
    narrow = min(failure.a, failure.b, key=lambda circuit: circuit.qubit_count)
    is_new = (failure.options.input, failure.options.observe) != ("zero", "bits")
    return failure.has_bits and is_narrower and is_new and any(op.name == RESET for op in narrow.operations)


def _always(_: Failure) -> bool:
    return True


REMEDIES = (
    Remedy(
        _has_other_register_order,
        _setting(match="names"),
        "They are equivalent when qubits are matched by the names of their registers. Pass --match names.",
        _always,
    ),
    Remedy(
        lambda failure: any(_extra_bits(failure)),
        _without_extra_bits,
        "They agree but for bits that only one file has. If those are scratch, pass {}.",
        _always,
    ),
    Remedy(
        lambda failure: failure.lacks_layout and failure.a.qubit_count != failure.b.qubit_count,
        _without_idle_qubits,
        "They are equivalent without their idle qubits, which an exporter may leave out. Pass {}.",
        _always,
    ),
    Remedy(
        _may_reuse_qubits,
        _setting(input="zero", observe="bits"),
        "Their bits agree when every qubit starts in |0>. If qubits were reused, pass --input zero "
        "--observe bits.",
        _always,
    ),
    Remedy(
        _looks_reversed,
        _reversed,
        "They are equivalent with the order of the qubits reversed. Pass --layout auto, or --layout FILE{}.",
        _joins_other_qubits,
    ),
    Remedy(
        lambda failure: failure.may_be_permuted,
        _permuted,
        "They are equivalent once the qubits are permuted. Pass --layout auto, or --layout FILE{}.",
        _joins_other_qubits,
    ),
    Remedy(_looks_inverted, _inverted, "B is the inverse of A. Was one of them written backwards?"),
    Remedy(
        lambda failure: failure.options.clean_ancillas and not failure.options.exact_phase,
        _setting(clean_ancillas=False),
        "They agree, but an ancilla does not end in |0>. If it need not, drop --clean-ancillas.",
    ),
    Remedy(
        _may_agree_in_basis,
        _setting(observe="basis"),
        "They agree up to relative phases. If every qubit is measured next, pass --observe basis.",
    ),
    Remedy(
        _may_agree_on_bits,
        _setting(observe="bits"),
        "Their bits agree. If the qubits are not used afterwards, pass --observe bits.",
    ),
    Remedy(
        _may_agree_from_zeros,
        _setting(input="zero"),
        "They agree when every qubit starts in |0>. If the compiler may assume that, as Qiskit does with "
        "qubits_initially_zero, pass --input zero.",
        _invites_zeros,
    ),
)
"""Those that give up least of the question come first."""
