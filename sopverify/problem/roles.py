"""Which qubits of each circuit take input, and which are kept, as the options and the files say."""

from __future__ import annotations

from sopverify.circuit.model import Circuit
from sopverify.errors import InputError
from sopverify.problem.options import Options, flag_of
from sopverify.problem.wire_lists import find_wires
from sopverify.structs import NamedTuple


class Roles(NamedTuple):
    """A qubit that is in none of these is an ancilla."""

    data: list[int]
    """The qubits that have a position, and so may have a partner in the other circuit."""
    zero: frozenset[int]
    garbage: frozenset[int]
    kept: frozenset[int]
    """The zero qubits that the user asked to keep, whether they have a partner or not."""
    own_ancillas: frozenset[int]
    """Those that the file alone starts in |0> and discards. Without a partner, they are ancillas."""

    @property
    def inputs(self) -> list[int]:
        return [qubit for qubit in self.data if qubit not in self.zero]

    @property
    def outputs(self) -> list[int]:
        return [qubit for qubit in self.data if qubit not in self.garbage]

    def without(self, qubits: frozenset[int]) -> Roles:
        return self._replace(data=[qubit for qubit in self.data if qubit not in qubits])


def roles_of(a: Circuit, b: Circuit, options: Options) -> tuple[Roles, Roles]:
    named = [_named(name, a, b, options) for name in ("ancilla", "zero", "garbage")]
    first, second = (_roles(*arguments) for arguments in zip((a, b), (b, a), *named, strict=True))
    if options.layout or options.match == "names" or not any(r.zero or r.garbage for r in (first, second)):
        return first, second
    # A qubit that starts in |0> and is discarded is an ancilla, unless the other file has a place for it.
    slim = [roles.without(roles.zero & roles.garbage) for roles in (first, second)]
    if len(slim[0].data) == len(slim[1].data) or len(first.data) != len(second.data):
        first, second = slim
    return _without_extras(a, first, b, second), _without_extras(b, second, a, first)


def _named(name: str, a: Circuit, b: Circuit, options: Options) -> tuple[frozenset[int], frozenset[int]]:
    """Compilers call a device's one register `q`, like many a source. A name in both is then the source's."""
    is_device = [
        (bool(options.layout) and side == 1) or (not options.layout and bool(c.layout) and not other.layout)
        for side, (c, other) in enumerate(((a, b), (b, a)))
    ]
    named: tuple[set[int], set[int]] = (set(), set())
    for text in getattr(options, name):
        found = find_wires(text, flag_of(name), "qubit", a, b)
        for side, circuit in enumerate((a, b)):
            if not (is_device[side] and len(circuit.qubit_registers) < 2 and found[1 - side].wires):
                named[side].update(found[side].wires)
    return frozenset(named[0]), frozenset(named[1])


def _roles(
    circuit: Circuit, other: Circuit, ancilla: frozenset[int], zero: frozenset[int], garbage: frozenset[int]
) -> Roles:
    if clash := ancilla & (zero ^ garbage):
        option = "--zero" if min(clash) in zero else "--garbage"
        raise InputError(
            f"{circuit.qubit_name(min(clash))} of {circuit.name} is named by --ancilla and by {option}",
            "An ancilla takes no input and is not kept. Give each qubit one role.",
        )
    data = [qubit for qubit in range(circuit.qubit_count) if qubit not in ancilla]
    own = (circuit.zero_qubits & circuit.garbage_qubits) - garbage
    if own:
        agreed = set(map(other.qubit_name, other.garbage_qubits))
        own = frozenset(qubit for qubit in own if circuit.qubit_name(qubit) not in agreed)
    garbage = (garbage | circuit.garbage_qubits) - ancilla
    return Roles(data, (zero | circuit.zero_qubits) - ancilla, garbage, zero - garbage - ancilla, own)


def _without_extras(circuit: Circuit, roles: Roles, other: Circuit, other_roles: Roles) -> Roles:
    """A borrowed qubit that only the wider circuit has takes no position, wherever it is declared."""
    own, others = (
        {c.qubit_name(qubit): qubit for qubit in (r.zero | r.garbage).intersection(r.data)}
        for c, r in ((circuit, roles), (other, other_roles))
    )
    slim = roles.without(frozenset(qubit for name, qubit in own.items() if name not in others))
    return slim if others.keys() <= own.keys() and len(slim.data) >= len(other_roles.data) else roles
