"""The answer to a comparison."""

from __future__ import annotations

from enum import StrEnum
from typing import TYPE_CHECKING

from sopverify.circuit.model import Layout
from sopverify.evidence.chance import Chances
from sopverify.evidence.finding import Fault
from sopverify.evidence.trace import Stage
from sopverify.problem.question import Question
from sopverify.structs import dataclass, field

if TYPE_CHECKING:
    from sopverify.calculus.derivation import Derivation
    from sopverify.calculus.term import Term
    from sopverify.evidence.loop_note import LoopNote
    from sopverify.evidence.witness import Witness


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
