"""Runs both circuits on a few basis inputs, for as long as the state has only a few amplitudes.

That holds for narrow circuits, and for compiled reversible logic of any width. It needs no arrays.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import tee
from random import Random

from sopverify.budget import Budget, TooLarge
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, gate, steps_of
from sopverify.evidence.witness import Witness
from sopverify.fuse.single import Single, single_of
from sopverify.linalg.plain import UNIT, times
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import NamedTuple

_MAX_GATES = 10_000
"""Up to this, all that is rounded or dropped stays below the least error that a witness states."""

_MAX_AMPLITUDES = 64
_NEGLIGIBLE = 2e-14
_RANDOM_INPUTS = 5
_HADAMARD: Single = (math.sqrt(0.5), math.sqrt(0.5), math.sqrt(0.5), -math.sqrt(0.5))
_NOT: Single = (0, 1, 1, 0)

_State = dict[int, complex]
"""The amplitude of each basis state. Bit k stands for the side's output k, and then for its garbage."""


class _Turn(NamedTuple):
    """A one-qubit gate that acts where all its controls are 1. The wires are masks."""

    controls: int
    target: int
    matrix: Single


def basis_witness(problem: Problem, least_gap: float, budget: Budget) -> Witness | None:
    """One that measures the outputs as they are. All zeros go first, since that rules out most hints."""
    if problem.gate_count > _MAX_GATES:
        raise TooLarge("there are too many gates")
    sides, width = (problem.a, problem.b), len(problem.a.inputs)
    random = Random(width)
    numbers = dict.fromkeys(
        [0, (1 << width) - 1, *(random.getrandbits(width) for _ in range(_RANDOM_INPUTS))]
    )
    masks = [{wire: 1 << k for k, wire in enumerate(side.outputs + side.garbage)} for side in sides]
    runs = [tee(_turns(side, mask, budget), len(numbers)) for side, mask in zip(sides, masks, strict=True)]
    for number, *turns in zip(numbers, *runs, strict=True):
        ones = [k for k in range(width) if number >> k & 1]
        first, second = (
            _run(sum(mask[side.inputs[k]] for k in ones), of_side, budget)
            for side, mask, of_side in zip(sides, masks, turns, strict=True)
        )
        budget.spend((3 + len(problem.a.outputs)) * (3 + len(first) + len(second)) / 2)
        measured, values, in_a, in_b = max(_events(problem, first, second), key=_gap)
        if abs(in_a - in_b) > least_gap:
            prepare, outcome = tuple(gate("x", k) for k in ones), tuple(values >> j & 1 for j in measured)
            return Witness("basis", prepare, (), tuple(measured), outcome, min(1.0, in_a), min(1.0, in_b))
    return None


def _turns(side: Dilation, mask_of: dict[int, int], budget: Budget) -> Iterator[_Turn]:
    """One-qubit gates wait, and are multiplied up, until another gate needs their wire."""
    waiting: dict[int, Single] = {}
    for operation in side.gates:
        budget.spend(3)
        if len(operation.qubits) == 1 and not operation.controls:
            wire = operation.qubits[0]
            waiting[wire] = times(single_of(operation.name, operation.angles), waiting.get(wire, UNIT))
            continue
        for wire in operation.qubits:
            if wire in waiting:
                yield _Turn(0, mask_of[wire], waiting.pop(wire))
        for kind, wires, angle, _ in steps_of(operation):
            *others, last = [mask_of[wire] for wire in wires] or [0]
            if kind == PHASE:
                yield _Turn(sum(others), last, (1, 0, 0, cmath.rect(1, angle.phase())))
            elif kind in (FLIP, HADAMARD):
                yield _Turn(sum(others), last, _NOT if kind == FLIP else _HADAMARD)
            else:
                there, back = _Turn(others[0], last, _NOT), _Turn(last, others[0], _NOT)
                yield from (there, back, there)
    yield from (_Turn(0, mask_of[wire], matrix) for wire, matrix in waiting.items())


def _run(start: int, turns: Iterable[_Turn], budget: Budget) -> _State:
    state: _State = {start: 1}
    for controls, target, matrix in turns:
        budget.spend(1 + len(state) / 4)
        if matrix is _NOT:
            state = {k ^ target if k & controls == controls else k: value for k, value in state.items()}
            continue
        a, b, c, d = matrix
        after: _State = {}
        for key, value in state.items():
            if key & controls != controls:
                after[key] = value
                continue
            low, high = key & ~target, key | target
            to_low, to_high = (b, d) if key & target else (a, c)
            if to_low:
                after[low] = after.get(low, 0) + to_low * value
            if to_high:
                after[high] = after.get(high, 0) + to_high * value
        state = {key: value for key, value in after.items() if abs(value) > _NEGLIGIBLE} if b else after
        if len(state) > _MAX_AMPLITUDES:
            raise TooLarge("the state has too many amplitudes")
    return state


_Event = tuple[Sequence[int], int, float, float]
"""Some outputs, their values as a mask, and the probability of those on each side."""


def _events(problem: Problem, first: _State, second: _State) -> Iterator[_Event]:
    """Each outcome of the bits, of all outputs, and of each one alone."""
    outputs = range(len(problem.a.outputs))
    groups: list[Sequence[int]] = [sorted(problem.classical), outputs, *([j] for j in outputs)]
    for measured in groups:
        mask = sum(1 << j for j in measured)
        chances: defaultdict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for side, state in enumerate((first, second)):
            for key, value in state.items():
                chances[key & mask][side] += abs(value) ** 2
        yield from ((measured, values, in_a, in_b) for values, (in_a, in_b) in chances.items())


def _gap(event: _Event) -> float:
    """Rounding must not choose among equals."""
    return round(abs(event[2] - event[3]), 6)
