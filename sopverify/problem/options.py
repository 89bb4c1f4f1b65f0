"""What the user asks: the options of a comparison."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from sopverify.circuit.model import Layout
from sopverify.errors import InputError

DEFAULT_TOLERANCE = 1e-5
DEFAULT_TIMEOUT = 60.0

_CHOICES = {
    "input": ("any", "zero"),
    "observe": ("all", "bits"),
    "strategy": ("auto", "miter", "normal-form"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `sopverify equiv`, under the same names."""

    input: Literal["any", "zero"] = "any"
    observe: Literal["all", "bits"] = "all"
    layout: Layout | Literal["auto"] | None = None
    ancilla: tuple[str, ...] = ()
    clean_ancillas: bool = False
    ignore_bits: tuple[str, ...] = ()
    exact_phase: bool = False
    tolerance: float = DEFAULT_TOLERANCE
    timeout: float = DEFAULT_TIMEOUT
    strategy: Literal["auto", "miter", "normal-form"] = "auto"
    trace: bool = False
    witness: bool = False
    """Whether to keep looking for a witness after a refutation that came without one."""

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} cannot be {getattr(self, name)!r}", f"Use {' or '.join(choices)}.")
        if not 0 <= self.tolerance < 1:
            raise InputError(
                f"the tolerance is {self.tolerance}",
                "Give a number from 0 to just under 1. No distance exceeds 1, so every pair would pass.",
            )
        if math.isnan(self.timeout) or self.timeout <= 0:
            raise InputError(f"the timeout is {self.timeout}", "Give a positive number of seconds.")
