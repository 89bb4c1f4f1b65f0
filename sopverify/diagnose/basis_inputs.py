"""Runs both circuits on a few basis inputs, for as long as few qubits are entangled at a time.

That holds for narrow circuits, and for compiled reversible logic of any width. It needs no arrays.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, tee
from random import Random

from sopverify.budget import SECOND, Budget, GaveUp, TooLarge
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, steps_of
from sopverify.evidence.witness import Witness
from sopverify.fuse.single import SINGLE_ROUNDING, Single, single_of
from sopverify.linalg.plain import UNIT, times
from sopverify.problem.problem import Dilation, Problem
from sopverify.simulation.probes import Event, pauli_probe
from sopverify.structs import NamedTuple

CLEAR_GAP = 0.1

_LEAST_WORK = 0.005 * SECOND
_PASS = 10
"""The work for each gate, of one run."""
_PASSES_FOR_LOGIC = 5
_MAX_AMPLITUDES = 64
_NEGLIGIBLE = 1e-11
_RANDOM_INPUTS = 5
_CLEARER = 1e-6
_FOR_A_CLEARER = 0.002 * SECOND
_HADAMARD: Single = (math.sqrt(0.5), math.sqrt(0.5), math.sqrt(0.5), -math.sqrt(0.5))
_NOT: Single = (0, 1, 1, 0)


class _Turn(NamedTuple):
    """A one-qubit gate that acts where all its controls are 1. Each wire is a mask with one bit."""

    controls: Sequence[int]
    target: int
    matrix: Single


def basis_witness(problem: Problem, tolerance: float, budget: Budget) -> Witness | None:
    """A clear one that measures the outputs as they are. Where runs are quick, the clearest of several."""
    best, least_gap, enough = None, max(CLEAR_GAP, tolerance), budget.spent + _FOR_A_CLEARER
    with suppress(GaveUp):
        for values, first, second in _runs(problem, budget):
            event = _best_event(problem, first, second, budget)
            # A probability moves by at most twice as much as its state does.
            error = 2 * (first.error + second.error + SINGLE_ROUNDING * problem.gate_count)
            if event.gap > least_gap + error + _CLEARER:
                best, least_gap = pauli_probe("z" * len(values), values).witness(event, error), event.gap
            if least_gap > 1 - _CLEARER or (best and budget.spent > enough):
                break
    return best


def differ_in_weight(problem: Problem, tolerance: float, budget: Budget) -> bool:
    """Whether, from all zeros or all ones, some number of ones is clearly likelier on one side.

    Permuting the qubits of a unitary changes neither those inputs nor that number.
    """
    with suppress(GaveUp):
        for _, *states in islice(_runs(problem, budget), 2):
            gaps: defaultdict[int, float] = defaultdict(float)
            for sign, state in zip((1, -1), states, strict=True):
                for key, value in state.amplitudes.items():
                    gaps[key.bit_count()] += sign * abs(value) ** 2
            if max(gaps.values()) > max(CLEAR_GAP, tolerance):
                return True
    return False


def _runs(problem: Problem, budget: Budget) -> Iterator[tuple[list[int], _State, _State]]:
    """Each input with its two outputs. All zeros go first, since that rules out most hints, then all ones."""
    if problem.postselects or problem.parameters:
        return
    passes = _PASSES_FOR_LOGIC if problem.is_reversible_logic else 1
    budget = budget.share(_LEAST_WORK + passes * _PASS * problem.gate_count)
    sides, width = (problem.a, problem.b), len(problem.a.inputs)
    random = Random(width)
    drawn = [random.getrandbits(width) for _ in range(_RANDOM_INPUTS)]
    numbers = dict.fromkeys([0, (1 << width) - 1, *drawn])
    masks = [{wire: 1 << k for k, wire in enumerate(side.outputs + side.garbage)} for side in sides]
    runs = [tee(_turns(side, mask, budget), len(numbers)) for side, mask in zip(sides, masks, strict=True)]
    for number, *turns in zip(numbers, *runs, strict=True):
        values = [number >> k & 1 for k in range(width)]
        first, second = (
            _State(sum(mask[wire] * value for wire, value in zip(side.inputs, values, strict=True)), budget)
            for side, mask in zip(sides, masks, strict=True)
        )
        first.run(turns[0])
        second.run(turns[1])
        yield values, first, second


def _turns(side: Dilation, mask_of: dict[int, int], budget: Budget) -> Iterator[_Turn]:
    """Each run of one-qubit gates is multiplied up, once for all inputs."""
    runs: dict[int, Single] = {}
    for operation in side.gates:
        budget.spend(3)
        wires = [mask_of[wire] for wire in operation.qubits]
        if len(wires) == 1 and not operation.controls:
            runs[wires[0]] = times(single_of(operation.name, operation.angles), runs.get(wires[0], UNIT))
            continue
        yield from [_Turn((), wire, runs.pop(wire)) for wire in wires if wire in runs]
        if operation.name == "x" and all(operation.controls):
            yield _Turn(wires[:-1], wires[-1], _NOT)
            continue
        for kind, qubits, angle, _ in filter(lambda step: step.qubits, steps_of(operation)):
            *others, last = [mask_of[wire] for wire in qubits]
            if kind == PHASE:
                yield _Turn(others, last, (1, 0, 0, cmath.rect(1, angle.phase())))
            elif kind in (FLIP, HADAMARD):
                yield _Turn(others, last, _NOT if kind == FLIP else _HADAMARD)
            else:
                there, back = _Turn(others, last, _NOT), _Turn([last], others[0], _NOT)
                yield from (there, back, there)
    yield from (_Turn((), wire, matrix) for wire, matrix in runs.items())


class _State:
    """Some amplitudes, and then a gate that waits on each wire. Only entangled wires add to their number.

    Bit k of a key stands for the side's output k, and the garbage follows.
    """

    def __init__(self, start: int, budget: Budget) -> None:
        self.amplitudes: dict[int, complex] = {start: 1}
        self.error = 0.0
        """The sum of what was dropped or rounded."""
        self._waiting: dict[int, Single] = {}
        self._budget = budget

    def run(self, turns: Iterable[_Turn]) -> None:
        """At the end no gate waits."""
        waiting = self._waiting
        for controls, target, matrix in turns:
            self.error += SINGLE_ROUNDING
            every = sum(controls)
            self._catch_up(controls)
            firing = {key & every == every for key in self.amplitudes} if controls else {True}
            if len(firing) == 2:
                self._catch_up([target])
                self._apply(every, target, matrix)
                for wire in (*controls, target):
                    self._set_apart(wire)
            elif True in firing:
                waiting[target] = times(matrix, waiting.get(target, UNIT))
        self._catch_up(list(waiting))

    def _catch_up(self, wires: Iterable[int]) -> None:
        self._budget.spend(2)
        for wire in wires:
            if matrix := self._waiting.pop(wire, None):
                self._apply(0, wire, matrix)

    def _apply(self, controls: int, target: int, matrix: Single) -> None:
        self._budget.spend(2 + len(self.amplitudes))
        a, b, c, d = matrix
        after: dict[int, complex] = {}
        for key, value in self.amplitudes.items():
            if key & controls != controls:
                after[key] = value
                continue
            low, high = key & ~target, key | target
            to_low, to_high = (b, d) if key & target else (a, c)
            after[low] = after.get(low, 0) + to_low * value
            after[high] = after.get(high, 0) + to_high * value
        self.amplitudes = {}
        for key, value in after.items():
            if (size := abs(value)) > _NEGLIGIBLE:
                self.amplitudes[key] = value
            else:
                self.error += size
        if len(self.amplitudes) > _MAX_AMPLITUDES:
            raise TooLarge("the state has too many amplitudes")

    def _set_apart(self, wire: int) -> None:
        """If the wire is in a superposition of its own, it goes back to |0>, and a gate waits instead."""
        amplitudes = self.amplitudes
        some = max(amplitudes, key=lambda key: abs(amplitudes[key]))
        if some ^ wire not in amplitudes:
            return
        self._budget.spend(2 + len(amplitudes) / 2)
        low, high = amplitudes[some & ~wire], amplitudes[some | wire]
        length = math.hypot(abs(low), abs(high))
        low, high = low / length, high / length
        for key in amplitudes:
            if abs(low * amplitudes.get(key | wire, 0) - high * amplitudes.get(key & ~wire, 0)) > _NEGLIGIBLE:
                return
        self._apply(0, wire, (low.conjugate(), high.conjugate(), -high, low))
        self._waiting[wire] = (low, -high.conjugate(), high, low.conjugate())


def _best_event(problem: Problem, first: _State, second: _State, budget: Budget) -> Event:
    """An outcome of the bits, of all outputs, or of one alone. Rounding does not choose among equals."""
    outputs = tuple(range(len(problem.a.outputs)))
    budget.spend((2 + len(outputs)) * (3 + len(first.amplitudes) + len(second.amplitudes)) / 2)
    best = Event((), (), (), 1.0, 1.0)
    for measured in (tuple(sorted(problem.classical)), outputs, *zip(outputs, strict=True)):
        mask = sum(1 << j for j in measured)
        chances: defaultdict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
        for side, state in enumerate((first, second)):
            for key, value in state.amplitudes.items():
                chances[key & mask][side] += abs(value) ** 2
        for values, (in_a, in_b) in chances.items():
            if abs(in_a - in_b) > best.gap + _CLEARER:
                best = Event((), measured, tuple(values >> j & 1 for j in measured), in_a, in_b)
    return best
