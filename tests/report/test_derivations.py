"""The trace, checked as its reader would: from the printed text alone."""

import json
import random
import re
from collections import Counter

import numpy as np
import pytest

from sopverify.budget import Budget
from sopverify.calculus.derivation import LAWS
from sopverify.calculus.naming import Names
from sopverify.calculus.strategy import STRATEGY
from sopverify.calculus.term import Term
from sopverify.calculus.text import MARK_OFF, MARK_ON, Marks
from sopverify.commands.compare import compare
from sopverify.commands.derive import derive
from sopverify.commands.reduce import reduce
from sopverify.decide.result import Verdict
from sopverify.evidence.trace import Stage
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from sopverify.report.derivations import add_derivation, derivation_record, marked_text
from sopverify.report.page import Page
from sopverify.report.stages import add_stages
from tests.calculus.reference import matrix, random_terms, superoperator
from tests.cli.harness import SAMPLES, qasm, sopverify
from tests.oracle.generate import random_program
from tests.oracle.meaning import distance
from tests.oracle.simulate import unitary

TRACED = Options(trace=True)


def circuit(body, qubits=2):
    return read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{qubits}] q;\n{body}\n', "c.qasm")


def printed(derivation, **settings):
    page = Page(**settings)
    add_derivation(page, derivation)
    return str(page)


def chains_in(text):
    """For each term that is introduced, its forms as printed, without the rows of marks."""
    chains = []
    for block in text.split("\n\n")[1:-1]:
        unmarked = re.sub(r"^[ ^]+\n", "", block + "\n", flags=re.M)
        chains.append(re.findall(r"^    = (.*\n(?:      .*\n)*)", unmarked, re.M))
    return chains


def check_steps(derivation, rules):
    """Each printed term is the one before it, and is the one in the JSON. Returns the first terms."""
    record = json.loads(json.dumps(derivation_record(derivation)))
    starts = []
    for forms, listed in zip(chains_in(printed(derivation)), record["terms"], strict=True):
        terms = [Term.parse(form) for form in forms]
        assert terms == [Term.parse(entry["term"]) for entry in (listed, *listed["steps"])]
        meaning = matrix if terms[0].is_pure else superoperator
        expected = meaning(terms[0])
        for term in terms[1:]:
            np.testing.assert_allclose(meaning(term), expected, atol=1e-9)
        for before, step in zip((listed, *listed["steps"]), listed["steps"], strict=False):
            assert step["term"] != before["term"]
            assert names_in(step["term"]) <= names_in(before["term"]) >= names_in(str(step["with"]))
            rules[step["rule"]] += 1
        starts.append(terms[0])
    return starts


def names_in(text):
    ranges = re.findall(r"([xy])(\d+)\.\.[xy](\d+)", text)
    inner = {f"{letter}{k}" for letter, first, last in ranges for k in range(int(first), int(last))}
    return inner | set(re.findall(r"[xy]\d+", text))


def random_pairs(count, **shape):
    for seed in range(count):
        rng = random.Random(seed)
        a = random_program(rng, 2, 5, rng.choice(["clifford", "clifford+t"]), **shape)
        b = a if seed % 2 else a.with_body(a.body[:-1])
        result = compare(read_text(a.qasm(), "a"), read_text(b.qasm(), "b"), TRACED)
        if all(len(chain.start.variables) <= 10 for chain in result.derivation.chains):
            yield a, b, result.derivation


def check_conclusion(a, b, derivation):
    if derivation.is_complete:
        assert ("are equivalent" in derivation.conclusion) == (distance(a, b).upper < 1e-6)
    else:
        assert "another method" in derivation.conclusion


def test_unitary_traces_start_from_the_circuits_and_keep_their_matrix():
    rules, pairs = Counter(), list(random_pairs(40))
    for a, b, derivation in pairs:
        first, second, miter = map(matrix, check_steps(derivation, rules))
        for term, program in ((first, a), (second, b)):
            expected = unitary(program)
            reversed_qubits = expected.reshape(2, 2, 2, 2).transpose(1, 0, 3, 2).reshape(4, 4)
            assert np.allclose(term, expected) or np.allclose(term, reversed_qubits)
        np.testing.assert_allclose(miter, first @ second.conj().T, atol=1e-9)
        check_conclusion(a, b, derivation)
    assert len(pairs) > 25 and {"HH", "ω", "bra"} <= set(rules)


def test_traces_with_measurements_keep_their_channel():
    rules, pairs = Counter(), list(random_pairs(24, dynamic=True, bits=1))
    for a, b, derivation in pairs:
        check_steps(derivation, rules)
        check_conclusion(a, b, derivation)
    assert len(pairs) > 15 and {"Z!", "disc"} <= set(rules)


def test_every_rule_is_stated_and_keeps_the_map_of_a_printed_term():
    rules = Counter()
    for discards in (0, 3):
        for term in random_terms(60, discards=discards, clifford=bool(discards)):
            (start,) = check_steps(reduce(term, TRACED).derivation, rules)
            np.testing.assert_allclose(superoperator(start), superoperator(term), atol=1e-9)
    assert set(rules) == set(LAWS) == {rule.name for rule in STRATEGY}


