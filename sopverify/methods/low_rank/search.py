"""Pushes inputs through wide circuits that entangle them only a little."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sopverify.budget import Budget
from sopverify.evidence.finding import Finding
from sopverify.linalg.rounding import above, gap_error
from sopverify.methods.low_rank.chains import Chains
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from sopverify.problem.undoing import undone_exactly
from sopverify.simulation.events import qubit_event
from sopverify.simulation.experiments import with_growing_limits
from sopverify.simulation.fusion import recipes_of
from sopverify.simulation.preparation import amplitudes_of, preparation
from sopverify.simulation.probes import Event, Probe, basis_probes, product_probes, shown_by
from sopverify.simulation.recipes import Action, Recipe

_ACCURACIES = ((1e-9, 4), (1e-9, 16), (1e-6, 16), (1e-9, 64), (1e-5, 128))
"""The cutoff and the largest bond of each round. A round repeats what the one before could not finish."""

_LEAN = 100
"""How much an aimed input favours outcomes of 1, which make conditions fire."""

_REASON = "Simulating both circuits as matrix product states, on a {} input, gave different outputs."

_Experiment = Callable[["_Round"], Finding | None]


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """Refutes by one output or one outcome. With no inputs, it may also prove."""
    rounds = (_Round(min(cutoff, max(task.tolerance, 1e-12)), bond, budget) for cutoff, bond in _ACCURACIES)
    return with_growing_limits(_experiments(task.problem, budget), rounds)


def _experiments(problem: Problem, budget: Budget) -> Iterator[_Experiment]:
    a, b = recipes_of(problem, budget)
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
    if undoing := undone_exactly(problem, budget):
        first, second = recipes_of(undoing.problem, budget)
        yield lambda run: undoing.carried_back(run.single_outputs(first, second, generic))


class _Round:
    """The experiments, at one accuracy."""

    def __init__(self, cutoff: float, max_bond: int, budget: Budget) -> None:
        self._new_state = partial(Chains, cutoff, max_bond, budget)

    def _run(
        self,
        actions: Sequence[Action],
        wanted: Mapping[int, int | None],
        state: Chains | None = None,
        lean: float = 1,
    ) -> tuple[Chains, dict[int, int], float]:
        """Projects each wanted wire, as soon as it is finished, on its value or else on its likelier one.

        A 1 counts `lean` times. Returns the state, the values, and the probability that was projected away.
        """
        state = state or self._new_state()
        last = {wire: position for position, action in enumerate(actions) for wire in action.moved}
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
        for position, action in enumerate(actions):
            if not state.size:
                break
            state.apply(action)
            finish(action.moved, position)
        return state, values, lost

    def single_outputs(self, a: Recipe, b: Recipe, probe: Probe) -> Finding | None:
        """Compares the density matrix of each output, or all of them at once if they are basis values."""
        a, b = a.after(probe.prepare), b.after(probe.prepare)
        states = [self._run(side.actions, {})[0] for side in (a, b)]
        first, second = (dict(state.densities()) for state in states)
        blank = np.diag([1.0 + 0j, 0.0])
        pairs = [
            (first.get(p, blank), second.get(q, blank)) for p, q in zip(a.outputs, b.outputs, strict=True)
        ]
        events = [qubit_event(j, *pair, a.outputs[j] in a.classical) for j, pair in enumerate(pairs)]
        event = max(events, key=lambda e: e.gap * (1 if e.analyse else 2), default=Event((), (), (), 1, 1))
        error = _gap_error((a, b), states)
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

    def likely_outcome(self, a: Recipe, b: Recipe, from_b: bool, lean: float) -> Finding | None:
        """Compares the probability of one whole outcome, on the input that makes it likely on one side."""
        probe = self.aimed_probe(b if from_b else a, lean)
        leader, follower = (side.after(probe.prepare) for side in ((b, a) if from_b else (a, b)))
        measured = tuple(j for j, wire in enumerate(a.outputs) if wire in a.classical)
        led, values, _ = self._run(leader.actions, {leader.outputs[j]: None for j in measured})
        outcome = tuple(values[leader.outputs[j]] for j in measured)
        wanted = {follower.outputs[j]: value for j, value in zip(measured, outcome, strict=True)}
        followed = self._run(follower.actions, wanted)[0]
        first, second = (followed, led) if from_b else (led, followed)
        event = Event((), measured, outcome, first.size**2, second.size**2)
        error = _gap_error((leader, follower), (led, followed))
        return shown_by(_REASON.format(probe.kind), probe, event, error)

    def aimed_probe(self, side: Recipe, lean: float) -> Probe:
        """The product state nearest to what running back from one possible end gives. It is only a guess."""
        if not side.inputs:
            return Probe("basis", ())
        forward = side.after(next(product_probes(len(side.inputs), 1)).prepare)
        wires = {wire for action in forward.actions for wire in action.touched}
        end, _, _ = self._run(forward.actions, dict.fromkeys(wires), lean=lean)
        start, _, _ = self._run(side.inverse_actions(), dict.fromkeys(wires.difference(side.inputs), 0), end)
        vectors = [np.linalg.eigh(start.density(wire))[1][:, 1] for wire in side.inputs]
        gates = tuple(
            g for qubit, vector in enumerate(vectors) for g in preparation(amplitudes_of(vector), [qubit])
        )
        return Probe("basis" if all(g.name == "x" for g in gates) else "product", gates)

    def there_and_back(self, a: Recipe, b: Recipe) -> Finding | None:
        """Runs one side and undoes the other. If that surely gives |0...0>, their outputs are the same."""
        forward, back = sorted((a, b), key=lambda side: -len(_garbage(side)))
        if _garbage(back):
            return None
        name = dict(zip(back.outputs, forward.outputs, strict=True))
        undo = [_renamed(action, name) for action in back.inverse_actions()]
        state, _, lost = self._run(forward.actions + undo, dict.fromkeys(forward.outputs, 0))
        # The trace distance from a pure state is at most the root of the chance of failing its test.
        upper = above(lost**0.5, 4 * len(a.outputs)) + _gap_error((a, b), [state])
        reason = "Running one circuit on the all-zero state and undoing the other gave that state back."
        return Finding(reason, upper=min(1.0, upper))


def _garbage(recipe: Recipe) -> set[int]:
    return {wire for action in recipe.actions for wire in action.touched}.difference(recipe.outputs)


def _renamed(action: Action, name: Mapping[int, int]) -> Action:
    wires, moved = (tuple(name[wire] for wire in group) for group in (action.wires, action.moved))
    return Action(wires, action.matrix, moved, tuple((name[wire], value) for wire, value in action.controls))


def _gap_error(recipes: Iterable[Recipe], states: Iterable[Chains]) -> float:
    return gap_error(2 * sum(recipe.error for recipe in recipes) + sum(state.error for state in states))
