"""What the user asks: the options of a comparison, and the table that every front end offers them from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

from sopverify.circuit.model import Layout
from sopverify.errors import InputError
from sopverify.structs import NamedTuple, dataclass

DEFAULT_TOLERANCE = 1e-5
DEFAULT_TIMEOUT = 60.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `sopverify equiv`, under the same names."""

    input: Literal["any", "zero"] = "any"
    observe: Literal["all", "bits", "basis"] = "all"
    match: Literal["position", "names"] | None = None
    """None matches by position too, but warns where the names disagree."""
    layout: Layout | Literal["auto"] | None = None
    ancilla: tuple[str, ...] = ()
    zero: tuple[str, ...] = ()
    garbage: tuple[str, ...] = ()
    clean_ancillas: bool = False
    ignore_bits: tuple[str, ...] = ()
    postselect: tuple[str, ...] = ()
    strict: bool = False
    exact_phase: bool = False
    tolerance: float = DEFAULT_TOLERANCE
    timeout: float = DEFAULT_TIMEOUT
    strategy: Literal["auto", "miter", "normal-form"] = "auto"
    trace: bool = False
    witness: bool = False
    """Whether to keep looking for a witness after a refutation that came without one."""
    proof: bool = False
    """Whether "equivalent" should come with a proof for `check`."""
    diagnose: bool = True
    """Whether to look for suspects, hints and a witness at all."""

    def __post_init__(self) -> None:
        for name, setting in SETTINGS.items():
            value = getattr(self, name)
            if setting.kind == "choice" and value not in (*setting.choices, getattr(Options, name)):
                raise InputError(f"{name} cannot be {value!r}", f"Use {' or '.join(setting.choices)}.")
            if setting.kind == "list" and not all(isinstance(entry, str) for entry in value):
                raise InputError(f"{name} cannot be {value!r}", f"Give strings of the form {setting.form}.")
        if not 0 <= self.tolerance < 1:
            raise InputError(
                f"the tolerance is {self.tolerance}",
                "Give a number from 0 to just under 1. No distance exceeds 1, so every pair would pass.",
            )
        if math.isnan(self.timeout) or self.timeout <= 0:
            raise InputError(f"the timeout is {self.timeout}", "Give a positive number of seconds.")

    def refuse_if_strict(self, warnings: Sequence[str]) -> None:
        if self.strict and warnings:
            remedy = "\n".join(warnings[1:]) or "Without --strict, this is only a warning."
            raise InputError(f"--strict: {warnings[0]}", remedy)


class Setting(NamedTuple):
    """A field of Options, as a flag of the command line and a key of a manifest."""

    kind: Literal["choice", "list", "flag", "number", "path"]
    form: str
    """How its value is written."""
    help: str

    @property
    def choices(self) -> list[str]:
        return self.form.split("|")


SETTINGS = {
    "input": Setting("choice", "any|zero", "Every input state (default), or all qubits start in |0>."),
    "observe": Setting(
        "choice",
        "all|bits|basis",
        "Qubits and bits (default); bits alone; or bits and every qubit measured at the end.",
    ),
    "match": Setting("choice", "position|names", "Match qubit registers by position (default) or by name."),
    "layout": Setting(
        "path",
        "FILE|auto",
        'JSON {"initial": [...], "final": [...]}: where in B each qubit of A starts and ends; '
        "or auto, to find that.",
    ),
    "ancilla": Setting(
        "list",
        "WIRES",
        "These qubits start in |0> and are discarded. WIRES is REG, REG[i], REG[i:j] (j included) or $n; "
        "a: or b: in front picks one file.",
    ),
    "zero": Setting("list", "WIRES", "These qubits start in |0> and are kept."),
    "garbage": Setting("list", "WIRES", "These qubits take input and are discarded."),
    "clean_ancillas": Setting("flag", "", "Ancillas must also end in |0>."),
    "ignore_bits": Setting("list", "WIRES", "These bits are discarded."),
    "postselect": Setting(
        "list", "WIRES=N", "Keep the runs in which these bits end as the number N, whose lowest bit is first."
    ),
    "strict": Setting("flag", "", "Any warning is an error, with status 2."),
    "exact_phase": Setting("flag", "", "Global phase counts."),
    "tolerance": Setting(
        "number",
        "X",
        f"The largest distance that passes (default {DEFAULT_TOLERANCE:g}); 0 demands an exact proof.",
    ),
    "timeout": Setting(
        "number", "SECONDS", f"Answer 'unknown' after this long (default {DEFAULT_TIMEOUT:g})."
    ),
    "strategy": Setting(
        "choice",
        "auto|miter|normal-form",
        "Every method (default); reduce A after the inverse of B; or compare normal forms.",
    ),
}

WIRE_LISTS = tuple(name for name, setting in SETTINGS.items() if setting.kind == "list")


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
