"""Post-selected maps of few qubits, as arrays of Kraus operators."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.circuit.gates import steps_of
from sopverify.circuit.matrices import STEP_ROUNDING, Array, apply_step
from sopverify.evidence.finding import Finding
from sopverify.linalg.rounding import above, below, dot_error
from sopverify.methods.method import Task
from sopverify.problem.problem import Dilation, Problem
from sopverify.simulation.diamond import KrausPair, first_bounds, narrowing_bounds
from sopverify.structs import NamedTuple

_MAX_AXES = 23
"""An array of 128 MB, of which a step makes a copy."""
_AMPLITUDES_PER_WORK = 100
_NARROWING_ROUNDS = 60


class KeptRuns(NamedTuple):
    """The map of the kept runs on half of a maximally entangled state, before it is divided by anything."""

    vector: Array
    """It has an axis for each output, then one for the input and one for the garbage."""
    error: float
    """A bound on the norm of its error."""

    @property
    def norm_range(self) -> tuple[float, float]:
        """Bounds on the square root of the chance."""
        norm = math.sqrt(np.vdot(self.vector, self.vector).real)
        error = above(self.error + norm * dot_error(self.vector.size), 3)
        return max(0.0, below(norm - error)), above(norm + error)

    @property
    def chance(self) -> float:
        return float(np.vdot(self.vector, self.vector).real)

    def divided(self) -> Array:
        """The Kraus operators, divided by the root of the chance."""
        kraus: Array = self.vector * math.sqrt(self.vector.shape[-2] / self.chance)
        return kraus

    @property
    def divided_error(self) -> float:
        """How far the map of `divided` may be from the true one, in half the diamond norm.

        Unit vectors along v and w are at most η = 2‖v − w‖/‖v‖ apart, and the computed norm adds its own
        error. The operators are √d times those, so the maps are at most √d·(√d·η) apart.
        """
        least, most = self.norm_range
        if not least:
            raise DoesNotApply("the chance of success is lost in rounding")
        return above(self.vector.shape[-2] * 2 * (most - least) / least, 4)


def kept_runs(dilation: Dilation, budget: Budget) -> KeptRuns:
    """A zero wire joins the array at its first gate, and a selected one leaves after its last."""
    count, selected = len(dilation.inputs), dict(dilation.selected)
    if count + len(dilation.wires) - len(selected) > _MAX_AXES or 2 * count > _MAX_AXES:
        raise TooLarge("the arrays would be too large")
    if any(angle.parameters for gate in dilation.gates for angle in gate.angles):
        raise DoesNotApply("an array cannot hold a free parameter")
    last_gate = {wire: index for index, gate in enumerate(dilation.gates) for wire in gate.qubits}
    wires = list(dilation.inputs)
    state = np.eye(1 << count, dtype=np.complex128).reshape((2,) * count + (-1,)) * 2.0 ** (-count / 2)

    def join(wire: int) -> None:
        nonlocal state
        if wire not in wires:
            if len(wires) + count >= _MAX_AXES:
                raise TooLarge("the arrays would be too large")
            state = np.stack([state, np.zeros_like(state)])
            wires.insert(0, wire)

    def leave(wire: int) -> None:
        nonlocal state
        join(wire)
        state = state.take(selected.pop(wire), axis=wires.index(wire))
        wires.remove(wire)

    step_count = 1
    for index, gate in enumerate(dilation.gates):
        for wire in gate.qubits:
            join(wire)
        for step in steps_of(gate._replace(qubits=tuple(map(wires.index, gate.qubits)))):
            budget.spend(10 + state.size / _AMPLITUDES_PER_WORK)
            apply_step(state, step)
            step_count += 1
        for wire in gate.qubits:
            if wire in selected and last_gate[wire] == index:
                leave(wire)
    for wire in list(selected):
        leave(wire)
    for wire in dilation.outputs:
        join(wire)
    garbage = [axis for axis, wire in enumerate(wires) if wire not in dilation.outputs]
    state = state.transpose([*map(wires.index, dilation.outputs), len(wires), *garbage])
    # Neither a step nor a projection lengthens the vector, or the error that it has so far.
    return KeptRuns(
        state.reshape((2,) * len(dilation.outputs) + (1 << count, -1)), STEP_ROUNDING * step_count
    )


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    problem = task.problem
    runs = [kept_runs(side, budget) for side in (problem.a, problem.b)]
    error, size = sum(side.divided_error for side in runs), 1 << len(problem.a.inputs)
    # Divided by this, neither map raises a trace, which the bounds for channels assume. They scale with it.
    gain = min(size, max(1.0, *(above(side.norm_range[0] ** -2, 4) for side in runs)))
    a, b = (_by_classical_outputs(side.divided() / math.sqrt(gain), problem) for side in runs)
    pairs = [KrausPair(a, b, error / gain)]
    narrowing = islice(narrowing_bounds(lambda: pairs, size, budget), _NARROWING_ROUNDS)
    for bounds in chain([first_bounds(pairs, budget)], narrowing):
        yield Finding(
            "The kept runs were worked out as dense arrays.",
            lower=min(1.0, max(0.0, below(bounds.lower * gain))),
            upper=min(1.0, above(bounds.upper * gain)),
        )


def _by_classical_outputs(kraus: Array, problem: Problem) -> Array:
    """With the axes (classical outputs, other outputs, input, garbage)."""
    classical = sorted(problem.classical)
    ordered = np.moveaxis(kraus, classical, range(len(classical)))
    return ordered.reshape(1 << len(classical), -1, *kraus.shape[-2:])
