"""X, Y and Z on each output as sums of Pauli products on the inputs, to evaluate on many product states.

The sums are short where a circuit is shallow or nearly Clifford, at any width.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from sopverify.budget import Budget, TooLarge
from sopverify.layout.clusters import STATE_ROUNDING, ZERO, Preparation
from sopverify.linalg.paulis import Pauli
from sopverify.linalg.rounding import UNIT
from sopverify.methods.observables.search import Pullback
from sopverify.problem.problem import Dilation

Reals = NDArray[np.float64]

UNKNOWN = 2.0
"""The error of an expectation of which nothing is known."""

_MAX_TERMS = 1024
_CUTOFF = 1e-9
_MAX_FAILURES = 12
"""After so many more long sums than short ones, the other outputs are not tried."""


class Pullbacks:
    def __init__(self, side: Dilation, outputs: Sequence[int], budget: Budget) -> None:
        """For a side whose wires, and whose outputs, are 0, 1, 2 and so on."""
        pullback, width = Pullback(side, budget), len(side.wires)
        self._width = width
        self.errors: Reals = np.full((width, 3), UNKNOWN)
        # Each term has an observable, a coefficient and a run of factors. Factor 0 is the number 1.
        observables, coefficients, starts, factors = [0], [0.0], [0], [0]
        failures = 0
        for wire, (letter, (x, z)) in ((w, p) for w in outputs for p in enumerate(((1, 0), (1, 1), (0, 1)))):
            if failures > _MAX_FAILURES:
                break
            failures += 1
            with suppress(TooLarge):
                terms, error = pullback(Pauli.hermitian(x << wire, z << wire), (_MAX_TERMS, _CUTOFF), budget)
                failures -= 2
                for pauli, value in terms.items():
                    budget.spend(4 + (pauli.x | pauli.z).bit_count())
                    observables.append(3 * wire + letter)
                    coefficients.append(value)
                    starts.append(len(factors))
                    factors += [0, *[1 + 3 * w + "xyz".index(name) for w, name in pauli.letters().items()]]
                # No factor exceeds 1, so each adds its own error and one rounding, as does each summand.
                rounding = 2 * (width * (STATE_ROUNDING + UNIT) + (len(terms) + 1) * UNIT)
                self.errors[wire, letter] = error + rounding * sum(map(abs, terms.values()))
        self._observables, self._coefficients = np.array(observables), np.array(coefficients)
        self._starts, self._factors = np.array(starts), np.array(factors)

    def blochs(self, preparation: Preparation, budget: Budget) -> Reals:
        """A row for each wire. On a product state, the expectation of a Pauli product is a product."""
        budget.spend(30 + 3 * self._width + len(self._factors) / 50)
        entries = [1.0, *[x for wire in range(self._width) for x in preparation.get(wire, ZERO).bloch()]]
        products = np.multiply.reduceat(np.array(entries)[self._factors], self._starts)
        sums = np.bincount(self._observables, self._coefficients * products, 3 * self._width)
        return np.asarray(sums, dtype=np.float64).reshape(-1, 3)
