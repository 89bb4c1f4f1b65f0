"""An exporter's spelling of a name is that name. This finds what each file's names stand for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Circuit, Label, Register
from sopverify.read import dialects, labels, repeats, vendors
from sopverify.structs import replace

NamedBits = dict[str, dict[int, int]]
"""For each name, the bit at each of its indices, in order. Some indices may be missing."""

_COUNTED = r"(.+)_(0|[1-9][0-9]{0,6})"


def qubit_names(circuit: Circuit, other: Circuit) -> list[Label]:
    """The name of each qubit: its label, unless the other file seems to be written for its registers."""
    own, theirs = _declared_names(circuit, other), set(_declared_names(other, circuit))
    labelled = circuit.qubit_labels
    is_meant = other.qubit_labels or theirs.issuperset(labelled) or theirs.isdisjoint(own)
    return list(labelled) if is_meant and len(set(labelled)) == len(own) else own


def _declared_names(circuit: Circuit, other: Circuit) -> list[Label]:
    """`$` is the register of physical qubits."""
    stems = _shared_stems(circuit.qubit_registers, other.qubit_registers)
    sizes = [(r.name, r.size) for r in circuit.qubit_registers] or [("$", circuit.qubit_count)]
    return [(stems.get(name, name), index) for name, size in sizes for index in range(size)]


def _shared_stems(own: Sequence[Register], others: Sequence[Register]) -> dict[str, str]:
    """The name of each register that the other file has too, but not with the number that Qiskit gave it."""
    stems, theirs = _stems(own), _stems(others)
    shared = set(theirs.values())
    return {name: stem for name, stem in stems.items() if stem in shared and name not in theirs}


def _stems(registers: Sequence[Register]) -> dict[str, str]:
    """One counter numbers all the taken names. So if a number or a name repeats, the author wrote them."""
    stems = {r.name: r.name if _stem(r.name) == _escaped(r.name) else _stem(r.name) for r in registers}
    numbers = [name.rpartition("_")[2] for name, stem in stems.items() if stem != name]
    is_exported = len(set(numbers)) == len(numbers) and len(set(stems.values())) == len(stems)
    return stems if is_exported else {name: name for name in stems}


def named_bits(a: Circuit, b: Circuit) -> tuple[NamedBits, NamedBits]:
    """The output bits of each circuit, in order of declaration, under the names that they stand for."""
    return _named_bits(a, b), _named_bits(b, a)


def _named_bits(circuit: Circuit, other: Circuit) -> NamedBits:
    kept = [r for r in circuit.bit_registers if r.size and r.name not in circuit.discarded_registers]
    is_keyed, is_other_keyed = (dialects.is_from(vendors.CIRQ, c.source) for c in (circuit, other))
    theirs = set() if is_keyed and is_other_keyed else {r.name for r in other.bit_registers}
    unclaimed = theirs - {register.name for register in kept}
    # Qiskit names each loose bit in version 3, and gathers them in one register in version 2.
    loose = [register.name for register in kept if re.fullmatch("_bit[0-9]+", register.name)]
    gathered = {name: [("cregless", index)] for index, name in enumerate(loose)}
    numbered, their_keys = (labels.exported_keys(c.source) for c in (circuit, other))
    if theirs.union(their_keys.values()).isdisjoint(numbered.values()):
        numbered = {}
    stems = _shared_stems(circuit.bit_registers, other.bit_registers)
    named: NamedBits = {}
    for register in kept:
        name, offset = register.name, 0
        if name in numbered:
            name = numbered[name]
        elif name not in theirs:
            keys = list(_as_key(name, register.size))
            readings = keys + gathered.get(name, [])
            readings += [(meant, 0) for meant in _as_register(name, unclaimed, circuit.parameters)]
            default = keys[-1] if is_keyed and keys else (stems.get(name, name), 0)
            name, offset = next((reading for reading in readings if reading[0] in unclaimed), default)
        named.setdefault(name, {}).update(enumerate(register.indices, offset))
    if sum(map(len, named.values())) < sum(register.size for register in kept):
        # Two registers would be the same bits, so they are no such spellings.
        return {register.name: dict(enumerate(register.indices)) for register in kept}
    return {name: dict(sorted(bits.items())) for name, bits in named.items()}


def _as_key(name: str, size: int) -> Iterator[tuple[str, int]]:
    """Cirq writes the measurement key `c` as `m_c`, and its importer gives `c[3]` the key `c_3`."""
    if name.startswith("m_") and (key := name[2:]):
        yield key, 0
        if size == 1 and (counted := re.fullmatch(_COUNTED, key)):
            yield counted[1], int(counted[2])


def _as_register(name: str, known: Collection[str], parameters: Collection[str]) -> Iterator[str]:
    """Qiskit escapes a name that the version does not allow, and numbers one that is taken."""
    for prefix in ("reg_", "_"):
        if name.startswith(prefix):
            yield from (one for one in sorted(known) if prefix + re.sub(r"\W", "_", one) == name)
    counted = re.fullmatch(_COUNTED, name)
    if counted and (counted[1] in vendors.TAKEN_IN_QISKIT or counted[1] in parameters):
        yield counted[1]


def with_shared_parameters(a: Circuit, b: Circuit) -> tuple[Circuit, tuple[str, ...], tuple[str, ...]]:
    """B with A's names for the parameters that an exporter renamed; then notes, and warnings."""
    renames = {old: new for old, new in _renames(a.parameters, b.parameters).items() if old != new}
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    if renames:
        listed = ", ".join(f"{old} as {new}" for old, new in list(renames.items())[:4])
        sentence = f"B's parameters are matched as Qiskit's exporter renames them: {listed}"
        sentence += f", and {len(renames) - 4} more." if len(renames) > 4 else "."
        is_guess = any(_stem(old) not in (old, new) and _stem(new) != new for old, new in renames.items())
        notes, warnings = ((), (sentence,)) if is_guess else ((sentence,), ())
        b = _renamed(b, renames)
    only_a, only_b = sorted({*a.parameters} - {*b.parameters}), sorted({*b.parameters} - {*a.parameters})
    if only_a and only_b:
        warnings += (
            f"Parameters are matched by name, and only A has {only_a[0]} while only B has {only_b[0]}.",
        )
    return b, notes, warnings


