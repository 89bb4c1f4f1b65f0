"""A problem together with its way back to the user's circuits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sopverify.circuit.model import Circuit, Layout
from sopverify.evidence.chance import Chances
from sopverify.problem.problem import Problem


class Port(NamedTuple):
    """Where a circuit holds one output at its end. A "zero" is a 0 that the circuit does not have."""

    kind: Literal["qubit", "bit", "zero"]
    position: int = -1


ZERO_PORT = Port("zero")


@dataclass
class Remarks:
    """What matching has to tell the user, each as a sentence."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Side:
    """One circuit, and where it has the problem's inputs and outputs.

    A layout may name idle qubits beyond `circuit.qubit_count`. Qubits that are not inputs start in |0>.
    """

    circuit: Circuit
    inputs: tuple[int, ...]
    outputs: tuple[Port, ...]
    selected: Mapping[int, int] = field(default_factory=dict)
    """The value that post-selection demands of some bits."""


@dataclass(frozen=True)
class Question:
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
