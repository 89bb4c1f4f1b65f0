"""Random terms, and their meaning worked out path by path, with none of the product's rewriting."""

import cmath
import itertools
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sopverify.calculus.draft import Draft
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.strategy import STRATEGY, sites
from sopverify.calculus.sums import relabelled
from sopverify.calculus.term import Term
from sopverify.circuit.angle import PI, Angle


def kraus_operators(term):
    """One matrix for each value of the discarded polynomials."""
    operators = {}
    variables, discards = sorted(term.variables), list(term.discards)
    phases = [(monomial, angle.phase()) for monomial, angle in term.phase.items()]
    scalar = float(term.scalar)
    for values in itertools.product((0, 1), repeat=len(variables)):
        ones = set(itertools.compress(variables, values))
        row, column, outcome = (_number(entries, ones) for entries in (term.ket, term.bra, discards))
        if outcome not in operators:
            operators[outcome] = np.zeros((2 ** len(term.ket), 2 ** len(term.bra)), dtype=complex)
        phase = sum(angle for monomial, angle in phases if ones.issuperset(monomial))
        operators[outcome][row, column] += scalar * cmath.exp(1j * phase)
    return list(operators.values())


def _number(entries, ones):
    bits = [sum(map(ones.issuperset, entry)) % 2 for entry in entries]
    return sum(bit << place for place, bit in enumerate(reversed(bits)))


def matrix(term):
    assert not term.discards
    (only,) = kraus_operators(term)
    return only


def superoperator(term):
    return sum(np.kron(operator, operator.conj()) for operator in kraus_operators(term))


def assert_same_map(first, second):
    meaning = superoperator if first.discards or second.discards else matrix
    assert np.allclose(meaning(first), meaning(second), atol=1e-9), f"{first}\nis not\n{second}"


def random_term(rng, clifford=False, discards=0, variables=6, outputs=None, inputs=None):
    count = rng.randint(1, variables)

    def monomial(degree):
        return tuple(sorted(rng.sample(range(count), min(degree, count))))

    def polynomial():
        degrees = (0, 1, 1, 1) if clifford else (0, 1, 1, 1, 1, 2)
        return frozenset(monomial(rng.choice(degrees)) for _ in range(rng.choice((0, 1, 1, 1, 2, 2, 3))))

    def polynomials(number):
        return tuple(polynomial() for _ in range(rng.randint(0, 2) if number is None else number))

    phase = {(): PI * rng.randrange(8) / 4}
    phase |= {monomial(1): PI * rng.randrange(4) / 2 for _ in range(rng.randint(0, count))}
    phase |= {monomial(2): PI for _ in range(rng.randint(0, 2 * count))}
    scalar = Scalar(rng.randint(-3, 1))
    if not clifford:
        angles = (PI, PI, PI, PI / 2, PI / 4, PI * 3 / 8, PI * 2 / 3, Angle.of(Fraction(3, 10)))
        phase |= {monomial(rng.randint(1, 3)): rng.choice(angles) for _ in range(rng.randint(0, 3))}
        scalar *= Scalar(0, rng.choice((Fraction(1), Fraction(-3, 5))))
    return Term(
        ket=polynomials(outputs),
        bra=polynomials(inputs),
        discards=frozenset(polynomials(discards)),
        phase=phase,
        scalar=scalar,
        variables=frozenset(range(count)),
    )


def random_terms(count, seed=0, **shape):
    rng = random.Random(seed)
    return [random_term(rng, **shape) for _ in range(count)]


def shuffled(rng, term):
    """The term under other variable names."""
    old = sorted(term.variables)
    return relabelled(term, dict(zip(old, rng.sample(range(2 * len(old)), len(old)), strict=True)))


def possible_steps(draft, rules=STRATEGY):
    places = ((rule, place) for rule in rules for place in sites(draft, rule.site))
    return [(rule, match) for rule, place in places if (match := rule.match(draft, place))]


def random_rewrites(rng, term, rules=STRATEGY):
    """Applies any rule that matches until none does. Yields each rule with the term after it."""
    draft = Draft(term)
    while steps := possible_steps(draft, rules):
        rule, match = rng.choice(steps)
        rule.apply(draft, match)
        yield rule, draft.to_term()


def terminal(rng, term, rules=STRATEGY):
    start = replace(term, phase={**term.phase, (): Angle()}) if term.discards else term
    return [start, *(after for _, after in random_rewrites(rng, term, rules))][-1]
