"""Refutes by the expectation of one Pauli observable, pulled back to the inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from random import Random

from sopverify.budget import Budget, GaveUp
from sopverify.circuit.gates import inverse_gates
from sopverify.evidence.finding import Finding
from sopverify.linalg.paulis import POWERS_OF_I, Pauli
from sopverify.methods.states.propagator import Propagator, Terms
from sopverify.problem.problem import Problem
from sopverify.simulation.events import Event
from sopverify.simulation.miter import Miter
from sopverify.simulation.probes import pauli_probe, shown_by
from sopverify.simulation.rotations import RotationForm, form_of, gates_of, to_z_basis
from sopverify.simulation.states import first_settling

_ROUNDS = ((16, 1e-9), (256, 1e-9), (4096, 1e-8), (1 << 16, 1e-7))
"""The most terms, and the smallest coefficient, that each round allows."""

_SIGN_TRIES = 24
_REASON = "A Pauli observable, followed back through both circuits, has different expectations."

_Attempt = Callable[[int, float], Finding]


def pauli_observable(problem: Problem, tolerance: float, budget: Budget) -> Finding:
    """Refutes, at any width, where few non-Clifford gates lie in some observable's light cone."""
    return first_settling(pauli_findings(problem, budget), tolerance)


def pauli_findings(problem: Problem, budget: Budget) -> Iterator[Finding]:
    attempts: list[Iterable[_Attempt]] = [_side_by_side(problem, budget), _through_miter(problem, budget)]
    for max_terms, cutoff in _ROUNDS:
        for position, group in enumerate(attempts):
            attempts[position] = unfinished = []
            for attempt in group:
                try:
                    yield attempt(max_terms, cutoff)
                except GaveUp:
                    budget.check()
                    unfinished.append(attempt)


class _Pullback:
    """Takes an observable on the outputs of a form to a sum of Paulis on its inputs."""

    def __init__(self, form: RotationForm) -> None:
        self._form = form
        self._propagator = Propagator(form.rotations, form.width, form.zeros)

    def __call__(
        self, observable: Pauli, max_terms: int, cutoff: float, budget: Budget
    ) -> tuple[dict[Pauli, float], float]:
        start = self._form.before_clifford(observable)
        terms, error = self._propagator.pulled_back(start, max_terms, cutoff, budget)
        return _real_terms(terms, self._form.width), error + 2 * self._form.error


def _real_terms(terms: Terms, width: int) -> dict[Pauli, float]:
    paulis = (Pauli.hermitian(key & ((1 << width) - 1), key >> width) for key in terms)
    return {p: (value / POWERS_OF_I[p.power]).real for p, value in zip(paulis, terms.values(), strict=True)}


def _compared(
    a: _Pullback, b: _Pullback, observable: Pauli, width: int, budget: Budget, max_terms: int, cutoff: float
) -> Finding:
    (first, first_error), (second, second_error) = (
        side(observable, max_terms, cutoff, budget) for side in (a, b)
    )
    difference = {p: first.get(p, 0.0) - second.get(p, 0.0) for p in {**first, **second}}
    leading = max(difference, key=lambda p: abs(difference[p]), default=Pauli())
    error = first_error + second_error + 1e-14
    if abs(difference.get(leading, 0.0)) <= error:
        return Finding()
    # Over the eigenstates of the leading term's letters, the mean square of the gap is at least that term's.
    basis = Pauli(leading.x, leading.z | ~leading.x)
    first, second = (_diagonal_in(basis, terms) for terms in (first, second))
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
    return sum(-value if ((p.x | p.z) & signs).bit_count() & 1 else value for p, value in terms.items())


def _single_paulis(count: int, classical: frozenset[int]) -> list[Pauli]:
    return [Pauli(z=1 << j) for j in range(count)] + [
        Pauli(x=1 << j) for j in range(count) if j not in classical
    ]


def _side_by_side(problem: Problem, budget: Budget) -> Iterator[_Attempt]:
    a, b = (_Pullback(form_of(side, budget)) for side in (problem.a, problem.b))
    for observable in _single_paulis(len(problem.a.outputs), problem.classical):
        yield partial(_compared, a, b, observable, len(problem.a.inputs), budget)


def _through_miter(problem: Problem, budget: Budget) -> Iterator[_Attempt]:
    """In the miter most rotations cancel, so that light cones are short even in a deep circuit."""
    miter = Miter.of(problem)
    if miter is None:
        return
    forms = [form_of(side, budget) for side in (miter.problem.a, miter.problem.b)]
    busy, width = forms[miter.is_a_undone], len(problem.a.inputs)
    turn = [g for rotation in busy.cancel_around(budget) for g in gates_of(rotation)]
    a, b = map(_Pullback, forms)

    def attempt(observable: Pauli, max_terms: int, cutoff: float) -> Finding:
        finding = _compared(a, b, observable, width, budget, max_terms, cutoff)
        if turn and (witness := finding.witness):
            prepare, analyse = (*witness.prepare, *inverse_gates(turn)), (*turn, *witness.analyse)
            finding.witness = replace(witness, kind="prepared", prepare=prepare, analyse=analyse)
        return miter.carried_back(finding)

    singles = _single_paulis(len(problem.a.outputs), frozenset())
    for observable in dict.fromkeys(_quiet_observables(busy, singles, budget) + singles):
        yield partial(attempt, observable)


def _quiet_observables(form: RotationForm, singles: list[Pauli], budget: Budget) -> list[Pauli]:
    """Observables that commute with as long a run of the last rotations as any does, longest first."""
    pairs = [(pauli, form.before_clifford(pauli)) for pauli in singles]
    stopped = []
    for axis, _ in reversed(form.rotations):
        budget.check()
        crossing = [pair for pair in pairs if pair[1].anticommutes(axis)]
        if crossing:
            (pauli, image), *others = crossing
            stopped.append(pauli)
            pairs = [pair for pair in pairs if not pair[1].anticommutes(axis)]
            pairs += [(other.times(pauli), its.times(image)) for other, its in others]
        if not pairs:
            break
    return [Pauli.hermitian(p.x, p.z) for p in [pauli for pauli, _ in pairs] + stopped[::-1]]