def _renames(a: Sequence[str], b: Sequence[str]) -> dict[str, str]:
    """For names of B, the name in A."""
    only_a, only_b = {*a} - {*b}, {*b} - {*a}
    if not (only_a and only_b):
        return {}
    if {*(exported := _as_exported(a)).values()} == {*b}:
        return {new: old for old, new in exported.items()}
    if {*(exported := _as_exported(b)).values()} == {*a}:
        return exported
    # A compiler may have dropped a parameter, which shifts the counter for the others.
    stems_a, stems_b = _by_stem(a), _by_stem(b)
    pairs = ((stems_b[stem], stems_a[stem]) for stem in sorted(stems_a.keys() & stems_b.keys()))
    return {old: new for old, new in pairs if old in only_b and new in only_a}


def _as_exported(names: Sequence[str]) -> dict[str, str]:
    """Qiskit declares parameters in order of name, and numbers each taken name from one counter."""
    taken, counter, exported = set(vendors.TAKEN_IN_QISKIT), 0, {}
    for name in sorted(names):
        new = base = _escaped(name)
        while new in taken:
            new, counter = f"{base}_{counter}", counter + 1
        taken.add(new)
        exported[name] = new
    return exported


def _escaped(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d]\w*", name) else "_" + re.sub(r"\W", "_", name)


def _stem(name: str) -> str:
    counted = re.fullmatch(_COUNTED, name)
    return counted[1] if counted and counted[1] in vendors.TAKEN_IN_QISKIT else _escaped(name)


def _by_stem(names: Sequence[str]) -> dict[str, str]:
    """The names that alone have their stem, and whose number the counter could have reached."""
    found: dict[str, list[str]] = {}
    counter = 0
    for name in names:
        stem = _stem(name)
        is_counted = stem != _escaped(name)
        found.setdefault(stem if not is_counted or name == f"{stem}_{counter}" else name, []).append(name)
        counter += name == f"{stem}_{counter}"
    return {stem: alike[0] for stem, alike in found.items() if len(alike) == 1}


def _renamed(circuit: Circuit, renames: dict[str, str]) -> Circuit:
    values = {old: Angle.parameter(new) for old, new in renames.items()}
    operations = repeats.replaced(
        circuit.operations,
        lambda old: [old._replace(angles=tuple(x.substitute(values) if x.atoms else x for x in old.angles))],
    )
    return replace(circuit, operations=operations, parameters=[renames.get(x, x) for x in circuit.parameters])
