"""Pairs the qubits of two circuits, at the start and at the end: by a layout, by name or by position."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit.model import Circuit, Label, Layout
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.problem.question import Remarks
from sopverify.problem.roles import Roles
from sopverify.problem.spellings import qubit_names
from sopverify.structs import NamedTuple

DROPPED = -1
"""In a layout that a file carries, the end of a qubit that is no output."""

_MAX_IDLE_QUBIT = 1 << 20

Pairs = list[tuple[int, int]]


class Places(NamedTuple):
    """The qubit of one circuit on which each position starts, and the one on which it ends."""

    starts: list[int]
    ends: list[int]


class Pairing(NamedTuple):
    """Pairs (qubit of A, qubit of B), and the places of each side that have no partner."""

    starts: Pairs
    ends: Pairs
    unpaired: tuple[Places, Places] = (Places([], []), Places([], []))
    ancilla_partners: Sequence[tuple[int, int]] = ()
    """Ancillas that start in the same role, as far as a layout says so."""


def pair_qubits(
    a: Circuit, b: Circuit, roles: tuple[Roles, Roles], options: Options, remarks: Remarks
) -> Pairing:
    if isinstance(options.layout, Layout):
        return _by_layout(a, b, roles, options.layout)
    moved = [c for c in ((a,) if a is b else (a, b)) if c.layout and _moves_qubits(c.layout)]
    remarks.notes += [f"Qubits are placed by the layout that {circuit.name} carries." for circuit in moved]
    if options.match == "names" and not moved:
        return _by_name(a, b, roles)
    first, second = _places(a, roles[0], b, roles[1]), _places(b, roles[1], a, roles[0])
    if not moved and (roles[0].zero or roles[0].garbage or roles[1].zero or roles[1].garbage):
        # As for a state that is teleported, the inputs need not be where the outputs are.
        ends = [Places(side.inputs, side.outputs) for side in roles]
        if list(map(len, ends[0])) == list(map(len, ends[1])) and not _coincide(*roles):
            first, second = ends
            remarks.notes.append("The qubits that take input are matched in order, and so are the kept ones.")
    pairing = _in_order(first, second)
    # A label moves with its qubit, so it can be checked under a layout too.
    if not options.match and all(circuit.qubit_labels for circuit in moved):
        _remark_on_names(a, b, roles, pairing, bool(moved), remarks)
    return pairing


def _moves_qubits(layout: Layout) -> bool:
    return any(list(wires) != list(range(len(wires))) for wires in layout)


def _coincide(first: Roles, second: Roles) -> bool:
    marks = [[(qubit in side.zero, qubit in side.garbage) for qubit in side.data] for side in (first, second)]
    return marks[0] == marks[1]


def _in_order(first: Places, second: Places) -> Pairing:
    starts, ends = (list(zip(x, y, strict=False)) for x, y in zip(first, second, strict=True))
    rest_a, rest_b = (Places(side.starts[len(starts) :], side.ends[len(ends) :]) for side in (first, second))
    return Pairing(starts, ends, (rest_a, rest_b))


def _places(circuit: Circuit, roles: Roles, other: Circuit, other_roles: Roles) -> Places:
    if circuit.layout is None or _is_source_of(circuit, other):
        return Places(roles.data, roles.data)
    ancillas = set(range(circuit.qubit_count)).difference(roles.data)
    placed = list(zip(*circuit.layout, strict=True))
    if not ancillas and other.layout is None and len(placed) == other.qubit_count:
        # A compiler's layout also places the other circuit's ancillas, wherever they were declared.
        placed = [placed[qubit] for qubit in other_roles.data]
    placed = [(start, end) for start, end in placed if start not in ancillas]
    return Places([start for start, _ in placed], [end for _, end in placed])


def _is_source_of(circuit: Circuit, other: Circuit) -> bool:
    """Whether `other` was compiled from this compiled circuit: it places the wires, idle ones too."""
    if circuit.layout is None or other.layout is None or DROPPED in other.layout.final:
        return False
    return len(circuit.layout.initial) < len(other.layout.initial) == circuit.qubit_count


def _names(a: Circuit, b: Circuit, roles: tuple[Roles, Roles]) -> list[dict[Label, int]]:
    """For each side, the qubit of each name, without the ancillas."""
    names = qubit_names(a, b), qubit_names(b, a)
    return [{own[qubit]: qubit for qubit in side.data} for own, side in zip(names, roles, strict=True)]


def _by_name(a: Circuit, b: Circuit, roles: tuple[Roles, Roles]) -> Pairing:
    in_a, in_b = _names(a, b, roles)
    shared = [name for name in in_a if name in in_b]
    if in_a and in_b and not shared:
        raise InputError(
            f"--match names was given, but {a.name} and {b.name} share no name of a qubit",
            "Drop the option to match by position, or give a --layout.",
        )
    first, second = (
        [own[name] for name in shared] + [qubit for name, qubit in own.items() if name not in other]
        for own, other in ((in_a, in_b), (in_b, in_a))
    )
    pairs = list(zip(first[: len(shared)], second, strict=False))
    rest_a, rest_b = (Places(side[len(shared) :], side[len(shared) :]) for side in (first, second))
    return Pairing(pairs, pairs, (rest_a, rest_b))


def _remark_on_names(
    a: Circuit, b: Circuit, roles: tuple[Roles, Roles], pairing: Pairing, is_placed: bool, remarks: Remarks
) -> None:
    in_a, in_b = _names(a, b, roles)
    registers_a, registers_b = ([*dict.fromkeys(name for name, _ in names)] for names in (in_a, in_b))
    if registers_a != registers_b and (a.qubit_registers or b.qubit_registers) and not (a.layout or b.layout):
        remarks.notes.append("Qubits are matched by position, registers in order of declaration.")
    name_in_a, name_in_b = ({qubit: name for name, qubit in names.items()} for names in (in_a, in_b))
    for x, y in pairing.starts:
        first, second = name_in_a.get(x), name_in_b.get(y)
        if not (first and second) or first == second:
            continue
        # An ancilla shifts the indices after it, as the user asked. A dropped qubit does so unasked.
        is_shifted = (a.qubit_labels or b.qubit_labels) and (x == y or is_placed)
        is_elsewhere = first in in_b or second in in_a or (a.qubit_labels and b.qubit_labels)
        if is_elsewhere and (first[0] != second[0] or is_shifted):
            has_names = not is_placed and not in_a.keys().isdisjoint(in_b)
            remarks.warnings.append(
                f"Names and positions disagree: {_written(first)} of A is matched with {_written(second)}"
                f" of B. {'Pass --match names, or' if has_names else 'Give a layout, or pass'}"
                " --match position if that is meant."
            )
            return


def _written(name: Label) -> str:
    return f"${name[1]}" if name[0] == "$" else f"{name[0]}[{name[1]}]"


def _by_layout(a: Circuit, b: Circuit, roles: tuple[Roles, Roles], layout: Layout) -> Pairing:
    # A compiler's layout also places the qubits that the user calls ancillas.
    placed = list(range(a.qubit_count)) if len(layout.initial) == a.qubit_count else roles[0].data
    _check_layout(a, b, layout, len(placed))
    is_data = set(roles[0].data)
    starts, ends = (list(zip(placed, wires, strict=True)) for wires in layout)
    inputs, outputs = ([pair for pair in pairs if pair[0] in is_data] for pairs in (starts, ends))
    ancillas = set(range(b.qubit_count)).difference(roles[1].data)
    for pairs, exempt, barred, role in (
        (inputs + outputs, frozenset(), ancillas, "is an ancilla"),
        (inputs, roles[0].zero, roles[1].zero, "takes no input"),
        (outputs, roles[0].garbage, roles[1].garbage, "is garbage"),
    ):
        for qubit, wire in pairs:
            if wire in barred and qubit not in exempt:
                raise InputError(
                    f"the layout puts {a.qubit_name(qubit)} on {b.qubit_name(wire)}, which {role}",
                    "Correct the layout, or give both qubits the same role.",
                )
    return Pairing(inputs, outputs, ancilla_partners=[pair for pair in starts if pair[0] not in is_data])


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
