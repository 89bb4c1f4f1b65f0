"""Finds the source lines where the circuits part. Nothing here bears on a bound."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count

from sopverify.budget import Budget
from sopverify.diagnose.blocks.explain import Explanation, Fit, explain_by_gate, explain_operator
from sopverify.diagnose.blocks.leftover import Sighting, Stop, Track, operator_on, pruned, stops_of
from sopverify.diagnose.blocks.resume import forced_moves, with_its_blocks
from sopverify.evidence.finding import Fault
from sopverify.fuse.blocks import Block, Gates, gate_indices
from sopverify.linalg import small
from sopverify.linalg.plain import UNIT
from sopverify.methods.blocks.closing import Closing, close
from sopverify.methods.blocks.factor import A, B, Factor, joined
from sopverify.methods.blocks.frontier import Move
from sopverify.methods.blocks.middle import Segment, from_the_end, from_the_start, whole
from sopverify.methods.blocks.parts import Closed, unitary_of
from sopverify.methods.blocks.search import SLACK, if_it_settles
from sopverify.methods.blocks.unobserved import without_unobserved
from sopverify.methods.method import Task
from sopverify.structs import replace

_MAX_FAULTS = 10
_MAX_LINES = 30
_MAX_SUSPECTS = 60
"""For each circuit, over all faults."""
_MAX_OPERATORS = 64
_FEW_BLOCKS = 8
_GAP_LINES = 12
_NOTICEABLE = 2e-3
_LEAST_MATCHED = 0.1
"""With fewer moves than this for each block, the lines at which they end are only a guess."""


def locate(closings: Sequence[Closing], tolerance: float, budget: Budget) -> tuple[Fault, ...]:
    """The faults in the closing that refutes, or else in the one that shows them best."""
    closing = closings[-1] if closings[-1].lower > tolerance else min(closings, key=_blur)
    budget.spend(2 * closing.middle.whole_size)
    is_unlike = len(closing.middle.moves) < closing.middle.whole_size * _LEAST_MATCHED
    faults = _faults_in(closing, tolerance, budget)
    in_a, in_b = _shared_out([one.lines_a for one in faults]), _shared_out([one.lines_b for one in faults])
    return tuple(
        replace(fault, lines_a=lines_a, lines_b=lines_b, is_guess=is_unlike and not fault.description)
        for fault, lines_a, lines_b in zip(faults, in_a, in_b, strict=True)
    )


def locate_if_small(task: Task, budget: Budget) -> tuple[Fault, ...]:
    """The faults that sweeps from the two ends isolate, if they leave only a few blocks."""
    start = whole(task.problem, budget)
    # Narrow factors isolate most faults, and need no arrays.
    early = from_the_start(start, SLACK, budget, widest=small.PLAIN_WIRES)
    middle = from_the_end(early, SLACK, budget, small.PLAIN_WIRES)
    if not (closing := next(if_it_settles(middle, task, budget), None)):
        middle = from_the_end(from_the_start(start, SLACK, budget, earlier=early.early_moves), SLACK, budget)
        closing = close(without_unobserved(middle, budget), task.problem.exact_phase, budget, is_hasty=True)
    return () if closing.unclosed else locate([closing], task.tolerance, budget)


def _shared_out(lists: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """As many of the likeliest lines of each fault as there is room for, in the order of the file."""
    quota = _MAX_LINES
    while len({line for lines in lists for line in lines[:quota]}) > _MAX_SUSPECTS:
        quota -= 1
    return [tuple(sorted(lines[:quota])) for lines in lists]


def _blur(closing: Closing) -> tuple[bool, bool, float, int]:
    """A fault shows best as a small leftover, and less well once it has been rounded away."""
    is_rounded = any(move.error > SLACK for move in closing.middle.moves)
    return bool(closing.unclosed), is_rounded, closing.upper, closing.size


def _faults_in(closing: Closing, tolerance: float, budget: Budget) -> tuple[Fault, ...]:
    """The largest faults first. Where the circuits differ by small errors alone, the largest of those."""
    locator = _Locator(closing, budget)
    moves = sorted(closing.middle.moves, key=lambda move: -move.error)[:_MAX_FAULTS]
    # Frames drift by about the errors that were charged, which is no fault of their own.
    drift = max(1e-10, 8 * moves[0].error if moves else 0.0)
    largest = max((one.angle for one in closing.closed), default=0.0)
    wrong = [one for one in closing.closed if one.angle > max(drift, min(tolerance, largest / 10))]
    wrong.sort(key=lambda one: -one.angle)
    faults = [*locator.leftovers(wrong[:_MAX_OPERATORS], drift)]
    if closing.unclosed:
        is_large = any(part.block_count > _FEW_BLOCKS for part in closing.unclosed)
        forced = forced_moves(closing, max(drift, _NOTICEABLE), _MAX_FAULTS, budget) if is_large else []
        faults += map(locator.at_move, forced)
        for part in () if forced else closing.unclosed[:_MAX_FAULTS]:
            faults += locator.partings(part)
    if not faults:
        faults = [
            locator.rounded_away(move) for move in moves if move.error > max(1e-10, moves[0].error / 10)
        ]
    return tuple(dict.fromkeys(fault for fault in faults if fault.lines_a or fault.lines_b))[:_MAX_FAULTS]


class _Locator:
    def __init__(self, closing: Closing, budget: Budget) -> None:
        self._middle = closing.middle
        self._budget = budget

    def leftovers(self, wrong: Sequence[Closed], drift: float) -> Iterator[Fault]:
        """A slip may have spread over several parts, so they first move together to where they are least."""
        traceable = [one for one in wrong if len(set(map(len, (one.part.entries, one.part.exits)))) == 1]
        traceable = [one for one in traceable if not any(one.part.zeros)]
        yield from (
            self._whole_part(one.part) for one in wrong if not any(one is other for other in traceable)
        )
        if not traceable:
            return
        noise = max(min(drift, traceable[-1].angle / 8), traceable[-1].angle * 1e-4, 1e-7)
        track, position = self._track(noise)
        operators = [operator for one in traceable for operator in self._leftover(one.part, noise)]
        least = Sighting(position, operators)
        if len(operators) > 1:
            least = min(
                track.sightings(least), key=lambda sighting: (sighting.weight, len(sighting.operators))
            )
        part_at = {link.wires[B]: one.part for one in traceable for link in one.part.exits}
        for operator in least.operators[:_MAX_FAULTS]:
            part = next((part_at[wire] for wire in operator.wires[B] if wire in part_at), Segment())
            yield self._traced(track, Sighting(least.position, [operator]), part)
        if not operators:
            yield from (self._whole_part(one.part) for one in traceable)

    def _leftover(self, part: Segment, noise: float) -> list[Factor]:
        """What B has too many, just after its blocks of a part."""
        in_a, in_b = (unitary_of(part, side, self._budget) for side in (A, B))
        exits = sorted(part.exits, key=lambda link: not link.is_classical)
        frame = joined([operator_on([link.wires[B]], link.gates[B]) for link in exits])
        wires = frame.wires[B]
        in_a, in_b = (small.product(small.dagger(frame.unitary), side) for side in (in_a, in_b))
        return pruned(operator_on(wires, small.product(in_b, small.dagger(in_a))), wires, noise)

    def _track(self, noise: float) -> tuple[Track, int]:
        """The gates of B, and the position of the last one before the suffix."""
        side, later = self._middle.sides[B], self._middle.suffix(B)
        suffix, scratch = set(later), count(-1, -1)
        stops: list[Stop] = []
        self._budget.spend(2 * len(side.source.gates))
        for blocks in ([block for block in side.blocks if block not in suffix], later):
            position = len(stops) - 1
            for block in blocks:
                stops += stops_of(side.source, block, block.pieces, scratch)
        for tail in side.tails.values():
            stops += stops_of(side.source, None, tail.pieces, scratch)
        return Track(side.source, stops, noise, self._budget), position

    def _traced(self, track: Track, start: Sighting, part: Segment) -> Fault:
        """The gates that best account for one operator."""
        sightings = [one for one in track.sightings(start) if one.position >= 0]
        least = min((one.weight for one in sightings), default=0)
        ranked = []
        for sighting in sightings[1:]:
            if track.stops[sighting.position].gate >= 0 and sighting.weight <= max(least, 2):
                explanation, _ = self._explained(track, sighting, is_named=False)
                if explanation.fit >= Fit.MISSING_GATE or sighting.weight == least:
                    ranked.append((explanation.fit, sighting))
        if not ranked:
            return self._whole_part(part, start.operators[0].wires[B])
        ranked.sort(key=lambda entry: (-entry[0], entry[1].weight))
        sighting = ranked[0][1]
        best, names = self._explained(track, sighting, is_named=True)
        if best.fit == Fit.NONE and part.blocks[B]:
            return self._whole_part(part)
        # A Clifford slip moves through the gates around it, so each place where one gate mends it is suspect.
        floor = Fit.MISSING_GATE if best.fit == Fit.ONE_GATE else min(best.fit, Fit.OTHER_ANGLE)
        stops = [track.stops[one.position] for fit, one in ranked if fit >= floor]
        gates, text = [stop.gate for stop in stops], best.text
        if best.fit != Fit.ONE_GATE:
            before, after = _gap_at(track, sighting)
            gates = [before, after, *gates, *range(before, min(after, before + _GAP_LINES))]
            low, high = track.source.lines[before], track.source.lines[after]
            if text.startswith("a missing") and 0 < low < high:
                text += f", between lines {low} and {high} of B"
        lines_b = _distinct(track.source.lines[index] for index in gates)
        return Fault(
            self._lines_facing(stops[0].block, sighting, part),
            lines_b,
            tuple(dict.fromkeys(names)),
            text,
            is_pinned=best.fit >= Fit.MISSING_GATE,
        )

    def _explained(
        self, track: Track, sighting: Sighting, is_named: bool
    ) -> tuple[Explanation, tuple[str, ...]]:
        """Finding the names of the qubits takes a while, and the fit does not depend on them."""
        self._budget.spend(40)
        stop = track.stops[sighting.position]
        culprit = track.source.gates[stop.gate]
        operator = joined(sighting.operators)
        wires, matrix = list(operator.wires[B]), operator.unitary
        place_of = dict(zip(stop.wires, culprit.qubits, strict=True))
        names = tuple(self._name(track.place_near(sighting.position, w)) if is_named else "" for w in wires)
        plain = explain_operator(matrix, names, track.noise)
        if not place_of.keys() >= set(wires) or track.matrix_at(sighting.position) is None:
            return plain, names
        for wire in place_of.keys() - wires:
            wires, matrix = [*wires, wire], small.kron(matrix, UNIT)
        order = [wires.index(wire) for wire in stop.wires]
        matrix = small.led_by(order, order, matrix)
        operands = tuple(map(self._name, culprit.qubits))
        by_gate = explain_by_gate(matrix, culprit, operands, track.noise)
        return (by_gate, operands) if by_gate.fit >= max(plain.fit, Fit.OTHER_ANGLE) else (plain, names)

    def _name(self, place: int, side: int = B) -> str:
        return self._middle.sides[side].source.names.get(place, "an ancilla")

    @cached_property
    def _partners(self) -> dict[Block, list[Block]]:
        """For a cancelled block of B, the blocks of A that went into the same factor."""
        partners: dict[Block, list[Block]] = {}
        history: dict[Factor, list[Block]] = {}
        for move in self._middle.moves:
            recent = (
                move.blocks_of(A) or [block for factor in move.used for block in history.get(factor, ())][:2]
            )
            history.update(dict.fromkeys(move.made, recent))
            partners.update(dict.fromkeys(move.blocks_of(B), recent))
        return partners

    def _lines_facing(self, block: Block | None, sighting: Sighting, part: Segment) -> tuple[int, ...]:
        """The lines of A that stand where a block of B does, or for None where its last gates do."""
        if block is not None:
            return self._lines(A, self._partners.get(block) or part.blocks[A])
        side_a, side_b = self._middle.sides
        facing = dict(zip(side_b.outputs, side_a.outputs, strict=True))
        wires = [facing[wire] for one in sighting.operators for wire in one.wires[B] if wire in facing]
        return self._lines(A, (), wires) or self._lines(A, self._last_blocks(A, wires))

    def _last_blocks(self, side: int, wires: Iterable[int]) -> list[Block]:
        blocks = self._middle.sides[side].blocks
        return [last for wire in wires if (last := next((b for b in blocks[::-1] if wire in b.wires), None))]

    def _lines(self, side: int, blocks: Iterable[Block], tail_wires: Iterable[int] = ()) -> tuple[int, ...]:
        fused = self._middle.sides[side]
        groups = [*(block.pieces for block in blocks), *(fused.tails[wire].pieces for wire in tail_wires)]
        own = [[piece for piece in pieces if isinstance(piece, Gates)] for pieces in groups]
        # The gates of a dissolved swap are less to the point than the blocks' own.
        indices = (index for pieces in own + groups for index in sorted(gate_indices(pieces), reverse=True))
        return _distinct(fused.source.lines[index] for index in indices)

    def _qubits(self, blocks: Sequence[Sequence[Block]]) -> tuple[str, ...]:
        side = B if blocks[B] else A
        gates = self._middle.sides[side].source.gates
        last = (max(gate_indices(block.pieces), default=None) for block in blocks[side])
        places = {place for index in last if index is not None for place in gates[index].qubits}
        return tuple(dict.fromkeys(self._name(place, side) for place in sorted(places)))[:_MAX_FAULTS]

    def _whole_part(self, part: Segment, wires: Sequence[int] = ()) -> Fault:
        free = [[block for block in blocks if block.angle is not None] for blocks in part.blocks]
        if any(free):
            return Fault(self._lines(A, free[A]), self._lines(B, free[B]), self._qubits(free))
        is_at_the_end = [link for link in part.exits if link.wires[A] not in self._wires_with_suffix]
        lines = [
            self._lines(side, part.blocks[side], [k.wires[side] for k in is_at_the_end]) for side in (A, B)
        ]
        if not any(lines):
            lines = [self._lines(s, self._last_blocks(s, [k.wires[s] for k in part.exits])) for s in (A, B)]
        names = tuple(self._name(wire) for wire in wires or [link.wires[B] for link in part.exits])
        return Fault(lines[A], lines[B], self._qubits(part.blocks) or names)

    @cached_property
    def _wires_with_suffix(self) -> set[int]:
        return self._middle.wires_with_suffix

    def partings(self, part: Segment) -> list[Fault]:
        """Where the sweep from the start stopped, and the one from the end."""
        if part.block_count <= _FEW_BLOCKS:
            return [self._whole_part(part)]
        faults = []
        for links, order in ((part.entries, 1), (part.exits, -1)):
            fronts = [_front(blocks[::order]) for blocks in part.blocks]
            facing = dict(link.wires for link in links)
            across = {frozenset(facing.get(wire) for wire in block.wires): block for block in fronts[A]}
            mutual = [([across[key]], [b]) for b in fronts[B] if (key := frozenset(b.wires)) in across]
            for blocks in mutual[:3] or [(fronts[A][:2], fronts[B][:2])]:
                faults.append(
                    Fault(self._lines(A, blocks[A]), self._lines(B, blocks[B]), self._qubits(blocks))
                )
        return faults

    def at_move(self, move: Move, description: str = "") -> Fault:
        blocks = [move.blocks_of(A), move.blocks_of(B)]
        return Fault(self._lines(A, blocks[A]), self._lines(B, blocks[B]), self._qubits(blocks), description)

    def rounded_away(self, move: Move) -> Fault:
        move = with_its_blocks(move, self._middle)
        kind = "a difference" if any(side == B for side, _ in move.blocks) else "a dropped gate"
        return self.at_move(move, f"{kind} of size {move.error:.2g}")


def _gap_at(track: Track, sighting: Sighting) -> tuple[int, int]:
    """The gate that the operators stand after, and the next on their qubits. A missing gate goes between."""
    stop, gates = track.stops[sighting.position], track.source.gates
    affected = {wire for operator in sighting.operators for wire in operator.wires[B]}
    places = {track.place_near(sighting.position, wire) for wire in affected}
    later = (k for k in range(stop.gate + 1, len(gates)) if not places.isdisjoint(gates[k].qubits))
    return stop.gate, next(later, stop.gate)


def _front(blocks: Iterable[Block]) -> list[Block]:
    front, busy = [], set[int]()
    for block in blocks:
        if busy.isdisjoint(block.wires):
            front.append(block)
        busy.update(block.wires)
    return front


def _distinct(lines: Iterable[int]) -> tuple[int, ...]:
    """The first few lines, likeliest first."""
    kept: dict[int, None] = {}
    for line in filter(None, lines):
        kept[line] = None
        if len(kept) == _MAX_LINES:
            break
    return tuple(kept)
