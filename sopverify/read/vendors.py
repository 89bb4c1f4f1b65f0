"""What each vendor's tools write beyond the standard. `dialects` looks things up here."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from sopverify.circuit.angle import PI
from sopverify.circuit.gates import gate
from sopverify.circuit.model import RESET, Operation
from sopverify.read import composites, modifiers
from sopverify.read.composites import BuiltIn, pair_rotations, phase_on
from sopverify.structs import NamedTuple

_NONE: Mapping[str, Any] = MappingProxyType({})


class Readout(NamedTuple):
    """A measurement in the computational basis, under another name."""

    resets: bool = False
    is_certain: bool = True
    """False for a name that its author could have given to another kind of measurement."""


class Vendor(NamedTuple):
    """A "pattern" is a regular expression that must match a whole name."""

    sign: str = ""
    """A regular expression that is found near the start of the vendor's files."""
    libraries: Mapping[str, str] = _NONE
    """Include files, with the definitions that they add to the built-in gates. They are never read from
    disk, where faulty copies abound."""
    renamed: Mapping[str, tuple[str, int]] = _NONE
    """Names for a gate of the table, with a number of controls."""
    wide: Mapping[str, str] = _NONE
    """Names for a gate of the table whose controls are all the operands but the last."""
    gates: Mapping[str, BuiltIn] = _NONE
    short_forms: Mapping[str, BuiltIn] = _NONE
    """Gates whose last angle may be left out."""
    instructions: Mapping[str, BuiltIn] = _NONE
    """Patterns for operations of the hardware. They keep their meaning when they are declared opaque."""
    timing: tuple[str, ...] = ()
    """Patterns for opaque gates that only schedule."""
    measurements: Mapping[str, Readout] = _NONE
    """Patterns, of which the first that fits counts."""
    keyed_measurements: tuple[str, ...] = ()
    """Measurements whose one argument is a key, under which the controller keeps the outcome."""
    keyed_gates: Mapping[str, str] = _NONE
    """Gates that act only if the outcome under their last argument is 1."""
    slips: Mapping[str, str] = _NONE
    """Names that the exporter writes for others. They count only in a file with the vendor's sign."""
    scratch: tuple[str, ...] = ()
    """Patterns for bit registers that hold intermediate values."""
    labels: tuple[str, ...] = ()
    """Patterns for arguments that are no real numbers, and that go to bodies which ignore them."""
    in_turns: tuple[str, ...] = ()
    """Gates whose angles count in turns for this vendor, and in radians for Braket."""
    refused: Mapping[str, tuple[str, str]] = _NONE
    """Operations that cannot be read, each with the cause and the remedy."""


BRAKET = Vendor(
    # Qiskit's exporters always include a library, and Braket's never does.
    sign=r"pragma\s+braket|braket_gates\.inc|\A(?!(?s:.*?)\b(?:stdgates|qelib1|OPENQASM\s+2))",
    libraries={"braket_gates.inc": ""},
    renamed={
        "i": ("id", 0),
        "cnot": ("x", 1),
        "ccnot": ("x", 2),
        "si": ("sdg", 0),
        "ti": ("tdg", 0),
        "v": ("sx", 0),
        "vi": ("sxdg", 0),
        "phaseshift": ("p", 0),
        "prx": ("r", 0),
        "xx": ("rxx", 0),
        "yy": ("ryy", 0),
        "zz": ("rzz", 0),
    },
    gates={
        "cphaseshift00": phase_on(0, 0),
        "cphaseshift01": phase_on(0, 1),
        "cphaseshift10": phase_on(1, 0),
        "xy": BuiltIn(1, 2, lambda angle: pair_rotations(angle / -2, angle / -2)),
        "pswap": BuiltIn(1, 2, composites.phased_swap),
        "gpi": BuiltIn(1, 1, composites.equatorial_flip),
        "gpi2": BuiltIn(1, 1, lambda phi: [gate("r", 0, angles=[PI / 2, phi])]),
        "ms": BuiltIn(3, 2, composites.molmer_sorensen),
    },
    short_forms={"ms": BuiltIn(2, 2, composites.molmer_sorensen)},
    keyed_measurements=("measure_ff",),
    keyed_gates={"cc_prx": "prx"},
)

CIRQ = Vendor(sign=r"//\s*Generated from Cirq")
"""It names a register after a measurement key; `problem/spellings` undoes that."""

