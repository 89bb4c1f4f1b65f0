"""Which qubit of one circuit answers to which of the other, at the start and at the end."""

from __future__ import annotations

from typing import NamedTuple

from sopverify.circuit.model import Circuit, Layout
from sopverify.errors import InputError

GARBAGE = -1
_MAX_IDLE_QUBIT = 1 << 20

Pairs = list[tuple[int, int]]


class QubitMatch(NamedTuple):
    """Pairs (qubit of A, qubit of B), and the qubits of each side that end as ancillas."""

    inputs: Pairs
    outputs: Pairs
    final_ancillas: tuple[list[int], list[int]]
    ancilla_partners: Pairs
    """Ancillas that start in the same role, as far as a layout says so."""


def data_qubits(circuit: Circuit, ancilla_names: tuple[str, ...]) -> list[int]:
    ancillas = {q for r in circuit.qubit_registers if r.name in ancilla_names for q in r.indices}
    return [qubit for qubit in range(circuit.qubit_count) if qubit not in ancillas]


def match_by_layout(a: Circuit, b: Circuit, layout: Layout, ancilla_names: tuple[str, ...]) -> QubitMatch:
    data = data_qubits(a, ancilla_names)
    # A compiler's layout also places the qubits that the user calls ancillas.
    placed = list(range(a.qubit_count)) if len(layout.initial) == a.qubit_count else data
    _check_layout(a, b, layout, len(placed))
    is_data = set(data)
    starts, ends = (list(zip(placed, wires, strict=True)) for wires in layout)
    inputs, outputs = ([pair for pair in pairs if pair[0] in is_data] for pairs in (starts, ends))
    ancillas_of_b = set(range(b.qubit_count)).difference(data_qubits(b, ancilla_names))
    for qubit, wire in inputs + outputs:
        if wire in ancillas_of_b:
            raise InputError(
                f"the layout puts {a.qubit_name(qubit)} on {b.qubit_name(wire)}, which is an ancilla",
                "Correct the layout, or leave that register out of --ancilla.",
            )
    ancillas = (_others(a, data), _others(b, [wire for _, wire in outputs]))
    return QubitMatch(inputs, outputs, ancillas, [pair for pair in starts if pair[0] not in is_data])


def _check_layout(a: Circuit, b: Circuit, layout: Layout, expected: int) -> None:
    for name, wires in zip(("initial", "final"), layout, strict=True):
        if len(wires) != expected:
            raise InputError(
                f'the layout\'s "{name}" has {len(wires)} entries, but {a.name} has {expected} qubits',
                "Give one entry for each qubit of the first circuit: the qubit of the second that holds it.",
            )
        if len(set(wires)) < len(wires):
            raise InputError(f'the layout\'s "{name}" names a qubit twice', "Give each qubit its own place.")
        limit = b.qubit_count if b.qubit_registers else _MAX_IDLE_QUBIT
        for wire in wires:
            if not 0 <= wire < limit:
                raise InputError(
                    f'the layout\'s "{name}" names qubit {wire}, but {b.name} has {b.qubit_count} qubits',
                    "Entries count the second circuit's qubits from 0. Are the two files in the right order?",
                )


def match_by_position(
    a: Circuit, b: Circuit, ancilla_names: tuple[str, ...], readouts: dict[int, int], notes: list[str]
) -> QubitMatch:
    """Matches by position, and at the end first by `readouts`. Appends the defaults used to `notes`."""
    (starts_a, ends_a), (starts_b, ends_b) = _positions(a, b, ancilla_names), _positions(b, a, ancilla_names)
    for circuit in (a, b) if a is not b else (a,):
        if circuit.layout and any(list(wires) != list(range(len(wires))) for wires in circuit.layout):
            notes.append(f"Qubits are placed by the layout that {circuit.name} carries.")
    if not (a.layout or b.layout) and _shape(a, ancilla_names) != _shape(b, ancilla_names):
        notes.append("Qubits are matched by position, registers in order of declaration.")
    count = min(len(starts_a), len(starts_b))
    kept = [k for k in range(count) if GARBAGE not in (ends_a[k], ends_b[k])]
    if len(kept) < count:
        notes.append(f"{count - len(kept)} output(s) that a layout marks as garbage are discarded.")
    by_position = [(ends_a[k], ends_b[k]) for k in kept]
    if len(starts_a) <= len(starts_b):
        outputs = _follow_readouts(by_position, readouts, set(ends_b))
    else:
        backwards = {second: first for first, second in readouts.items()}
        outputs = _flipped(_follow_readouts(_flipped(by_position), backwards, set(ends_a)))
    if outputs != by_position:
        notes.append("Measured qubits are matched by the bits that they are measured into.")
    ancillas = (
        _final_ancillas(a, [first for first, _ in outputs], ends_a, count, ancilla_names),
        _final_ancillas(b, [second for _, second in outputs], ends_b, count, ancilla_names),
    )
    return QubitMatch(list(zip(starts_a, starts_b, strict=False)), outputs, ancillas, [])


def _positions(
    circuit: Circuit, other: Circuit, ancilla_names: tuple[str, ...]
) -> tuple[list[int], list[int]]:
    """The qubit on which each position starts, and the one on which it ends."""
    data = data_qubits(circuit, ancilla_names)
    if circuit.layout is None or _is_source_of(circuit, other):
        return data, data
    ancillas = set(_others(circuit, data))
    placed = list(zip(*circuit.layout, strict=True))
    if not ancillas and other.layout is None and len(placed) == other.qubit_count:
        # A compiler's layout also places the other circuit's ancillas, wherever they were declared.
        placed = [placed[qubit] for qubit in data_qubits(other, ancilla_names)]
    placed = [(start, end) for start, end in placed if start not in ancillas]
    return [start for start, _ in placed], [end for _, end in placed]


def _is_source_of(circuit: Circuit, other: Circuit) -> bool:
    """Whether `other` was compiled from this compiled circuit: it places the wires, idle ones too."""
    if circuit.layout is None or other.layout is None or GARBAGE in other.layout.final:
        return False
    return len(circuit.layout.initial) < len(other.layout.initial) == circuit.qubit_count


def _final_ancillas(
    circuit: Circuit, outputs: list[int], ends: list[int], count: int, ancilla_names: tuple[str, ...]
) -> list[int]:
    """The qubits that are not outputs, but for those that hold data which a layout calls garbage."""
    if len(outputs) == count:
        return _others(circuit, outputs)
    named = _others(circuit, data_qubits(circuit, ancilla_names))
    return sorted({*named, *ends[count:]} - {GARBAGE, *outputs})


def _follow_readouts(by_position: Pairs, readouts: dict[int, int], candidates: set[int]) -> Pairs:
    """Measured qubits go with their bit; the others keep their place, or take a freed one, in order."""
    measured = {qubit: readouts[qubit] for qubit, _ in by_position if readouts.get(qubit) in candidates}
    taken = set(measured.values())
    staying = {qubit: place for qubit, place in by_position if qubit not in measured and place not in taken}
    taken.update(staying.values())
    freed = (place for _, place in by_position if place not in taken)
    settled = measured | staying
    return [(qubit, settled[qubit] if qubit in settled else next(freed)) for qubit, _ in by_position]


def _shape(circuit: Circuit, ancilla_names: tuple[str, ...]) -> list[str]:
    return [register.name for register in circuit.qubit_registers if register.name not in ancilla_names]


def _others(circuit: Circuit, qubits: list[int]) -> list[int]:
    return sorted(set(range(circuit.qubit_count)).difference(qubits))


def _flipped(pairs: Pairs) -> Pairs:
    return [(second, first) for first, second in pairs]
