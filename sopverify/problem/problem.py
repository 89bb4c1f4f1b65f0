"""The question that every method answers, free of registers, layouts and options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Operation
from sopverify.circuit.sequences import kind_counts
from sopverify.structs import dataclass, field, replace

_STRAY = 500
"""One gate in so many says nothing about the kind of a circuit."""


@dataclass(frozen=True)
class Dilation:
    """A channel, written as a unitary circuit on wires that may start in |0> and may be discarded.

    Measurement, reset and `if` are gone: a measured value lives on a wire that later gates use only as a
    control, a reset moves the qubit to a new wire, and a condition is a control.

    Every wire is listed once in `inputs` + `zeros`, and once in `outputs` + `garbage`. Wire numbers are
    labels: they need not be consecutive, and they mean nothing from one dilation to another.
    """

    gates: Sequence[Operation] = field(repr=False)
    """Gates of the table, with no conditions. A list, or `Columns` from a long file."""
    lines: Sequence[int] = field(repr=False)
    """The source line of each gate; 0 for a gate that no line wrote."""
    inputs: tuple[int, ...]
    zeros: tuple[int, ...]
    outputs: tuple[int, ...]
    garbage: tuple[int, ...]
    names: Mapping[int, str] = field(default_factory=dict, repr=False)
    """What the user calls each wire, such as "q[7]"."""
    selected: tuple[tuple[int, int], ...] = ()
    """Garbage wires, each with the value that a run must end with to be kept. With any, this is no channel,
    but stands for the map of the kept runs, divided by their chance on a maximally mixed input."""

    @property
    def wires(self) -> tuple[int, ...]:
        return self.inputs + self.zeros

    def bound(self, values: Mapping[str, Angle]) -> Dilation:
        """This dilation with values for its free parameters."""
        gates = [
            gate._replace(angles=tuple(angle.substitute(values) for angle in gate.angles))
            if any(angle.atoms for angle in gate.angles)
            else gate
            for gate in self.gates
        ]
        return replace(self, gates=gates)


@dataclass(frozen=True)
class Problem:
    """How far apart are two channels? The distance is half the diamond norm of their difference.

    Input i enters on `a.inputs[i]` and on `b.inputs[i]`; output j leaves on `a.outputs[j]` and on
    `b.outputs[j]`. The sides may differ in their numbers of zero wires and garbage wires. Those are
    listed so that the k-th of one side is a fair guess for the partner of the k-th of the other.
    """

    a: Dilation
    b: Dilation
    classical: frozenset[int] = frozenset()
    """The outputs j that both sides measure at the end, so that they keep no coherence."""
    exact_phase: bool = False
    """Whether global phase counts. Then nothing is garbage or classical, and the distance is that between
    the two circuits when each is controlled by one more qubit. ‖A − B‖ bounds it from above."""
    parameters: tuple[str, ...] = ()
    """Free parameters. An upper bound must hold for all their values; a lower bound, for some."""
    rounding: float = 0.0
    """How far reading moved the two circuits. Methods ignore it; `decide` widens their bounds by it."""

    @property
    def gate_count(self) -> int:
        return len(self.a.gates) + len(self.b.gates)

    @property
    def postselects(self) -> bool:
        """Whether a side is no channel. Only a method that says so in the registry gets such a problem."""
        return bool(self.a.selected or self.b.selected)

    @property
    def is_pure(self) -> bool:
        """Whether both sides are isometries: nothing is discarded or measured."""
        return not (self.classical or self.a.garbage or self.b.garbage)

    @property
    def is_unitary(self) -> bool:
        return self.is_pure and not self.a.zeros

    @property
    def is_reversible_logic(self) -> bool:
        """Whether one side is mostly X and Z gates, and more than a stray one has several controls."""
        for side in (self.a, self.b):
            flips = [pair for pair in kind_counts(side.gates) if pair[0].name in ("x", "z")]
            is_mostly_flips = 2 * sum(count for _, count in flips) >= len(side.gates)
            toffolis = sum(count for gate, count in flips if len(gate.controls) > 1)
            if is_mostly_flips and toffolis * _STRAY > len(side.gates):
                return True
        return False

    def evaluate_angles(self) -> None:
        """Raises one of UNDEFINED if an angle has no value."""
        for angle in {angle for side in (self.a, self.b) for gate in side.gates for angle in gate.angles}:
            angle.phase()

    def bound(self, values: Mapping[str, Angle]) -> Problem:
        """This problem with a value for every free parameter."""
        return replace(self, a=self.a.bound(values), b=self.b.bound(values), parameters=())
