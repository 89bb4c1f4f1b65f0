"""Sums of Pauli products in the Heisenberg picture."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sopverify.budget import Budget, TooLarge
from sopverify.linalg.paulis import POWERS_OF_I, Pauli, Rotation
from sopverify.simulation.blocks import EPSILON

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
        terms = self._on_zeros({held: POWERS_OF_I[observable.power]}, self._never_flipped)
        error = 0.0
        for key, crossed, flips, cosine, branch, opened in self._steps:
            turned = (
                [item for item in terms.items() if (item[0] & crossed).bit_count() & 1]
                if held & crossed
                else []
            )
            if turned:
                budget.check()
                held |= key
                for term, value in turned:
                    terms[term] = value * cosine
                for term, value in turned:
                    product = -branch * value if (term & flips).bit_count() & 1 else branch * value
                    terms[term ^ key] = terms.get(term ^ key, 0) + product
                error += 8 * EPSILON * sum([abs(value) for _, value in turned])
                for term, _ in turned:
                    for changed in (term, term ^ key):
                        if abs(terms.get(changed, 1)) < cutoff:
                            error += abs(terms.pop(changed))
                if len(terms) > max_terms or error > 0.5:
                    raise TooLarge("the observable has too many terms")
            if opened and held & (opened | opened << self.width):
                terms = self._on_zeros(terms, opened)
                error += EPSILON * sum(map(abs, terms.values()))
        return terms, error

    def _on_zeros(self, terms: Terms, zeros: int) -> Terms:
        """The expectation over wires in |0>: there X is 0 and Z is 1."""
        kept, result = ~(zeros << self.width), Terms()
        for term, value in terms.items():
            if not term & zeros:
                result[term & kept] = result.get(term & kept, 0) + value
        return result
