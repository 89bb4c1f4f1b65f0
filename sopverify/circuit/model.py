"""The one circuit type that every reader produces."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit.angle import Angle
from sopverify.circuit.logic import Logic
from sopverify.structs import NamedTuple, dataclass, field

MEASURE = "measure"
RESET = "reset"
ASSIGN = "assign"
WHILE = "while"
"""Repeats the operations up to its END_WHILE for as long as its condition holds. Only `loops` takes one."""
END_WHILE = "end while"

ROUNDING_PER_GATE = 2e-12
"""A matrix that a reader decomposes is within this of the result, times the number of gates in it."""


class Operation(NamedTuple):
    """A gate of the table, a measurement, a reset, an assignment to a bit, or an end of a loop.

    A gate's `qubits` start with its controls, and it fires when they hold the values in `controls`:
    `cx a, b` is the gate "x" on (a, b) with controls (1,). A measurement writes its qubit to `bit`; an
    assignment writes `value` there. Any of them acts only if `condition` holds just before it.

    An operation does not know its line, so that repeated statements can share one object.
    """

    name: str
    qubits: tuple[int, ...] = ()
    angles: tuple[Angle, ...] = ()
    controls: tuple[int, ...] = ()
    bit: int = -1
    value: Logic | None = None
    condition: Logic | None = None

    @property
    def is_gate(self) -> bool:
        return self.name not in (MEASURE, RESET, ASSIGN, WHILE, END_WHILE)


class Register(NamedTuple):
    name: str
    start: int
    size: int

    @property
    def indices(self) -> range:
        return range(self.start, self.start + self.size)


Label = tuple[str, int]
"""The name of a register, and an index in it."""


class Layout(NamedTuple):
    """Entry i is the wire on which logical qubit i starts, and the one on which it ends."""

    initial: tuple[int, ...]
    final: tuple[int, ...]


class Original(NamedTuple):
    """A circuit with loops, as seen from a circuit without them that stands in for it."""

    circuit: Circuit
    distance: float
    """A proved bound on the distance between the two."""
    scratch_qubit_count: int


class ResultType(NamedTuple):
    """Something that a Braket program asks of its final state, such as an expectation value."""

    kind: str
    factors: tuple[tuple[str, tuple[int, ...]], ...]
    """Each observable or other argument, with the qubits that it is for."""
    line: int


@dataclass
class Circuit:
    """Operations on numbered qubits and bits. Bits start at 0.

    Qubits are numbered through the registers in order of declaration; a circuit that uses `$n` has no
    qubit registers. A bit in no register is scratch (a local variable, a saved condition, the target of
    a measurement that names none) and is discarded at the end.
    """

    name: str = "<circuit>"
    qubit_count: int = 0
    bit_count: int = 0
    qubit_registers: list[Register] = field(default_factory=list)
    bit_registers: list[Register] = field(default_factory=list)
    operations: Sequence[Operation] = field(default_factory=list, repr=False)
    """A list, or `Columns` from a long file."""
    lines: Sequence[int] = field(default_factory=list, repr=False)
    """For each operation, the line of `source` that it came from, counted from 1; 0 for none."""
    source: str = field(default="", repr=False)
    """The text that was read, with "\\n" line ends."""
    parameters: list[str] = field(default_factory=list)
    layout: Layout | None = None
    """The layout that came with the circuit. A final entry of -1 marks a logical qubit as garbage."""
    warnings: list[str] = field(default_factory=list)
    discarded_registers: frozenset[str] = frozenset()
    """The bit registers that are no outputs: an exporter's scratch, or all but the declared outputs."""
    results: list[ResultType] = field(default_factory=list)
    has_rounded_gates: bool = False
    """Whether some operations stand for a matrix that was decomposed in double precision."""
    zero_qubits: frozenset[int] = frozenset()
    """The qubits that the file itself starts in |0>."""
    garbage_qubits: frozenset[int] = frozenset()
    """The qubits that the file itself discards."""
    qubit_labels: tuple[Label, ...] = ()
    """What Cirq or tket calls each qubit. They sort qubits and drop idle ones, so positions may mislead."""
    output_types: dict[str, str] = field(default_factory=dict)
    """The type, such as "int[8]", of each bit register that holds a signed number or an angle."""
    has_loops: bool = False
    """Whether there may be a WHILE among the operations."""
    stands_for: Original | None = None
    """Set on a circuit that was made by replacing the loops of another."""

    @property
    def rounding(self) -> float:
        """A bound on the distance between these operations and the circuit as it was given."""
        if self.stands_for:
            return self.stands_for.circuit.rounding + self.stands_for.distance
        return ROUNDING_PER_GATE * len(self.operations) if self.has_rounded_gates else 0.0

    @property
    def scratch_qubit_count(self) -> int:
        """Scratch qubits are numbered -1, -2, ... Each is reset before it is used, and none is matched."""
        return self.stands_for.scratch_qubit_count if self.stands_for else 0

    def qubit_name(self, qubit: int) -> str:
        return _name_in(self.qubit_registers, qubit) or f"${qubit}"

    def bit_name(self, bit: int) -> str:
        return _name_in(self.bit_registers, bit) or f"scratch[{bit}]"


def _name_in(registers: list[Register], index: int) -> str | None:
    return next((f"{r.name}[{index - r.start}]" for r in registers if index in r.indices), None)