def test_the_match_is_marked_and_each_equation_is_given_once():
    text = printed(compare(circuit("h q;\nh q;"), circuit("id q;"), TRACED).derivation)
    assert text.count("(HH)") == 2 and text.count(LAWS["HH"].equation) == 1
    term, marks = re.findall(r"^(.*)\n( +\^[ ^]*)$", text, re.M)[0]
    assert [term[run.start() : run.end()] for run in re.finditer(r"\^+", marks)] == [
        "y0",
        "y2",
        "x0·y0/2",
        "y0·y2/2",
    ]
    assert "y2   a Hadamard on q[0], from line 5: h q;" in text


@pytest.mark.parametrize(
    ("a", "b", "options", "words", "is_complete"),
    [
        ("z q[0]; x q[0];", "x q[0]; z q[0];", {}, "identity, up to a global phase", True),
        ("z q[0]; x q[0];", "x q[0]; z q[0];", {"exact_phase": True}, "So A and B differ", True),
        ("h q[0];", "s q[0];", {}, "a Clifford map has only one normal form", True),
        ("t q[0];", "t q[1];", {}, "with no paths left", True),
        ("rz(1e-9) q[0];", "id q[0];", {}, "not exactly equal; another method", True),
        ("h q[0]; t q[0]; h q[0];", "id q[0];", {}, "comes from another method", False),
        (
            "h q[0]; h q[1];",
            "h q[1]; h q[0];",
            {"strategy": "normal-form"},
            "(read y3 as y0, y2 as y1)",
            True,
        ),
        ("bit c; h q[0]; c = measure q[0]; while (c) { h q[0]; c = measure q[0]; }", None, {}, "loop", False),
        ("for int k in [0:3000] { h q[0]; }", None, {}, "too large", False),
    ],
)
def test_the_last_line_claims_what_the_terms_show(a, b, options, words, is_complete):
    derivation = compare(circuit(a), circuit(b or a), Options(trace=True, **options)).derivation
    assert words in derivation.conclusion and derivation.is_complete == is_complete


def test_a_derivation_that_is_cut_short_claims_nothing():
    a, b = circuit("h q;" * 20), circuit("id q;")
    result = compare(a, b, Options())
    assert result.verdict is Verdict.EQUIVALENT and result.derivation is None
    derivation = derive(a, b, result, TRACED, Budget().share(10_000))
    assert derivation.chains[-1].steps and not derivation.is_complete
    assert "cut short" in derivation.conclusion and "equivalent" not in derivation.conclusion


def test_a_terminal_gets_the_ends_of_a_long_trace_and_a_file_all_of_it():
    derivation = compare(circuit("h q;" * 30), circuit("id q;"), TRACED).derivation
    whole, screen = printed(derivation), printed(derivation, width=80)
    assert whole.count("(HH)") == 30 and "left out" not in whole
    assert screen.count("(HH)") == 20 and "10 steps left out" in screen and "30. (HH)" in screen
    assert max(map(len, screen.splitlines())) <= 80


def test_an_abridged_term_keeps_its_match_in_view():
    term = Term.parse("(-1)^(" + " + ".join(f"x{k}*x{k + 1}" for k in range(99)) + ") <x0..x99|")
    text = marked_text(term, Names(term), Marks(phase=frozenset({(70, 71)})), max_length=200)
    assert len(text) <= 200 and f"… + {MARK_ON}x70·x71/2{MARK_OFF} + …" in text


def test_a_trace_in_ascii_reads_back():
    derivation = compare(circuit("h q[0]; s q[0]; h q[0];"), circuit("cx q[0], q[1];"), TRACED).derivation
    plain, usual = (chains_in(printed(derivation, encoding=name))[-1] for name in ("ascii", "utf-8"))
    assert len(plain) > 1 and list(map(Term.parse, plain)) == list(map(Term.parse, usual))


@pytest.mark.parametrize("order", [1, -1])
def test_a_specification_is_traced_beside_its_circuit(order):
    files = [SAMPLES / "specs/toffoli.sop", SAMPLES / "toffoli_clifford_t.qasm"][::order]
    trace = sopverify("equiv", *files, "--trace", "--json").json["trace"]
    assert trace["complete"] and [bool(term["origins"]) for term in trace["terms"]] == [False, True][::order]


def test_reduce_ends_in_the_term_that_it_reports(tmp_path):
    file = qasm(tmp_path / "a.qasm", "h q[1]; cx q[0], q[1]; h q[1]; t q[0];")
    assert "trace" not in sopverify("reduce", file, "--json").json
    record = sopverify("reduce", file, "--trace", "--json").json
    assert Term.parse(record["trace"]["terms"][0]["steps"][-1]["term"]) == Term.parse(record["term"])
    assert record["trace"]["conclusion"].endswith("It is the reduced term of this report.")


def test_an_undecided_derivation_is_not_mixed_with_the_variables_of_a_method():
    out = sopverify("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm", "--trace").out
    assert "comes from another method" in out and "cancels lines" in out
    assert "Σ" not in out[: out.index("\nTrace\n")]


def test_a_step_of_another_method_names_its_lines_and_its_error():
    stage, page = Stage("blocks", "blocks", steps=[]), Page()
    stage.record_cancelled("pair", "q[0]", [5, 4, 0, 4], [9], 1.234e-7)
    add_stages(page, [stage])
    assert "pair  q[0]: cancels lines 4-5 of A and line 9 of B, error at most 1.24e-07" in str(page)
