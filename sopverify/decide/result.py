"""The answers that the commands report."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from sopverify.circuit.model import Layout
from sopverify.evidence.chance import Chance, Chances
from sopverify.evidence.finding import Fault
from sopverify.evidence.loop_note import LoopNote
from sopverify.evidence.trace import Stage
from sopverify.evidence.witness import Witness
from sopverify.problem.question import Question

if TYPE_CHECKING:
    from sopverify.calculus.derivation import Derivation
    from sopverify.calculus.term import Term


class Verdict(StrEnum):
    EQUIVALENT = "equivalent"
    NOT_EQUIVALENT = "not_equivalent"
    UNKNOWN = "unknown"


@dataclass(kw_only=True)
class Result:
    """The outcome of comparing two circuits."""

    verdict: Verdict
    reason: str
    """How the verdict was reached, as one sentence."""
    tolerance: float
    exact: bool = False
    """Whether they were proved equivalent with no rounding."""
    lower: float = 0.0
    upper: float = 1.0
    layout: Layout | None = None
    chances: Chances | None = None
    """None without post-selection."""
    faults: tuple[Fault, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    """What to try next, such as the tolerance or the layout that would pass."""
    witness: Witness | None = None
    no_witness_reason: str = ""
    proof: bytes | None = field(default=None, repr=False)
    """The content of a proof file, if one was asked for and found."""
    loops: tuple[LoopNote, ...] = ()
    stages: list[Stage] = field(default_factory=list)
    derivation: Derivation | None = None
    """None unless a trace or a page was asked for."""
    residual: Term | None = None
    question: Question | None = field(default=None, repr=False)
    """None when a side is a term and not a circuit, or when time ran out before alignment."""
    seconds: float = 0.0

    @property
    def suspects(self) -> dict[str, list[int]]:
        return {
            "a": sorted({line for fault in self.faults for line in fault.lines_a}),
            "b": sorted({line for fault in self.faults for line in fault.lines_b}),
        }

    @property
    def success(self) -> dict[str, float | None] | None:
        """Under post-selection, the chance of each side on a maximally mixed input, where it is known."""
        if self.chances is None:
            return None
        return {
            side: chance.value if chance else None for side, chance in zip("ab", self.chances, strict=True)
        }

    def __bool__(self) -> bool:
        """True for "equivalent" alone, so that `assert compare(a, b)` cannot pass by accident."""
        return self.verdict is Verdict.EQUIVALENT


@dataclass(kw_only=True)
class _OfOneCircuit:
    chance: Chance | None = None

    @property
    def success(self) -> float | None:
        """Under post-selection, the chance that a run is kept, where it is known."""
        return self.chance.value if self.chance else None


@dataclass(kw_only=True)
class Reduction(_OfOneCircuit):
    """One circuit as a reduced term."""

    term: Term
    clifford: bool
    fingerprint: str | None
    inputs: tuple[str, ...] = ()
    """The name of each entry of the bra."""
    outputs: tuple[str, ...] = ()
    """The name of each entry of the ket."""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    loops: tuple[LoopNote, ...] = ()
    stages: list[Stage] = field(default_factory=list)
    derivation: Derivation | None = None
    seconds: float = 0.0


@dataclass(kw_only=True)
class Simulation(_OfOneCircuit):
    """An amplitude, or a probability, between two basis states."""

    inputs: dict[str, str]
    """"0" or "1" for each input, by name, in the order in which the user gives them."""
    outputs: dict[str, str]
    """"0", "1" or, for one left open, "-" for each output."""
    probability: float
    amplitude: complex | None = None
    """None when an output is left open or the circuit measures."""
    exact_value: str | None = None
    """The amplitude if there is one, else the probability, as an exact formula."""
    error: float = 0.0
    """A bound on the error of the numbers."""
    warnings: tuple[str, ...] = ()
    loops: tuple[LoopNote, ...] = ()
    stages: list[Stage] = field(default_factory=list)
    seconds: float = 0.0
