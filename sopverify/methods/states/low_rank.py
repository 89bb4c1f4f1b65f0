"""Pushes inputs through wide circuits that entangle them only a little."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sopverify.budget import Budget, GaveUp
from sopverify.evidence.finding import Finding
from sopverify.methods.states.chains import Chains
from sopverify.problem.problem import Problem
from sopverify.simulation.blocks import Block, Program
from sopverify.simulation.events import Event, qubit_event
from sopverify.simulation.fusion import programs_of
from sopverify.simulation.miter import Miter
from sopverify.simulation.preparation import amplitudes_of, preparation
from sopverify.simulation.probes import Probe, basis_probes, product_probes, shown_by
from sopverify.simulation.states import first_settling

_ACCURACIES = ((1e-9, 4), (1e-9, 16), (1e-6, 16), (1e-9, 64), (1e-5, 128))
"""The cutoff and the largest bond of each round. A round repeats what the one before could not finish."""

_LEAN = 100
"""How much an aimed input favours outcomes of 1, which make conditions fire."""

_REASON = "Simulating both circuits as matrix product states, on a {} input, gave different outputs."

_Attempt = Callable[["_Round"], Finding]


def low_rank(problem: Problem, tolerance: float, budget: Budget) -> Finding:
    """Refutes by one output or one outcome, at any width. With no inputs, it may also prove."""
    return first_settling(low_rank_findings(problem, tolerance, budget), tolerance)


def low_rank_findings(problem: Problem, tolerance: float, budget: Budget) -> Iterator[Finding]:
    attempts: Iterable[_Attempt] = _attempts(problem, budget)
    for cutoff, max_bond in _ACCURACIES:
        unfinished = []
        for attempt in attempts:
            try:
                yield attempt(_Round(min(cutoff, max(tolerance, 1e-12)), max_bond, budget))
            except GaveUp:
                budget.check()
                unfinished.append(attempt)
        attempts = unfinished


def _attempts(problem: Problem, budget: Budget) -> Iterator[_Attempt]:
    a, b = programs_of(problem, budget)
    width = len(a.inputs)
    if not width and not problem.exact_phase:
        yield partial(_Round.there_and_back, a=a, b=b)
    if a.classical:
        for lean, from_b in ((_LEAN, False), (1, True), (1 / _LEAN, False))[: 3 if width else 2]:
            yield partial(_Round.likely_outcome, a=a, b=b, from_b=from_b, lean=lean)
    for probe in basis_probes(width, 2):
        yield partial(_Round.single_outputs, a=a, b=b, probe=probe)
    generic = next(product_probes(width, 1), Probe("basis", ()))
    if width:
        yield lambda run: run.single_outputs(a, b, run.aimed_probe(a, 1))
        yield partial(_Round.single_outputs, a=a, b=b, probe=generic)
    # Entanglement can hide a fault from every single output, but undoing the circuit brings it back.
    if miter := Miter.of(problem):
        first, second = programs_of(miter.problem, budget)
        yield lambda run: miter.carried_back(run.single_outputs(first, second, generic))


class _Round:
    """The experiments, at one accuracy."""

    def __init__(self, cutoff: float, max_bond: int, budget: Budget) -> None:
        self._new_state = partial(Chains, cutoff, max_bond, budget)
        self._budget = budget

    def _run(
        self,
        blocks: Sequence[Block],
        wanted: Mapping[int, int | None],
        state: Chains | None = None,
        lean: float = 1,
    ) -> tuple[Chains, dict[int, int], float]:
        """Projects each wanted wire, as soon as it is finished, on its value or else on its likelier one.

        A 1 counts `lean` times. Returns the state, the values, and the probability that was projected away.
        """
        state = state or self._new_state()
        last = {wire: position for position, block in enumerate(blocks) for wire in block.moved}
        values: dict[int, int] = {}
        lost = 0.0

        def finish(wires: Iterable[int], position: int) -> None:
            nonlocal lost
            for wire in wires:
                if wire in wanted and last.get(wire, -1) == position and state.size:
                    shares, value = state.density(wire).diagonal().real, wanted[wire]
                    values[wire] = value = int(lean * shares[1] > shares[0]) if value is None else value
                    lost += state.size**2 * float(shares[1 - value])
                    state.project(wire, value)

        finish(wanted, -1)
        for position, block in enumerate(blocks):
            self._budget.check()
            if not state.size:
                break
            state.apply(block)
            finish(block.moved, position)
        return state, values, lost

    def single_outputs(self, a: Program, b: Program, probe: Probe) -> Finding:
        """Compares the density matrix of each output, or all of them at once if they are basis values."""
        a, b = a.after(probe.prepare), b.after(probe.prepare)
        states = [self._run(side.blocks, {})[0] for side in (a, b)]
        first, second = (dict(state.densities()) for state in states)
        blank = np.diag([1.0 + 0j, 0.0])
        pairs = [
            (first.get(p, blank), second.get(q, blank)) for p, q in zip(a.outputs, b.outputs, strict=True)
        ]
        events = [qubit_event(j, *pair, a.outputs[j] in a.classical) for j, pair in enumerate(pairs)]
        event = max(events, key=lambda e: e.gap * (1 if e.analyse else 2), default=Event((), (), (), 1, 1))
        error = _gap_error(a.error + b.error + states[0].error + states[1].error)
        # The chance that any output of A strays from its likelier value is at most the sum of the chances.
        outcome = tuple(int(pair[0][1, 1].real > 0.5) for pair in pairs)
        strays = sum(
            float(pair[0][1 - value, 1 - value].real) for pair, value in zip(pairs, outcome, strict=True)
        )
        doubt = strays + min(
            (float(p[1][v, v].real) for p, v in zip(pairs, outcome, strict=True)), default=1.0
        )
        if doubt < 1e-12:
            event, error = Event((), tuple(range(len(pairs))), outcome, 1.0, 0.0), error + doubt
        return shown_by(_REASON.format(probe.kind), probe, event, error)

    def likely_outcome(self, a: Program, b: Program, from_b: bool, lean: float) -> Finding:
        """Compares the probability of one whole outcome, on the input that makes it likely on one side."""
        probe = self.aimed_probe(b if from_b else a, lean)
        leader, follower = (side.after(probe.prepare) for side in ((b, a) if from_b else (a, b)))
        measured = tuple(j for j, wire in enumerate(a.outputs) if wire in a.classical)
        led, values, _ = self._run(leader.blocks, {leader.outputs[j]: None for j in measured})
        outcome = tuple(values[leader.outputs[j]] for j in measured)
        wanted = {follower.outputs[j]: value for j, value in zip(measured, outcome, strict=True)}
        followed = self._run(follower.blocks, wanted)[0]
        first, second = (followed, led) if from_b else (led, followed)
        event = Event((), measured, outcome, first.size**2, second.size**2)
        error = _gap_error(leader.error + follower.error + led.error + followed.error)
        return shown_by(_REASON.format(probe.kind), probe, event, error)

    def aimed_probe(self, side: Program, lean: float) -> Probe:
        """The product state nearest to what running back from one possible end gives. It is only a guess."""
        if not side.inputs:
            return Probe("basis", ())
        forward = side.after(next(product_probes(len(side.inputs), 1)).prepare)
        wires = {wire for block in forward.blocks for wire in block.touched}
        end, _, _ = self._run(forward.blocks, dict.fromkeys(wires), lean=lean)
        start, _, _ = self._run(side.inverse_blocks(), dict.fromkeys(wires.difference(side.inputs), 0), end)
        vectors = [np.linalg.eigh(start.density(wire))[1][:, 1] for wire in side.inputs]
        gates = tuple(
            g for qubit, vector in enumerate(vectors) for g in preparation(amplitudes_of(vector), [qubit])
        )
        return Probe("basis" if all(g.name == "x" for g in gates) else "product", gates)

    def there_and_back(self, a: Program, b: Program) -> Finding:
        """Runs one side and undoes the other. If that surely gives |0...0>, their outputs are the same."""
        forward, back = sorted((a, b), key=lambda side: -len(_garbage(side)))
        if _garbage(back):
            return Finding()
        name = dict(zip(back.outputs, forward.outputs, strict=True))
        undo = [_renamed(block, name) for block in back.inverse_blocks()]
        state, _, lost = self._run(forward.blocks + undo, dict.fromkeys(forward.outputs, 0))
        # The trace distance from a pure state is at most the root of the chance of failing its test.
        upper = lost**0.5 + _gap_error(a.error + b.error + state.error) + 1e-15
        reason = "Running one circuit on the all-zero state and undoing the other gave that state back."
        return Finding(reason, upper=min(1.0, upper))


def _garbage(program: Program) -> set[int]:
    return {wire for block in program.blocks for wire in block.touched}.difference(program.outputs)


def _renamed(block: Block, name: Mapping[int, int]) -> Block:
    wires, moved = (tuple(name[wire] for wire in group) for group in (block.wires, block.moved))
    return Block(wires, block.matrix, moved, tuple((name[wire], value) for wire, value in block.controls))


def _gap_error(state_error: float) -> float:
    return state_error * (2 + state_error) + 1e-14
