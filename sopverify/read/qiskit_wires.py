"""The registers of a Qiskit circuit. A wire in none is named as in Qiskit's OpenQASM 3, by its index."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sopverify.read.builder import Builder


def declare_qubits(source: Any, builder: Builder) -> None:
    """Each qubit keeps its position, which layouts refer to."""
    if source.qregs:
        _declare(source.qubits, source.qregs, "_qubit", builder.qubit_register, source)
    builder.circuit.qubit_count = source.num_qubits


def declare_bits(source: Any, builder: Builder) -> list[int]:
    """Gives the number of each bit. Results come by register, so a scattered one is put together."""
    homes = {bit: register for register in source.cregs for bit in register}
    order = list(source.clbits)
    if len(homes) == sum(map(len, source.cregs)):  # No two registers overlap.
        starts = [bit for bit in order if bit not in homes or bit == homes[bit][0]]
        order = [bit for start in starts for bit in homes.get(start, [start])]
    _declare(order, source.cregs, "_bit", builder.bit_register, source)
    numbers = {bit: number for number, bit in enumerate(order)}
    return [numbers[bit] for bit in source.clbits]


def _declare(
    wires: Sequence[Any], registers: Sequence[Any], loose: str, add: Callable[[str, int], range], source: Any
) -> None:
    by_first = {register[0]: register for register in reversed(registers) if register.size}
    position = 0
    while position < len(wires):
        register = by_first.get(wires[position])
        if register is not None and list(register) == wires[position : position + register.size]:
            position += len(add(register.name, register.size))
        else:
            position += len(add(f"{loose}{source.find_bit(wires[position]).index}", 1))
