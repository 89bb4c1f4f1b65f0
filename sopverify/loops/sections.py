"""Cuts two circuits at their loops and branches, to compare them section by section.

If the sections are equal as channels, on all qubits and on the bits that are live, so are the circuits. Their
distances add up, and that of a loop's body counts once for each round that is expected.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, MEASURE, ROUNDING_PER_GATE, Circuit, Operation, Register
from sopverify.evidence.loop_note import LoopNote
from sopverify.loops.leaving import leaving_of
from sopverify.loops.tree import (
    Loop,
    Node,
    Statement,
    WireSet,
    bits_read,
    changed_by,
    operations_in,
    tree_of,
)
from sopverify.structs import NamedTuple

Places = dict[int, int]
"""For each qubit of A, the qubit of B that holds it. Idle qubits make both sides equally wide."""


class Ends(NamedTuple):
    """What the question pairs. Qubits that are not inputs start in |0> on both sides."""

    initial: Places
    final: Places
    """For the observed qubits alone."""
    bits: dict[int, int]


class Section(NamedTuple):
    """Two loop-free circuits, in which qubit k of one starts as qubit k of the other."""

    a: Circuit
    b: Circuit
    final: dict[int, int]
    """Where some qubits must end. The others may end anywhere."""
    tolerance: float
    names: tuple[list[str], list[str]]
    """What the user calls the qubits."""


Prover = Callable[[Section], tuple[float, Sequence[int]]]
"""Gives a bound within the tolerance, and where each qubit ends. Raises GaveUp if there is none."""


class _Guarded(NamedTuple):
    test: Logic
    body: Sequence[Node]
    loop: Loop | None
    """None for a branch, which runs once at most."""


class _Cut(NamedTuple):
    """Stretches of statements, with a loop or a branch between each two."""

    stretches: list[list[Statement]]
    guards: list[_Guarded]
    live: list[set[int]]
    """The live bits at the start, then before and after each guard, and at the end."""


class Walk:
    def __init__(self, a: Circuit, b: Circuit, cuts_branches: bool, prove: Prover, budget: Budget) -> None:
        self._circuits, self._cuts_branches = (a, b), cuts_branches
        self._prove, self._budget = prove, budget
        self._partners: dict[int, int] = {}
        self.notes: list[LoopNote] = []

    def distance(self, ends: Ends, tolerance: float) -> float:
        """A bound within the tolerance. Raises GaveUp if there is none."""
        self._partners = dict(ends.bits)
        trees = [tree_of(circuit) for circuit in self._circuits]
        self._check_shapes(trees)
        live = [set(ends.bits), set(ends.bits.values())]
        return self._sequence(trees, live, [], ends.initial, ends.final, tolerance, is_start=True)

    def _check_shapes(self, trees: Sequence[Sequence[Node]]) -> None:
        first, second = (_cut(nodes, set(), self._cuts_branches).guards for nodes in trees)
        if [guard.loop is None for guard in first] != [guard.loop is None for guard in second]:
            raise DoesNotApply("the circuits have other loops or branches")
        for x, y in zip(first, second, strict=True):
            self._check_shapes([x.body, y.body])

    def _sequence(
        self,
        trees: Sequence[Sequence[Node]],
        after: Sequence[set[int]],
        tests: Sequence[Logic],
        places: Places,
        final: Places,
        tolerance: float,
        is_start: bool = False,
    ) -> float:
        """`tests` must agree at the end, beside the bits that are live `after` it."""
        self._budget.spend(30 * sum(map(len, trees)))
        cuts = [_cut(nodes, live, self._cuts_branches) for nodes, live in zip(trees, after, strict=True)]
        live = [self._paired(x, y) for x, y in zip(cuts[0].live, cuts[1].live, strict=True)]
        if is_start:
            live[0] = set()  # All bits are 0.
        count = len(cuts[0].guards)
        total, share = 0.0, 0.999 * tolerance / (2 * count + 1)
        for k in range(count + 1):
            guards = [cut.guards[k] for cut in cuts] if k < count else []
            distance, places = self._stretch(
                [cut.stretches[k] for cut in cuts],
                (live[2 * k], live[2 * k + 1]),
                [guard.test for guard in guards] if guards else tests,
                places,
                {} if guards else final,
                share,
            )
            total += distance
            if guards:
                ends = [cut.live[2 * k + (1 if guards[0].loop else 2)] for cut in cuts]
                total += self._guarded(guards, ends, places, share)
        return 1.0001 * total

    def _guarded(
        self, guards: Sequence[_Guarded], after: Sequence[set[int]], places: Places, tolerance: float
    ) -> float:
        bodies, loops = [guard.body for guard in guards], [guard.loop for guard in guards if guard.loop]
        if not loops:
            return self._sequence(bodies, after, [], places, places, tolerance)
        rounding = (
            ROUNDING_PER_GATE * len(list(operations_in(bodies[0]))) * self._circuits[0].has_rounded_gates
        )
        leaving = leaving_of(loops[0], rounding, self._budget)
        tests = [loop.test for loop in loops]
        distance = 0.0
        if leaving:
            rounds = leaving.expected_rounds
            distance = rounds * self._sequence(bodies, after, tests, places, places, tolerance / rounds)
        else:
            self._sequence(bodies, after, tests, places, places, 0.0)
        for circuit, loop in zip(self._circuits, loops, strict=True):
            self.notes.append(
                LoopNote(circuit.name, loop.line, "matched", distance, 0.0 if leaving else None)
            )
        return distance

    def _paired(self, in_a: set[int], in_b: set[int]) -> set[int]:
        """Pairs the live bits that have no partner yet in order. Any guess is sound, as each is checked."""
        new_a, new_b = sorted(in_a - self._partners.keys()), sorted(in_b.difference(self._partners.values()))
        self._partners.update(zip(new_a, new_b, strict=False))
        if {self._partners.get(bit) for bit in in_a} != in_b:
            raise DoesNotApply("the circuits keep other bits")
        return in_a

    def _stretch(
        self,
        sides: Sequence[list[Statement]],
        live: tuple[set[int], set[int]],
        tests: Sequence[Logic],
        places: Places,
        final: Places,
        tolerance: float,
    ) -> tuple[float, Places]:
        """A bound for two stretches, and the places after them. Wires that neither uses are left out."""
        used = [changed_by(statement.operation for statement in side) for side in sides]
        written = [set(wires.bits) for wires in used]
        for side, wires in enumerate(used):
            wires.bits.update(
                *(bits_read(s.operation) for s in sides[side]), tests[side].bits() if tests else ()
            )
        moved = {qubit: place for qubit, place in final.items() if places[qubit] != place}
        targets = used[1].qubits.union(moved.values())
        qubits = sorted(
            q for q, place in places.items() if q in used[0].qubits or q in moved or place in targets
        )
        inputs, outputs = (
            sorted(bit for bit in bits if bit in of_a or self._partners[bit] in of_b)
            for bits, (of_a, of_b) in zip(live, ([wires.bits for wires in used], written), strict=True)
        )
        held = [places[qubit] for qubit in qubits]
        partners = [[self._partners[bit] for bit in bits] for bits in (inputs, outputs)]
        a, b = self._circuits
        first = _circuit(a, sides[0], qubits, inputs, [*map(logic.bit, outputs), *tests[:1]])
        second = _circuit(b, sides[1], held, partners[0], [*map(logic.bit, partners[1]), *tests[1:]])
        numbers = {place: k for k, place in enumerate(held)}
        if not numbers.keys() >= {final[qubit] for qubit in qubits if qubit in final}:
            raise DoesNotApply("a qubit cannot get to its place")
        fixed = {k: numbers[final[qubit]] for k, qubit in enumerate(qubits) if qubit in final}
        fixed |= {k: k for k in range(len(qubits), first.qubit_count)}
        names = [*map(a.qubit_name, qubits)], [*map(b.qubit_name, held)]
        distance, order = self._prove(Section(first, second, fixed, tolerance, names))
        return distance, places | {qubit: held[k] for qubit, k in zip(qubits, order, strict=False)}


def _circuit(
    whole: Circuit, statements: list[Statement], qubits: list[int], inputs: list[int], outputs: list[Logic]
) -> Circuit:
    """A stretch alone. An input bit is measured from a qubit of its own; the outputs are its one register."""
    numbers = {qubit: k for k, qubit in enumerate(qubits)}
    start = [Operation(MEASURE, (k,), bit=bit) for k, bit in enumerate(inputs, len(qubits))]
    middle = [op._replace(qubits=tuple([numbers[qubit] for qubit in op.qubits])) for op, _ in statements]
    end = [Operation(ASSIGN, bit=bit, value=value) for bit, value in enumerate(outputs, whole.bit_count)]
    return Circuit(
        whole.name,
        max(1, len(qubits) + len(inputs)),
        whole.bit_count + len(outputs),
        bit_registers=[Register("live", whole.bit_count, len(outputs))],
        operations=start + middle + end,
        lines=[0] * len(start) + [statement.line for statement in statements] + [0] * len(end),
        source=whole.source,
        parameters=whole.parameters,
        has_rounded_gates=whole.has_rounded_gates,
    )


def _cut(nodes: Sequence[Node], after: set[int], cuts_branches: bool) -> _Cut:
    stretches: list[list[Statement]] = [[]]
    guards: list[_Guarded] = []
    for part in _parts(nodes, cuts_branches):
        if isinstance(part, _Guarded):
            guards.append(part)
            stretches.append([])
        else:
            stretches[-1].append(part)
    # Every qubit is compared at each cut, so every operation on one matters.
    qubits, live = changed_by(operations_in(nodes)).qubits, [after]
    for k in reversed(range(len(stretches))):
        live.append(_bits_before(stretches[k], live[-1], qubits))
        if k:
            test, body, _ = guards[k - 1]
            bits = live[-1] | test.bits()
            while (wider := bits | _bits_before(body, bits, qubits)) != bits:
                bits = wider
            live.append(bits)
    return _Cut(stretches, guards, live[::-1])


def _bits_before(nodes: Sequence[Node], after: set[int], qubits: set[int]) -> set[int]:
    live = WireSet(set(qubits), set(after))
    for node in reversed(nodes):
        if isinstance(node, Loop):
            live.bits |= node.test.bits()
            while (wider := live.bits | _bits_before(node.body, live.bits, qubits)) != live.bits:
                live.bits = wider
        else:
            live.step_back(node.operation)
            live.qubits.update(node.operation.qubits)
    return live.bits


def _parts(nodes: Sequence[Node], cuts_branches: bool) -> Iterable[Statement | _Guarded]:
    """A branch is a run of statements, with a gate among them, under a condition that none changes."""
    for condition, group in groupby(
        nodes, key=lambda n: n.operation.condition if isinstance(n, Statement) else None
    ):
        run = list(group)
        if condition and cuts_branches:
            operations = list(operations_in(run))
            if any(op.is_gate for op in operations) and condition.bits().isdisjoint(
                changed_by(operations).bits
            ):
                body = [
                    Statement(op._replace(condition=None), n.line)
                    for op, n in zip(operations, run, strict=True)
                ]
                yield _Guarded(condition, body, None)
                continue
        yield from (_Guarded(n.test, n.body, n) if isinstance(n, Loop) else n for n in run)
