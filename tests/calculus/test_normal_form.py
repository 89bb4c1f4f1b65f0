import random
from collections import defaultdict

import numpy as np
import pytest

from sopverify.calculus.cpm import cpm, double, undouble
from sopverify.calculus.naming import numbered
from sopverify.calculus.normal_form import normal_form, without_global_phase
from sopverify.calculus.polynomial import as_variable, variables_of
from sopverify.calculus.term import Term
from tests.calculus.reference import matrix, random_terms, shuffled, superoperator, terminal

parse = Term.parse


def is_zero(term):
    return np.allclose(superoperator(term), 0)


@pytest.mark.parametrize("discards", [0, 1, 3])
def test_any_order_of_rules_reaches_one_normal_form(discards):
    rng = random.Random(discards)
    for term in random_terms(70, clifford=True, discards=discards, variables=8, outputs=3):
        expected = normal_form(term)
        for _ in range(2):
            assert numbered(terminal(rng, shuffled(rng, term))) == expected, str(term)


@pytest.mark.parametrize(("outputs", "inputs", "discards"), [(2, 0, 0), (1, 1, 0), (1, 1, 1), (2, 1, 2)])
def test_clifford_terms_have_one_normal_form_exactly_when_they_are_one_map(outputs, inputs, discards):
    forms = defaultdict(list)
    for term in random_terms(
        350, clifford=True, discards=discards, variables=5, outputs=outputs, inputs=inputs
    ):
        meaning = superoperator(term) if discards else matrix(term)
        forms[(meaning.round(7) + 0.0).tobytes()].append(normal_form(term))
    assert all(len(set(group)) == 1 for group in forms.values())
    assert len({group[0] for group in forms.values()}) == len(forms)
    assert sum(len(group) > 1 for group in forms.values()) > 20


def test_a_normal_form_has_the_shape_that_the_lemmas_give():
    terms = random_terms(150, clifford=True, discards=2, outputs=3) + random_terms(100, clifford=True)
    terms = [term for term in terms if not is_zero(term)]
    assert len(terms) > 150
    for term in terms:
        form = normal_form(term)
        discarded, seen = set(map(as_variable, form.discards)), set()
        assert None not in discarded
        assert not (term.discards and any(map(discarded.issuperset, form.phase)))
        for entry in form.bra + form.ket:
            new = variables_of(entry) - seen
            assert not new or as_variable(entry) is not None or variables_of(entry) & discarded == new
            seen |= new
        assert seen == form.variables


@pytest.mark.parametrize("discards", [0, 1])
def test_the_zero_map_and_no_other_reduces_to_the_null_term(discards):
    null = parse("sum[y] (-1)^y |0, 0><0|")
    terms = random_terms(250, clifford=True, discards=discards, variables=5, outputs=2, inputs=1)
    assert [normal_form(term) == null for term in terms] == [is_zero(term) for term in terms]
    assert sum(map(is_zero, terms)) > 5
    assert normal_form(parse("0 |x, x><x|")) == null


def test_the_global_phase_can_be_dropped():
    plain, turned = parse("|x><x|"), parse("-exp(0.3*i) |x><x|")
    assert normal_form(turned) != plain == normal_form(turned, keep_phase=False)
    assert normal_form(parse("i |x> !{0} <x|")) == plain


def test_cpm_is_the_superoperator():
    for term in random_terms(60, discards=2, variables=4):
        assert np.allclose(matrix(cpm(term)), superoperator(term))


def nonzero_normal_forms():
    terms = random_terms(120, seed=5, clifford=True, discards=2, outputs=3)
    return [(term, normal_form(term)) for term in terms if not is_zero(term)]


def test_f_is_cpm():
    for _, form in nonzero_normal_forms():
        assert normal_form(double(form)) == normal_form(cpm(form))


def test_g_undoes_f_and_recovers_the_normal_form_from_cpm():
    for term, form in nonzero_normal_forms():
        assert numbered(undouble(double(form))) == form
        assert numbered(undouble(normal_form(cpm(term)))) == without_global_phase(form)


@pytest.mark.parametrize(
    "text", ["|x><x|", "sqrt(2) |0, 0>", "|0, 1>", "sum[y] |y, 0>", "sum[y, z] |y, z, 0, y>"]
)
def test_g_refuses_a_term_that_is_no_double(text):
    with pytest.raises(ValueError, match="G needs"):
        undouble(parse(text))


def test_f_refuses_a_discarded_polynomial():
    with pytest.raises(ValueError, match="F needs"):
        double(parse("!{a*b} <a, b|"))
