"""The answers about a single circuit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sopverify.evidence.chance import Chance
from sopverify.evidence.loop_note import LoopNote
from sopverify.evidence.trace import Stage
from sopverify.structs import dataclass, field

if TYPE_CHECKING:
    from sopverify.calculus.derivation import Derivation
    from sopverify.calculus.term import Term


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
