"""The meanings of names that exporters use without defining them. `vendors` has the table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import TypeVar

from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import ALIASES, GATES
from sopverify.circuit.model import Operation
from sopverify.read import limits, modifiers
from sopverify.read.composites import BuiltIn, PlainGate
from sopverify.read.vendors import VENDORS, Readout, Vendor

Meaning = TypeVar("Meaning")

_ALL = VENDORS.values()
_OPENING = 100_000

LIBRARIES = {name: text for vendor in _ALL for name, text in vendor.libraries.items()}
KEYED_MEASUREMENTS = frozenset(name for vendor in _ALL for name in vendor.keyed_measurements)
KEYED_GATES = {name: plain for vendor in _ALL for name, plain in vendor.keyed_gates.items()}
IN_TURNS = {name: owner for owner, vendor in VENDORS.items() for name in vendor.in_turns}
REFUSED = {name: reasons for vendor in _ALL for name, reasons in vendor.refused.items()}
LABEL = "|".join(pattern for vendor in _ALL for pattern in vendor.labels)
SCRATCH = "|".join(pattern for vendor in _ALL for pattern in vendor.scratch)

_TIMING = "|".join(pattern for vendor in _ALL for pattern in vendor.timing)
_TABLE_NAMES = {
    **{name: (name, 0) for name in GATES if name not in ("phased_u", "gphase")},
    **ALIASES,
    **{name: meaning for vendor in _ALL for name, meaning in vendor.renamed.items()},
}
_WIDE_NAMES = {name: base for vendor in _ALL for name, base in vendor.wide.items()}
_COMPOSITES = {name: gate for vendor in _ALL for name, gate in vendor.gates.items()}
_SHORT_FORMS = {name: gate for vendor in _ALL for name, gate in vendor.short_forms.items()}
_INSTRUCTIONS = {pattern: gate for vendor in _ALL for pattern, gate in vendor.instructions.items()}
_MEASUREMENTS = {pattern: kind for vendor in _ALL for pattern, kind in vendor.measurements.items()}

NAMES = (*_TABLE_NAMES, *_COMPOSITES, *_WIDE_NAMES)


@lru_cache(maxsize=16)
def _has_sign(sign: str, opening: str) -> bool:
    return re.search(sign, opening) is not None


def is_from(vendor: Vendor, text: str) -> bool:
    return _has_sign(vendor.sign, text[:_OPENING])


def intended(name: str, text: str) -> str:
    """The name that the exporter of `text` means where it writes one that it never declares."""
    return next((v.slips[name] for v in _ALL if name in v.slips and is_from(v, text)), name)


def _first_match(patterns: Mapping[str, Meaning], name: str) -> Meaning | None:
    return next((meaning for pattern, meaning in patterns.items() if re.fullmatch(pattern, name)), None)


def measurement(name: str) -> Readout | None:
    if name == "measure":
        return Readout()
    return None if name in KEYED_MEASUREMENTS else _first_match(_MEASUREMENTS, name)


def opaque(name: str, angle_count: int = 0, qubit_count: int = 1) -> BuiltIn | None:
    """The meaning of a gate that is declared with no body, if its name and its shape tell."""
    if re.fullmatch(_TIMING, name):
        return BuiltIn(angle_count, qubit_count, lambda *_: [])
    known = _first_match(_INSTRUCTIONS, name)
    return known if known and (known.angle_count, known.qubit_count) == (angle_count, qubit_count) else None


def _of_table(name: str, control_count: int) -> BuiltIn:
    limits.QUBITS.check(control_count)
    entry, controls = GATES[name], (1,) * control_count
    qubits = tuple(range(entry.qubit_count + control_count))
    plain = PlainGate(name, controls)
    return BuiltIn(
        entry.angle_count, len(qubits), lambda *angles: [Operation(name, qubits, angles, controls)], plain
    )


def _with_controls(inner: BuiltIn, count: int) -> BuiltIn:
    def define(*angles: Angle) -> list[Operation]:
        return modifiers.controlled(inner.define(*angles), inner.qubit_count, (1,) * count)

    return BuiltIn(inner.angle_count, inner.qubit_count + count, define) if count else inner


@lru_cache(maxsize=1024)
def built_in(name: str, angle_count: int, qubit_count: int) -> BuiltIn | None:
    """The gate that a name means in a call with so many angles and qubits."""
    if name in _WIDE_NAMES:
        return _of_table(_WIDE_NAMES[name], max(0, qubit_count - 1))
    if name in _SHORT_FORMS and _SHORT_FORMS[name].angle_count == angle_count:
        return _SHORT_FORMS[name]
    # MQT writes one c for each control. No known name starts with more than two.
    prefix = len(name) - len(name.lstrip("c"))
    if name[prefix:] == "u" and prefix and angle_count == 3:
        return _of_table("u", prefix)
    for count in range(max(0, prefix - 2), prefix + 1):
        if name[count:] in _COMPOSITES:
            return _with_controls(_COMPOSITES[name[count:]], count)
        if name[count:] in _TABLE_NAMES:
            base, control_count = _TABLE_NAMES[name[count:]]
            return _of_table(base, control_count + count)
    return _first_match(_INSTRUCTIONS, name)
