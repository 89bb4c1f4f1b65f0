"""An experiment that tells two channels apart."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Operation
from sopverify.structs import dataclass, field


@dataclass(frozen=True)
class Witness:
    """Prepare an input, run either side of a problem, change basis, measure, and look for one event.

    All qubits start in |0>. `prepare` acts on the problem's inputs, numbered from 0, and on `references`
    more qubits numbered after them. `analyse` and `measured` number the problem's outputs from 0, and the
    same references after those.
    """

    kind: Literal["basis", "product", "prepared"]
    """How simple the input is."""
    prepare: tuple[Operation, ...]
    analyse: tuple[Operation, ...]
    measured: tuple[int, ...]
    outcome: tuple[int, ...] | None
    """The event: the measured qubits give these values or, for None, an even number of ones."""
    probability_a: float
    probability_b: float
    references: int = 0
    parameters: Mapping[str, Angle] = field(default_factory=dict)
    error: float = 0.0
    """How far each probability may be off, where that is more than rounding."""
    chances: tuple[float, float] = (1.0, 1.0)
    """Under post-selection, a probability is that of the event in a kept run, divided by one of these."""
