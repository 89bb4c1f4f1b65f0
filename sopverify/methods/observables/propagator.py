"""Sums of Pauli products in the Heisenberg picture."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sopverify.budget import Budget, TooLarge
from sopverify.linalg.paulis import POWERS_OF_I, Pauli, Rotation
from sopverify.linalg.rounding import LIBM, UNIT

_TURN_ERROR = 2 * (LIBM + 2 * UNIT)
"""A turned term becomes two, neither larger. Each takes a sine or a cosine, a product and a sum."""

Terms = dict[int, complex]
"""The coefficient of each X^x·Z^z, under the key x + (z << width)."""


class Propagator:
    """Pulls observables back through rotations, to the wires that are inputs."""

    def __init__(self, rotations: Sequence[Rotation], width: int, zeros: int) -> None:
        """`zeros` is the mask of the wires that start in |0>."""
        self.width = width
        self._steps = []
        for axis, angle in rotations:
            # A wire still holds |0> until the first rotation that can flip it, so Z is 1 there.
            z = axis.z & ~(zeros & ~axis.x)
            key, crossed = axis.x | z << width, z | axis.x << width
            branch = -1j * math.sin(angle) * POWERS_OF_I[axis.power]
            self._steps.append((key, crossed, axis.x << width, math.cos(angle), branch, zeros & axis.x))
            zeros &= ~axis.x
        self._steps.reverse()
        self._never_flipped = zeros

    def pulled_back(
        self, observable: Pauli, max_terms: int, cutoff: float, budget: Budget
    ) -> tuple[Terms, float]:
        """The sum, and a bound on the operator norm of what rounding and the cutoff have changed."""
        held = observable.x | observable.z << self.width
        budget.spend(20 + len(self._steps) / 8)
        terms, error = self._on_zeros({held: POWERS_OF_I[observable.power]}, self._never_flipped)
        for key, crossed, flips, cosine, branch, opened in self._steps:
            turned = []
            if held & crossed:
                turned = [item for item in terms.items() if (item[0] & crossed).bit_count() & 1]
                budget.spend(0.7 + len(terms) / 6 + 1.7 * len(turned))
            if turned:
                held |= key
                for term, value in turned:
                    terms[term] = value * cosine
                for term, value in turned:
                    product = -branch * value if (term & flips).bit_count() & 1 else branch * value
                    terms[term ^ key] = terms.get(term ^ key, 0) + product
                error += _TURN_ERROR * sum([abs(value) for _, value in turned])
                for term, _ in turned:
                    for changed in (term, term ^ key):
                        if abs(terms.get(changed, 1)) < cutoff:
                            error += abs(terms.pop(changed))
                if len(terms) > max_terms or error > 0.5:
                    raise TooLarge("the observable has too many terms")
            if opened and held & (opened | opened << self.width):
                budget.spend(1 + len(terms) / 2)
                terms, rounding = self._on_zeros(terms, opened)
                error += rounding
        return terms, error

    def _on_zeros(self, terms: Terms, zeros: int) -> tuple[Terms, float]:
        """The expectation over wires in |0>, where X is 0 and Z is 1; and the rounding of its sums."""
        kept, result, sizes = ~(zeros << self.width), Terms(), 0.0
        for term, value in terms.items():
            if not term & zeros:
                result[term & kept] = total = result.get(term & kept, 0) + value
                sizes += abs(total)
        return result, 2 * UNIT * sizes