VENDORS = {
    "OpenQASM": Vendor(
        libraries=dict.fromkeys(("qelib1.inc", "stdgates.inc", "stdgates.qasm"), ""),
        renamed={"U": ("u", 0), "CX": ("x", 1), "phase": ("p", 0)},
        gates={
            "gphase": BuiltIn(1, 0, lambda angle: [gate("gphase", angles=[angle])]),
            "u0": BuiltIn(1, 1, lambda _: [gate("id", 0)]),
        },
    ),
    "Qiskit": Vendor(
        renamed={"c3sx": ("sx", 3)},
        wide={"mcx": "x", "mcx_gray": "x", "mcphase": "p", "mcp": "p", "mcu1": "p"},
        timing=("delay",),
        # Complex amplitudes; the states of `initialize`; the letters of `pauli`.
        labels=(r"(?:[-+*/.0-9e]|pi|\([-+*/.0-9pi]++\))++(?<=[.0-9i)])j", "[-+rl]", "[IXYZ]++"),
    ),
    "IBM": Vendor(
        instructions={
            "reset_[0-9]+": BuiltIn(0, 1, lambda: [Operation(RESET, (0,))]),
            "xslow": BuiltIn(0, 1, lambda: [gate("x", 0)]),
        },
        measurements={
            "measure_[0-9]+": Readout(),
            "measure_reset(?:_?[0-9]+)?": Readout(resets=True),
            r"measure_reset\w+": Readout(resets=True, is_certain=False),
            r"measure_\w+": Readout(is_certain=False),
        },
    ),
    "tket": Vendor(
        libraries=dict.fromkeys(("hqslib1.inc", "hqslib1_dev.inc"), ""),
        renamed={"U1q": ("r", 0), "Rz": ("rz", 0), "RZZ": ("rzz", 0)},
        gates={
            "ZZ": BuiltIn(0, 2, lambda: [gate("rzz", 0, 1, angles=[PI / 2])]),
            "Rxxyyzz": BuiltIn(3, 2, pair_rotations),
        },
        timing=("sleep", "order[0-9]+", "group[0-9]+"),
        scratch=("tk_SCRATCH_BIT(?:REG)?(?:_[0-9]+)?",),
    ),
    "Stim": Vendor(
        sign=r"\bcreg rec\[",
        gates={"hyz": BuiltIn(0, 1, lambda: [gate("u2", 0, angles=[PI / 2, PI / 2])])},
        slips={"ms": "rec", "X": "x", "Y": "y", "Z": "z"},
    ),
    "MQT": Vendor(gates={"iswapdg": BuiltIn(0, 2, lambda: modifiers.inverted([gate("iswap", 0, 1)]))}),
    "Braket": BRAKET,
    "Cirq": CIRQ,
    "IonQ": Vendor(in_turns=("gpi", "gpi2", "ms", "zz")),
    "BQSKit": Vendor(
        gates={
            "fsim": BuiltIn(2, 2, composites.fermionic),
            "syc": BuiltIn(0, 2, lambda: composites.fermionic(PI / 2, PI / 6)),
            "sqisw": BuiltIn(0, 2, lambda: pair_rotations(-PI / 4, -PI / 4)),
            "pxz": BuiltIn(3, 1, composites.phased_xz),
            "b": BuiltIn(0, 2, lambda: pair_rotations(-PI / 2, -PI / 4)),
            "st": BuiltIn(0, 1, lambda: [gate("p", 0, angles=[PI / 8])]),
            "iccx": BuiltIn(0, 3, lambda: [gate("ccx", 0, 1, 2), gate("cs", 0, 1)]),
        }
    ),
    "QDK": Vendor(
        # The result would be 2 for a lost qubit, which an ideal run never has.
        libraries={
            "qdk.inc": "def mresetz_checked(qubit q) -> int { bit b = measure q; reset q; return b; }"
        },
        refused={
            "postselectz": (
                "post-selection inside a circuit is not supported",
                "Measure into a bit instead, and pass that bit to --postselect.",
            )
        },
    ),
}

_TAKEN = """
    OPENQASM angle array barrier bit bool box break cal complex const continue creg ctrl def defcal
    defcalgrammar delay duration durationof else end extern float for gate gphase if in include input int inv
    let measure mutable negctrl output pow qreg qubit reset return sizeof stretch uint while pi π tau τ euler
    U p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu CX
    phase cphase id u1 u2 u3
"""
TAKEN_IN_QISKIT = frozenset(_TAKEN.split())
"""Qiskit's exporter of version 3 puts a number after a parameter or a register with one of these names."""
