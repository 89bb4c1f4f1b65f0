"""Refutes by the expectation of one Pauli observable, pulled back to the inputs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from random import Random

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.gates import inverse_gates
from sopverify.evidence.finding import Finding
from sopverify.linalg.paulis import POWERS_OF_I, Pauli, Rotation
from sopverify.linalg.rounding import UNIT, gap_error
from sopverify.methods.method import Task
from sopverify.methods.observables.propagator import Propagator, Terms
from sopverify.problem.problem import Dilation, Problem
from sopverify.problem.undoing import undone_exactly
from sopverify.rotations.circuits import cancel_around, image_of, written_out, zeros_of
from sopverify.simulation.experiments import with_growing_limits
from sopverify.simulation.ladders import gates_of, to_z_basis
from sopverify.simulation.probes import Event, pauli_probe, shown_by
from sopverify.structs import replace

_ROUNDS = ((16, 1e-9), (256, 1e-9), (4096, 1e-8), (1 << 16, 1e-7))
"""The most terms, and the smallest coefficient, that each round allows."""

_SIGN_TRIES = 24
_REASON = "A Pauli observable, followed back through both circuits, has different expectations."

_Limits = tuple[int, float]
_Experiment = Callable[[_Limits], Finding | None]


def search(task: Task, budget: Budget) -> Iterator[Finding]:
    """Refutes where few non-Clifford gates lie in some observable's light cone."""
    problem = task.problem
    if problem.parameters:
        raise DoesNotApply("free parameters have no sines")
    return with_growing_limits(chain(_side_by_side(problem, budget), _one_undone(problem, budget)), _ROUNDS)


class Pullback:
    """Takes an observable on the outputs of a side to a sum of Paulis on its inputs."""

    def __init__(self, side: Dilation, budget: Budget, goes_round: bool = False) -> None:
        """With `goes_round`, first rotations that cancel last ones are `moved` there."""
        self._ends, self._budget = side.outputs + side.garbage, budget
        self._form = form = written_out(side, zeros_of(side), budget)
        self.moved = cancel_around(form, self._ends, zeros_of(side), budget) if goes_round else []
        budget.spend(3 * len(form.stack))
        self.rotations = [Rotation(row.axis, row.angle) for row in form.stack]
        self._propagator = Propagator(self.rotations, len(self._ends), zeros_of(side))

    def before_clifford(self, observable: Pauli) -> Pauli:
        self._budget.spend(5 + 3 * (observable.x | observable.z).bit_count())
        return image_of(self._form, observable, self._ends)

    def __call__(
        self, observable: Pauli, limits: _Limits, budget: Budget
    ) -> tuple[dict[Pauli, float], float]:
        terms, error = self._propagator.pulled_back(self.before_clifford(observable), *limits, budget)
        return _real_terms(terms, len(self._ends)), gap_error(error / 2 + self._form.charged)


def _real_terms(terms: Terms, width: int) -> dict[Pauli, float]:
    paulis = (Pauli.hermitian(key & ((1 << width) - 1), key >> width) for key in terms)
    return {p: (value / POWERS_OF_I[p.power]).real for p, value in zip(paulis, terms.values(), strict=True)}


def _compared(
    a: Pullback, b: Pullback, observable: Pauli, width: int, budget: Budget, limits: _Limits
) -> Finding | None:
    (first, first_error), (second, second_error) = (side(observable, limits, budget) for side in (a, b))
    budget.spend(10 + 3 * (len(first) + len(second)))
    difference = {p: first.get(p, 0.0) - second.get(p, 0.0) for p in {**first, **second}}
    leading = max(difference, key=lambda p: abs(difference[p]), default=Pauli())
    # Two sums, each rounded once, become probabilities and are subtracted. No number on the way exceeds 3.
    error = first_error + second_error + 16 * UNIT
    if abs(difference.get(leading, 0.0)) <= error:
        return None
    # Over the eigenstates of the leading term's letters, the mean square of the gap is at least that term's.
    basis = Pauli(leading.x, leading.z | ~leading.x)
    first, second = (_diagonal_in(basis, terms) for terms in (first, second))
    budget.spend(200 + 5 * width + _SIGN_TRIES * (len(first) + len(second)) / 3)
    random = Random(width)
    tries = [0, leading.x | leading.z, *(random.getrandbits(width) for _ in range(_SIGN_TRIES))]
    signs = max(tries, key=lambda s: round(abs(_expectation(first, s) - _expectation(second, s)), 12))
    letters = leading.letters()
    probe = pauli_probe(
        [letters.get(qubit, "z") for qubit in range(width)], [signs >> qubit & 1 for qubit in range(width)]
    )
    probabilities = ((1 + _expectation(terms, signs)) / 2 for terms in (first, second))
    event = Event(tuple(to_z_basis(observable)), tuple(observable.letters()), None, *probabilities)
    return shown_by(_REASON, probe, event, error / 2)


