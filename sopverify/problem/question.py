"""A problem together with its way back to the user's circuits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from sopverify.circuit.model import Circuit, Layout
from sopverify.problem.problem import Problem


class Port(NamedTuple):
    """Where a circuit holds one output at its end. A "zero" is a 0 that the circuit does not have."""

    kind: Literal["qubit", "bit", "zero"]
    position: int = -1


@dataclass(frozen=True)
class Side:
    """One circuit, and where it has the problem's inputs and outputs.

    A layout may name idle qubits beyond `circuit.qubit_count`. Qubits that are not inputs start in |0>.
    """

    circuit: Circuit
    inputs: tuple[int, ...]
    outputs: tuple[Port, ...]


@dataclass(frozen=True)
class Question:
    problem: Problem
    a: Side
    b: Side
    layout: Layout
    """The qubit of B on which each matched qubit of A starts and ends."""
    assumptions: tuple[str, ...] = ()
    """The defaults and options that had an effect, each as a sentence."""
