"""Which classical bit of one circuit answers to which of the other."""

from __future__ import annotations

from itertools import zip_longest

from sopverify.circuit.model import MEASURE, Circuit, Register
from sopverify.problem.question import Port

_ZERO = Port("zero")


def match_bits(a: Circuit, b: Circuit, ignored: tuple[str, ...], notes: list[str]) -> list[tuple[Port, Port]]:
    """The pairs of observed bits. Appends to `notes` each default that had an effect."""
    kept_a, kept_b = (
        {r.name: r for r in c.bit_registers if r.size and r.name not in ignored} for c in (a, b)
    )
    if kept_a.keys() == kept_b.keys():
        groups = [([kept_a[name]], [kept_b[name]]) for name in kept_a]
        if list(kept_a) != list(kept_b):
            notes.append("Bits are matched by register name and index.")
    else:
        groups = [(list(kept_a.values()), list(kept_b.values()))]
        if kept_a and kept_b:
            notes.append("Bits are matched by position, since the files name their registers differently.")
    pairs = [
        pair
        for first, second in groups
        for pair in zip_longest(_ports(first), _ports(second), fillvalue=_ZERO)
    ]
    if any(_ZERO in pair for pair in pairs):
        notes.append("A bit that one file lacks counts as 0 there.")
    if ignored:
        notes.append(f"The bits of {', '.join(ignored)} are discarded.")
    return pairs


def _ports(registers: list[Register]) -> list[Port]:
    return [Port("bit", bit) for register in registers for bit in register.indices]


def final_readouts(circuit: Circuit) -> dict[int, int]:
    """For each bit that ends with the outcome of a qubit's last operation, that qubit."""
    readouts: dict[int, int] = {}
    used_later: set[int] = set()
    written_later: set[int] = set()
    for operation in reversed(circuit.operations):
        if operation.bit >= 0:
            is_final = operation.bit not in written_later and used_later.isdisjoint(operation.qubits)
            if is_final and operation.name == MEASURE and operation.condition is None:
                readouts[operation.bit] = operation.qubits[0]
            written_later.add(operation.bit)
        used_later.update(operation.qubits)
        if len(used_later) == circuit.qubit_count or len(written_later) == circuit.bit_count:
            break
    return readouts


def matched_readouts(a: Circuit, b: Circuit, bits: list[tuple[Port, Port]]) -> dict[int, int]:
    """For each qubit of A that is last measured into a matched bit, B's qubit for that bit."""
    if not bits:
        return {}
    in_a, in_b = final_readouts(a), final_readouts(b)
    return {in_a[x.position]: in_b[y.position] for x, y in bits if x.position in in_a and y.position in in_b}
