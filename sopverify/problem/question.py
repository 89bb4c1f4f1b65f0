"""A problem together with its way back to the user's circuits."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from sopverify.circuit.model import Circuit, Layout
from sopverify.evidence.chance import Chances
from sopverify.problem.problem import Problem
from sopverify.structs import NamedTuple, dataclass


class Port(NamedTuple):
    """Where a circuit holds one output at its end. A "zero" is a 0 that the circuit does not have."""

    kind: Literal["qubit", "bit", "zero"]
    position: int = -1


ZERO_PORT = Port("zero")


class Remarks:
    """What matching has to tell the user, each as a sentence."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []


class Side(NamedTuple):
    """One circuit, and where it has the problem's inputs and outputs.

    A layout may name idle qubits beyond `circuit.qubit_count`. Qubits that are not inputs start in |0>.
    """

    circuit: Circuit
    inputs: tuple[int, ...]
    outputs: tuple[Port, ...]
    selected: Mapping[int, int]
    """The value that post-selection demands of some bits."""


@dataclass(frozen=True)
class Question:
    """What matching made of two circuits and the options."""

    problem: Problem
    a: Side
    b: Side
    layout: Layout
    """The qubit of B on which each matched qubit of A starts and ends."""
    assumptions: tuple[str, ...] = ()
    """The defaults and options that had an effect, each as a sentence."""
    warnings: tuple[str, ...] = ()
    """The defaults that could let a broken compilation pass, each with the option that settles it."""
    chances: Chances | None = None
    """Those of a post-selection that was replaced by gates, and so is not in the problem."""
