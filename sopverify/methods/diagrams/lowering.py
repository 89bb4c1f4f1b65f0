"""From a dilation to its reduced path sum, gate by gate."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, local_steps
from sopverify.evidence.trace import Stage
from sopverify.methods.diagrams.diagrams import Bdd, Diagrams, OutOfNodes
from sopverify.methods.diagrams.discards import simplify_garbage
from sopverify.methods.diagrams.pathsum import Formula, PathSum
from sopverify.methods.diagrams.rules import isolate, round_slope, settle
from sopverify.methods.diagrams.stand_ins import StandIns
from sopverify.methods.diagrams.units import HALF_TURN, TURNS, Units
from sopverify.problem.problem import Dilation
from sopverify.structs import NamedTuple, dataclass

_WATCH_EVERY = 7  # Counting nodes costs as much as a step. An odd period falls in with no gate pattern.


class ReducedSide(NamedTuple):
    """A path sum, and which of its wires are kept. A classical output has a copy among the garbage."""

    term: PathSum
    outputs: tuple[int, ...]
    garbage: tuple[int, ...]

    @property
    def is_classical(self) -> bool:
        """Whether it takes each basis state to a basis state, times a phase."""
        return not self.term.paths

    def functions(self, wires: Sequence[int]) -> list[Bdd]:
        return [self.term.wires[wire].function for wire in wires]


@dataclass
class Lowering:
    """What the path sums of one comparison share."""

    diagrams: Diagrams
    units: Units
    allowance: float
    """How large (round) may let the error of a term grow."""
    stage: Stage
    wire_limit: int | None = None
    """The size of one wire's diagram at which to give up on this order of the variables."""
    uses_stand_ins: bool = False
    gates_done: int = 0

    def channel(self, side: Dilation, classical: Collection[int], fixed: Mapping[int, int]) -> ReducedSide:
        """The reduced channel. The inputs in `fixed` have that value instead of a variable."""
        term = self.isometry(side, fixed)
        copies = dict(enumerate(sorted(classical), start=max(side.wires, default=0) + 1))
        for wire, output in copies.items():
            term.set_wire(wire, term.wires[side.outputs[output]])
        channel = ReducedSide(term, side.outputs, side.garbage + tuple(copies))
        self.finish(channel)
        self.stage.before += term.created
        self.stage.after += len(term.paths)
        return channel

    def isometry(self, side: Dilation, fixed: Mapping[int, int]) -> PathSum:
        diagrams = self.diagrams
        term = PathSum(diagrams, self.units)
        places = {wire: place for place, wire in enumerate(side.wires)}
        diagrams.spend(3 * len(places))
        for wire, place in places.items():
            is_free = place < len(side.inputs) and place not in fixed
            start = diagrams.variable(diagrams.inputs[place]) if is_free else None
            term.set_wire(wire, Formula(start or diagrams.constant(fixed.get(place, 0))))
        values = term.wires
        stand_ins = StandIns(term) if self.uses_stand_ins else None

        def product(wires: list[int]) -> Formula:
            return term.product(
                [stand_ins.operand(values[w], places[w]) if stand_ins else values[w] for w in wires]
            )

        for number, (kind, wires, angle) in enumerate(self._steps(side)):
            diagrams.spend(8)
            if kind == PHASE:
                # A quarter turn is often part of a Hadamard gate, which must meet the wire's own formula.
                is_quarters = stand_ins and len(wires) == 1 and angle.eighths() in (0, 2, 4, 6)
                term.add_angle(angle, values[wires[0]] if is_quarters else product(wires))
            elif kind == FLIP:
                term.set_wire(wires[-1], term.parity(values[wires[-1]], product(wires[:-1])))
            elif kind == HADAMARD:
                self._hadamard(term, wires[0], places[wires[0]])
            else:
                first, second = values[wires[0]], values[wires[1]]
                term.set_wire(wires[0], second)
                term.set_wire(wires[1], first)
            if self.wire_limit and wires and number % _WATCH_EVERY == 0:
                self._watch(values[wires[-1]], self.wire_limit)
        if stand_ins:
            stand_ins.remove()
        return term

    def _steps(self, side: Dilation) -> Iterator[tuple[str, list[int], Angle]]:
        """The Hadamard of a rotation waits until its wire is used, since the next rotation may undo it."""
        waiting: dict[int, None] = {}
        for gate in side.gates:
            self.gates_done += 1
            for kind, operands, angle, is_frame in local_steps(gate.name, gate.angles, gate.controls):
                wires = [gate.qubits[operand] for operand in operands]
                if kind == HADAMARD and wires[0] in waiting:
                    del waiting[wires[0]]
                elif kind == HADAMARD and is_frame:
                    waiting[wires[0]] = None
                else:
                    for wire in filter(waiting.__contains__, wires):
                        del waiting[wire]
                        yield HADAMARD, [wire], ZERO
                    yield kind, wires, angle
        for wire in waiting:
            yield HADAMARD, [wire], ZERO

    def finish(self, channel: ReducedSide) -> None:
        """Applies every rule until no more variables go."""
        term = channel.term
        settle(term, self.stage)
        before = None
        while term.paths and len(term.paths) != before:
            before = len(term.paths)
            isolate(term, channel.outputs + channel.garbage, self.stage)
            simplify_garbage(term, channel.garbage, self.stage)
            settle(term, self.stage)

    def _hadamard(self, term: PathSum, wire: int, place: int) -> None:
        old = term.wires[wire]
        closing = term.bare_path(old)
        if closing is not None and self._has_fine_angles(term, closing):
            round_slope(term, closing, self.allowance - term.error, self.stage)
        new = term.literal(term.new_path(place))
        term.add_phase(TURNS, HALF_TURN, term.product([old, new]))
        term.set_wire(wire, new)
        term.scale -= 1
        settle(term, self.stage)

    def _has_fine_angles(self, term: PathSum, path: int) -> bool:
        """Whether some angle has digits small enough for (round) to drop. If not, trying is wasted."""
        finest = min((multiple & -multiple for _, multiple, _ in term.summands_with(path)), default=HALF_TURN)
        return finest / HALF_TURN < self.allowance - term.error

    def _watch(self, formula: Formula, limit: int) -> None:
        count = formula.function.node_count()
        self.diagrams.spend(count / 30)
        if count > limit:
            raise OutOfNodes(f"a wire needs more than {limit} nodes")
