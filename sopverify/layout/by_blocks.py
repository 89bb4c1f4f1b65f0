"""Proposes layouts. With its routing undone, B is A under one renaming of the wires, at both ends.

A proposal proves nothing: the caller checks each one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

from sopverify.budget import Budget
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Circuit, Layout, Operation
from sopverify.fuse.blocks import MAX_WIRES, Block
from sopverify.fuse.fuser import fuse
from sopverify.fuse.single import Single
from sopverify.linalg.plain import UNIT, dagger, inner, times
from sopverify.linalg.small import as_plain
from sopverify.methods.blocks.factor import A, B, Factor, frame_between
from sopverify.methods.blocks.matching import connected_groups, count_flaws, matchings, meetings_of
from sopverify.methods.blocks.sweep import sweep
from sopverify.problem.bits import match_bits
from sopverify.problem.options import Options
from sopverify.problem.problem import Dilation
from sopverify.problem.purify import NO_WIRE, Purified
from sopverify.problem.roles import roles_of
from sopverify.structs import NamedTuple

_WEAK = 1e-3
"""A compiler may have dropped a block that is this close to one-wire gates."""
_SLACK = 4e-3
_SAME_FRAME = 1e-12
_SIMILAR_FRAME = 1e-4
_SCREENING_WIRES = 3


def propose_layouts(
    a: Circuit, b: Circuit, options: Options, budget: Budget, if_unlike: Iterable[Layout] = ()
) -> Iterator[Layout]:
    """A few layouts, likeliest first. Measurements into matched bits pin their qubits.

    `if_unlike` goes before the first layout under which the blocks are not known to agree.
    """
    width = b.qubit_count if b.qubit_registers else max(a.qubit_count, b.qubit_count)
    placed = list(range(a.qubit_count)) if a.qubit_count <= width else roles_of(a, b, options)[0].data
    if len(placed) > width:
        return
    pair = _Placer(_Unrouted(a, a.qubit_count, budget), _Unrouted(b, width, budget), budget)
    proposed = set()
    pinned = pair.pinned(options)
    # A sweep from the measured end sticks at dropped diagonal gates, where one from the start does not.
    for first, last, is_alike in chain(pair.renamings(pinned), pair.renamings({}) if pinned else ()):
        if not is_alike:
            yield from if_unlike
            if_unlike = ()
        layout = pair.layout(placed, first, last)
        if layout not in proposed:
            proposed.add(layout)
            yield layout


def propose_final(a: Circuit, b: Circuit, initial: Sequence[int], budget: Budget) -> Layout | None:
    """The layout on which the circuits end, if they cancel when qubit i of A starts on `initial[i]`."""
    width = max(b.qubit_count, max(initial, default=-1) + 1)
    if len(initial) != a.qubit_count:
        return None
    pair = _Placer(_Unrouted(a, a.qubit_count, budget), _Unrouted(b, width, budget), budget)
    first = dict(enumerate(initial))
    trial = pair.trial(pair.completed(first))
    return None if trial.blocks_left else pair.layout(range(a.qubit_count), first, trial.other_end)


class _Unrouted:
    """One circuit as blocks. Qubit n starts on wire n."""

    def __init__(self, circuit: Circuit, width: int, budget: Budget) -> None:
        budget.spend(3 * len(circuit.operations))
        purified = Purified(circuit, width, ())
        self.circuit = circuit
        self.width = width
        self.wires = wires = tuple(range(purified.wire_count))
        gates = [part for operation in purified.gates for part in _as_compiled(operation)]
        dilation = Dilation(gates, [0] * len(gates), wires, (), wires, ())
        fused = fuse(dilation, budget, has_parameters=bool(circuit.parameters), slack=_WEAK)
        self.tails = fused.tails
        self.blocks = fused.blocks
        self.meetings = meetings_of(wires, self.blocks)
        self.ends = [fused.outputs[place] for place in purified.qubit_wires]
        """The wire that ends on each qubit."""
        self.bit_wires = {
            bit: fused.outputs[signal.wire]
            for bit, signal in purified.bit_signals.items()
            if signal.wire != NO_WIRE
        }
        self._first_on: dict[int, list[tuple[int, Block]]] = {wire: [] for wire in wires}
        for position, block in enumerate(self.blocks):
            self._first_on[block.wires[0]].append((position, block))

    def blocks_within(self, wires: set[int]) -> list[Block]:
        numbered = sorted(entry for wire in wires for entry in self._first_on.get(wire, ()))
        return [block for _, block in numbered if wires.issuperset(block.wires)]

    def tail(self, wire: int) -> Single:
        return self.tails[wire].unitary if wire in self.tails else UNIT


def _as_compiled(operation: Operation) -> list[Operation]:
    """Toffoli and Fredkin gates as compilers write them, so that both sides see swaps in the same places."""
    if operation.controls == (1,) and operation.name == "swap":
        _, one, other = operation.qubits
        return [gate("cx", other, one), *_as_compiled(gate("ccx", *operation.qubits)), gate("cx", other, one)]
    if operation.controls != (1, 1) or operation.name != "x":
        return [operation]
    a, b, c = operation.qubits
    half = [gate("cx", b, c), gate("tdg", c), gate("cx", a, c), gate("t", c)]
    phases = [gate("t", b), gate("cx", a, b), gate("t", a), gate("tdg", b), gate("cx", a, b)]
    return [gate("h", c), *half, *half, gate("h", c), *phases]


class _Tryout(NamedTuple):
    blocks_left: int
    mismatch: float
    """How far the one-wire gates at the end are from cancelling."""
    other_end: dict[int, int]


class _Placer:
    def __init__(self, a: _Unrouted, b: _Unrouted, budget: Budget) -> None:
        self._a, self._b, self._budget = a, b, budget

    def pinned(self, options: Options) -> dict[int, int]:
        """The wires that end in the same bit."""
        a, b = self._a, self._b
        wires_of_a: dict[int, int] = {}
        for x, y in match_bits(a.circuit, b.circuit, options):
            if x.position in a.bit_wires and y.position in b.bit_wires:
                wires_of_a[b.bit_wires[y.position]] = a.bit_wires[x.position]
        return {x: y for y, x in wires_of_a.items()}

    def renamings(self, pinned: dict[int, int]) -> Iterator[tuple[dict[int, int], dict[int, int], bool]]:
        """Renamings for the start and for the end, and whether the blocks agree under them.

        The two differ where only one side's fusion saw a swap.
        """
        renaming = dict(pinned)
        alternatives: list[dict[int, int]] = []
        for group in connected_groups(self._a.meetings):
            best, *others = self._placings(group, renaming) or [{}]
            alternatives += others
            renaming |= best
        is_convincing = not count_flaws(renaming, self._a.meetings, self._b.meetings)
        renaming = self.completed(renaming)
        if is_convincing and pinned:
            yield renaming, renaming, True
        forward = self.trial(renaming)
        ends_right = all(forward.other_end[x] == y for x, y in pinned.items())
        if ends_right and not forward.blocks_left:
            yield renaming, forward.other_end, True
        else:
            backward = self.trial(renaming, backwards=True)
            yield backward.other_end, renaming, not backward.blocks_left
        yield renaming, renaming, False
        for placing in alternatives:
            changed = self.completed(_overruled(renaming, placing))
            yield changed, self.trial(changed).other_end, False

    def _placings(self, group: list[int], known: dict[int, int]) -> list[dict[int, int]]:
        """The one placing of a group under which it cancels, or else the few that come nearest."""
        if all(wire in known for wire in group):
            return []
        taken = set(known.values())
        free = [wire for wire in self._b.wires if wire not in taken]
        ranked: list[tuple[tuple[int, float], dict[int, int]]] = []
        # Small groups often differ in nothing but their angles, so those must then agree closely.
        allowed = len(group) * (_SAME_FRAME if len(free) >= 2 * len(group) else _SIMILAR_FRAME)
        for placing in matchings(group, self._a.meetings, self._b.meetings, known, free, self._budget):
            trial = self.trial(placing, widest=_SCREENING_WIRES)
            stray = sum(
                other not in placing.values() for w in placing.values() for other in self._b.meetings[w]
            )
            if not trial.blocks_left and not stray and trial.mismatch < allowed:
                return [placing]
            ranked.append(((trial.blocks_left + stray, trial.mismatch), placing))
        return [placing for _, placing in sorted(ranked, key=lambda entry: entry[0])[:3]]

    def completed(self, renaming: Mapping[int, int]) -> dict[int, int]:
        """Pairs the remaining wires in order, with idle wires added to the narrower side."""
        wires = range(max(len(self._a.wires), len(self._b.wires)))
        taken = set(renaming.values())
        free = (wire for wire in sorted(wires, key=lambda w: w < self._b.width) if wire not in taken)
        spare = sorted(wires, key=lambda w: not self._a.width <= w < len(self._a.wires))
        return {**renaming, **{wire: next(free) for wire in spare if wire not in renaming}}

    def trial(self, renaming: Mapping[int, int], backwards: bool = False, widest: int = MAX_WIRES) -> _Tryout:
        a, b = self._a, self._b
        blocks = [a.blocks_within(set(renaming)), b.blocks_within(set(renaming.values()))]
        if backwards:
            blocks = [[block.inverse() for block in reversed(side)] for side in blocks]
        frames = [
            frame_between(x, y, times(dagger(b.tail(y)), a.tail(x)) if backwards else UNIT)
            for x, y in renaming.items()
        ]
        self._budget.spend(20 * len(frames))
        frontier, _ = sweep(blocks, frames, _SLACK, self._budget, widest)
        left = sum(map(len, blocks)) - sum(len(move.blocks) for move in frontier.moves)
        frames = frontier.factors
        return _Tryout(left, sum(map(self._mismatch, frames)), {f.wires[A][0]: f.wires[B][0] for f in frames})

    def _mismatch(self, frame: Factor) -> float:
        last = times(self._b.tail(frame.wires[B][0]), as_plain(frame.unitary))
        return 1 - abs(inner(self._a.tail(frame.wires[A][0]), last)) / 2

    def layout(self, placed: Sequence[int], first: Mapping[int, int], last: Mapping[int, int]) -> Layout:
        qubit_under = {wire: qubit for qubit, wire in enumerate(self._b.ends)}
        initial = [first[qubit] for qubit in placed]
        final = [qubit_under.get(last[self._a.ends[qubit]], self._b.width) for qubit in placed]
        return Layout(self._on_qubits(initial), self._on_qubits(final))

    def _on_qubits(self, places: list[int]) -> tuple[int, ...]:
        """Puts an unused qubit of B in the place of each wire that is no qubit."""
        unused = iter(sorted(set(range(self._b.width)).difference(places)))
        return tuple(place if place < self._b.width else next(unused) for place in places)


def _overruled(renaming: Mapping[int, int], placing: Mapping[int, int]) -> dict[int, int]:
    taken = set(placing.values())
    return {**{x: y for x, y in renaming.items() if y not in taken}, **placing}