def _diagonal_in(basis: Pauli, terms: dict[Pauli, float]) -> dict[Pauli, float]:
    """The terms that have, wherever they have a letter, that of `basis`."""
    return {p: value for p, value in terms.items() if not ((p.x ^ basis.x) | (p.z ^ basis.z)) & (p.x | p.z)}


def _expectation(terms: dict[Pauli, float], signs: int) -> float:
    return math.fsum(-value if ((p.x | p.z) & signs).bit_count() & 1 else value for p, value in terms.items())


def _single_paulis(count: int, classical: frozenset[int]) -> list[Pauli]:
    return [Pauli(z=1 << j) for j in range(count)] + [
        Pauli(x=1 << j) for j in range(count) if j not in classical
    ]


def _side_by_side(problem: Problem, budget: Budget) -> Iterator[_Experiment]:
    a, b = (Pullback(side, budget) for side in (problem.a, problem.b))
    for observable in _single_paulis(len(problem.a.outputs), problem.classical):
        yield partial(_compared, a, b, observable, len(problem.a.inputs), budget)


def _one_undone(problem: Problem, budget: Budget) -> Iterator[_Experiment]:
    """Then most rotations cancel, so that light cones are short even in a deep circuit."""
    undoing = undone_exactly(problem, budget)
    if undoing is None:
        return
    a = Pullback(undoing.problem.a, budget, goes_round=not undoing.is_a_undone)
    b = Pullback(undoing.problem.b, budget, goes_round=undoing.is_a_undone)
    busy, width = b if undoing.is_a_undone else a, len(problem.a.inputs)
    moved = busy.moved

    def experiment(observable: Pauli, limits: _Limits) -> Finding | None:
        finding = _compared(a, b, observable, width, budget, limits)
        if moved and finding and (witness := finding.witness):
            budget.spend(sum(20 + 25 * (axis.x | axis.z).bit_count() for axis, _ in moved))
            turn = [g for rotation in moved for g in gates_of(rotation)]
            prepare, analyse = (*witness.prepare, *inverse_gates(turn)), (*turn, *witness.analyse)
            finding.witness = replace(witness, kind="prepared", prepare=prepare, analyse=analyse)
        return undoing.carried_back(finding)

    singles = _single_paulis(len(problem.a.outputs), frozenset())
    for observable in dict.fromkeys(_quiet_observables(busy, singles, budget) + singles):
        yield partial(experiment, observable)


def _quiet_observables(form: Pullback, singles: list[Pauli], budget: Budget) -> list[Pauli]:
    """Observables that commute with as long a run of the last rotations as any does, longest first."""
    pairs = [(pauli, form.before_clifford(pauli)) for pauli in singles]
    stopped = []
    for axis, _ in reversed(form.rotations):
        crossing = [pair for pair in pairs if pair[1].anticommutes(axis)]
        budget.spend(1 + len(pairs) * (0.6 if crossing else 0.3) + 2 * len(crossing))
        if crossing:
            (pauli, image), *others = crossing
            stopped.append(pauli)
            pairs = [pair for pair in pairs if not pair[1].anticommutes(axis)]
            pairs += [(other.times(pauli), its.times(image)) for other, its in others]
        if not pairs:
            break
    return [Pauli.hermitian(p.x, p.z) for p in [pauli for pauli, _ in pairs] + stopped[::-1]]
