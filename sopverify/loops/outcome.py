"""Makes a run that never ends an outcome of its own: one more bit, with every other output 0."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit import logic
from sopverify.circuit.logic import FALSE
from sopverify.circuit.model import ASSIGN, RESET, Circuit, Operation, Original, Register
from sopverify.loops.resolve import Resolved
from sopverify.structs import replace


def flag_name(circuits: Sequence[Circuit]) -> str:
    taken = {register.name for c in circuits for register in c.bit_registers + c.qubit_registers}
    name = "never_ends"
    while name in taken:
        name += "_"
    return name


def with_outcome(side: Resolved, name: str, width: int = 0) -> Circuit:
    """The flag is the first register, so that other bits are matched as before, by name or by position.

    A circuit of `$n` qubits is widened to `width`, since a layout may give outputs to its idle qubits.
    """
    circuit, flag = side.circuit, side.never_bit
    if flag is None:
        registers = [Register(name, circuit.bit_count, 1), *circuit.bit_registers]
        original = circuit.stands_for or Original(circuit, 0.0, 0)
        return replace(circuit, bit_count=circuit.bit_count + 1, bit_registers=registers, stands_for=original)
    width = circuit.qubit_count if circuit.qubit_registers else max(width, circuit.qubit_count)
    stuck = logic.bit(flag)
    erasure = [Operation(RESET, (qubit,), condition=stuck) for qubit in range(width)]
    for register in circuit.bit_registers:
        erasure += [Operation(ASSIGN, bit=bit, value=FALSE, condition=stuck) for bit in register.indices]
    return replace(
        circuit,
        qubit_count=width,
        bit_registers=[Register(name, flag, 1), *circuit.bit_registers],
        operations=[*circuit.operations, *erasure],
        lines=[*circuit.lines, *[0] * len(erasure)],
    )
