"""What one method found out. A finding is never a verdict."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from sopverify.circuit.angle import Angle
from sopverify.evidence.trace import Stage
from sopverify.structs import dataclass, field

if TYPE_CHECKING:
    from sopverify.calculus.term import Term
    from sopverify.evidence.witness import Witness


@dataclass(frozen=True)
class Fault:
    """A place where the circuits part. It guides the user and proves nothing."""

    lines_a: tuple[int, ...]
    lines_b: tuple[int, ...]
    qubits: tuple[str, ...] = ()
    description: str = ""
    """The leftover operator in plain words, where it is simple: "an extra rz(0.02) on q[7]"."""
    is_guess: bool = False
    """Whether so little matched that this may just be where the circuits begin to be written differently."""
    is_pinned: bool = False
    """Whether the difference was traced to single gates, and not just to a place where it fits."""


@dataclass
class Finding:
    """Proved bounds on the distance of a problem, with every rounding already counted in."""

    reason: str = ""
    """How the bounds were proved, as one sentence for the user."""
    lower: float = 0.0
    upper: float = 1.0
    """0.0 only after an exact proof."""
    differs: bool = False
    """Whether exact arithmetic showed that the distance is not 0, however small `lower` is."""
    witness: Witness | None = None
    faults: tuple[Fault, ...] = ()
    stages: list[Stage] = field(default_factory=list)
    residual: Term | None = None
    """What the rules left of the term."""
    parameters: Mapping[str, Angle] = field(default_factory=dict)
    """The values at which `lower` was found, if it was found at a sample."""
    hint: str = ""

    def proves(self, tolerance: float) -> bool:
        return self.upper <= tolerance

    def refutes(self, tolerance: float) -> bool:
        return self.lower > tolerance or (self.differs and tolerance == 0)

    def settles(self, tolerance: float) -> bool:
        return self.proves(tolerance) or self.refutes(tolerance)
