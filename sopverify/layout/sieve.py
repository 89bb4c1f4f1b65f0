"""Rules out layouts in bulk, by experiments whose outcome depends on only a part of the layout.

Put some inputs of A in states of their own, and all others in one *background* state. What B gets then
depends only on where those few inputs start, and on which qubits take input at all; if the background is
|0>, the state of a spare qubit, not even on that.

The sieve places one input after another, and keeps the largest gap seen for each output and each end. Once
no assignment of ends keeps all gaps within the tolerance, every layout with those starts is ruled out.
Layouts that differ by an exchange of idle qubits are equally good, so one stands for them all.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations, islice
from random import Random

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget, TooLarge
from sopverify.layout.assignment import assignments, least_worst
from sopverify.layout.clusters import ONE, ZERO, State
from sopverify.layout.experiments import Experiments
from sopverify.layout.pullbacks import Reals
from sopverify.structs import NamedTuple

_MAX_CHOICES = 64
"""Of the qubits that take input. With more, only the background |0> is used."""
_MAX_TABLE = 1 << 25
"""In bits."""


class _Contrast(NamedTuple):
    background: State
    mark: State


_ANY = State(2.1, 4.0)
_BASIS = (_Contrast(ONE, ZERO), _Contrast(ZERO, ONE))
_TILTED = (_Contrast(State(0.45, 0.8), _ANY), _Contrast(State(1.3, 0.35), _ANY))
"""Near an axis, so that a long product of Z, or of X, still has an expectation."""


class _Pass(NamedTuple):
    contrasts: tuple[_Contrast, ...]
    max_survivors: int
    max_dead_ends: int
    """For each input, of the placings that pass and then lead nowhere."""


_QUICK = _Pass(_BASIS, 2, 3)
"""Basis states are by far the cheapest to run, and tell all about arithmetic."""
_THOROUGH = _Pass((*_BASIS, _Contrast(ZERO, _ANY), *_TILTED), 48, 8)


class Survivor(NamedTuple):
    """The qubit of B for each input of A, and for each output, as far as the options make them matter."""

    starts: dict[int, int]
    ends: dict[int, int]


class Sieve:
    def __init__(self, experiments: Experiments, tolerance: float, budget: Budget) -> None:
        self._experiments, self._tolerance, self._budget = experiments, tolerance, budget
        self._inputs = experiments.inputs
        self.lower = 1.0
        """Holds under every layout that `survivors` has passed over, and exceeds the tolerance."""

    def survivors(self) -> Iterator[Survivor]:
        """Every layout that is not ruled out. Raises TooLarge where the experiments tell too little."""
        gaps = self._experiments.gaps({}, {}, self._budget, at_any_cost=True)
        if self._rules_out(gaps):
            return
        choices = self._choices()
        with suppress(TooLarge):
            yield from self._sifted(_QUICK, choices, gaps)
            return
        yield from self._sifted(_THOROUGH, choices, gaps)

    def _sifted(self, way: _Pass, choices: list[list[int]] | None, from_zeros: Reals) -> Iterator[Survivor]:
        dead_ends = survivors = 0
        contrasts = [one for one in way.contrasts if choices is not None or one.background == ZERO]
        for places in [self._experiments.starts] if choices is None else choices:
            gaps: Reals | None = from_zeros
            for background, _ in (_BASIS[0], *_TILTED) if choices is not None else ():
                if gaps is not None:
                    gaps = self._after(gaps, background, {}, {}, places, at_any_cost=way is _THOROUGH)
            for survivor in () if gaps is None else self._placings(places, contrasts, gaps):
                dead_ends, survivors = dead_ends + (not survivor), survivors + bool(survivor)
                if dead_ends > way.max_dead_ends * (len(self._inputs) + 4) or survivors > way.max_survivors:
                    raise TooLarge("too many layouts look alike")
                if survivor:
                    yield survivor

    def _after(
        self,
        gaps: Reals,
        background: State,
        states: dict[int, State],
        placed: dict[int, int],
        places: list[int],
        at_any_cost: bool = False,
    ) -> Reals | None:
        """The gaps after one more experiment, or None if those rule out the placing."""
        gaps = np.maximum(gaps, self._gaps(background, states, placed, places, at_any_cost))
        return None if self._rules_out(gaps) else gaps

    def _gaps(
        self,
        background: State,
        states: dict[int, State],
        placed: dict[int, int],
        places: list[int],
        at_any_cost: bool = False,
    ) -> Reals:
        in_a = dict.fromkeys(self._inputs, background) | states
        in_b = dict.fromkeys(places, background) | {placed[qubit]: state for qubit, state in states.items()}
        return self._experiments.gaps(in_a, in_b, self._budget, at_any_cost)

    def _rules_out(self, gaps: Reals) -> bool:
        self._budget.spend(8)
        bound = float(gaps.min(1).max())
        return self._counts(
            bound if bound >= self.lower else least_worst(gaps, self._tolerance, self._budget)
        )

    def _counts(self, bound: float) -> bool:
        """Whether a lower bound rules out its layouts. If so, it is kept."""
        if bound > self._tolerance:
            self.lower = min(self.lower, bound)
        return bound > self._tolerance

    def _choices(self) -> list[list[int]] | None:
        """Each set of qubits of B that could take the inputs, or None if there are many."""
        count, starts = len(self._inputs), self._experiments.starts
        if count in (0, len(starts)):
            return [starts[:count]]
        busy = [place for place in starts if place not in self._experiments.idle_starts]
        idle = starts[len(busy) :]
        if math.comb(len(busy), count) > _MAX_CHOICES:
            return None
        most_idle = min(len(idle), sum(map(self._may_be_idle, self._inputs))) if idle else 0
        choices = chain.from_iterable(
            ([*chosen, *idle[:used]] for chosen in combinations(busy, count - used))
            for used in range(most_idle + 1)
        )
        listed = list(islice(choices, _MAX_CHOICES + 1))
        return listed if len(listed) <= _MAX_CHOICES else None

    def _may_be_idle(self, qubit: int) -> bool:
        bounds = (self._experiments.bound_if_idle(qubit, *one, self._budget) for one in _THOROUGH.contrasts)
        return not any(map(self._counts, bounds))

    def _placings(
        self, places: list[int], contrasts: Sequence[_Contrast], gaps: Reals
    ) -> Iterator[Survivor | None]:
        """Depth first, with a None for each dead end."""
        fits = self._table(places, contrasts)
        levels = [(dict[int, int](), gaps, self._extensions({}, places, gaps, fits))]
        while levels:
            placed, gaps, extensions = levels[-1]
            if len(placed) == len(self._inputs):
                yield from self._endings(placed, gaps)
            for longer in extensions:
                if (passed := self._tested(longer, places, contrasts, gaps)) is not None:
                    levels.append((longer, passed, self._extensions(longer, places, passed, fits)))
                    break
            else:
                levels.pop()
                yield None

    def _table(self, places: list[int], contrasts: Sequence[_Contrast]) -> NDArray[np.uint8] | None:
        """By input, start and output: the ends that fit when that input alone is marked, as packed bits."""
        outputs, ends = self._experiments.outputs, self._experiments.ends
        if not 0 < len(self._inputs) * len(places) * len(outputs) * len(ends) <= _MAX_TABLE:
            return None

        def fitting(qubit: int, place: int) -> NDArray[np.uint8]:
            fits = np.ones((len(outputs), len(ends)), dtype=np.bool_)
            for background, mark in contrasts:
                if fits.any(1).all():
                    fits &= self._gaps(background, {qubit: mark}, {qubit: place}, places) <= self._tolerance
            return np.packbits(fits, -1)

        return np.array([[fitting(qubit, place) for place in places] for qubit in self._inputs])

    def _extensions(
        self, placed: dict[int, int], places: list[int], gaps: Reals, fits: NDArray[np.uint8] | None
    ) -> Iterator[dict[int, int]]:
        """Each start for one more input. Any input would do; the one with the fewest starts is quickest.

        Idle qubits come last on both sides, and are taken in order.
        """
        idle_inputs, idle_starts = self._experiments.idle_inputs, self._experiments.idle_starts
        waiting = [qubit for qubit in self._inputs if qubit not in placed]
        if not waiting:
            return
        qubit, taken = waiting[0], set(placed.values())
        if qubit in idle_inputs:
            earlier = [places.index(place) for other, place in placed.items() if other in idle_inputs]
            places = places[max(earlier, default=0) :]
        elif fits is not None:
            self._budget.spend(30 + fits.size / 150)
            is_possible = np.asarray((fits & np.packbits(gaps <= self._tolerance, -1)).any(-1).all(-1))
            counts = is_possible[:, [place not in taken for place in places]].sum(1).tolist()
            count_of = dict(zip(self._inputs, counts, strict=True))
            qubit = min((other for other in waiting if other not in idle_inputs), key=count_of.__getitem__)
        free = [place for place in places if place not in taken]
        for place in free[: 1 + sum(place not in idle_starts for place in free)]:
            yield placed | {qubit: place}

    def _tested(
        self, placed: dict[int, int], places: list[int], contrasts: Sequence[_Contrast], gaps: Reals
    ) -> Reals | None:
        """Marks the newest input alone, which has mostly been run before; and then all that are placed."""
        random = Random(len(placed))
        markings = [(background, {[*placed][-1]: mark}) for background, mark in contrasts]
        for background, mark in contrasts[:4] if len(placed) > 1 else ():
            states = {qubit: State(random.uniform(0.3, 2.8), random.uniform(0, 6)) for qubit in placed}
            markings.append((background, states if mark == _ANY else dict.fromkeys(placed, mark)))
        for background, states in markings:
            if (after := self._after(gaps, background, states, placed, places)) is None:
                return None
            gaps = after
        return gaps

    def _endings(self, placed: dict[int, int], gaps: Reals) -> Iterator[Survivor]:
        self._counts(float(gaps[gaps > self._tolerance].min(initial=1)))
        outputs, ends = self._experiments.outputs, self._experiments.ends
        for columns in assignments(gaps[: len(outputs)], self._tolerance, self._budget):
            yield Survivor(placed, {x: ends[y] for x, y in zip(outputs, columns, strict=True)})
