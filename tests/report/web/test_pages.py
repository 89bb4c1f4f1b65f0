"""What the pages hold, without a browser."""

import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import sopverify as library
from sopverify.budget import GaveUp
from sopverify.calculus.text import format_term
from sopverify.commands.compare import compare
from sopverify.decide.result import Verdict
from sopverify.evidence.finding import Fault
from sopverify.evidence.loop_note import LoopNote
from sopverify.problem.options import Options
from sopverify.read.files import read_source
from sopverify.report.batch.outcome import LABELS, Outcome, Tally
from sopverify.report.comparison import add_result
from sopverify.report.page import Page
from sopverify.report.records import result_record
from sopverify.report.web.excerpts import excerpt_of, excerpts_of
from sopverify.report.web.figures import drawing_of
from sopverify.report.web.mathml import typeset
from sopverify.report.web.pages import batch_page, comparison_page
from tests.calculus.reference import random_terms
from tests.cli.harness import ROOT, SAMPLES, qasm, sopverify

BUGGY = (SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm")
TWO_MEGABYTES = 2_000_000


@pytest.fixture(scope="module")
def refuted():
    return compare(*(read_source(str(path)) for path in BUGGY), Options())


def page_of(result):
    return comparison_page(result, result_record(result), excerpts_of(result))


def as_text(node):
    """The `.sop` text of some MathML."""
    parts = [as_text(child) for child in node]
    shape = {"mfrac": "{}/{}", "msup": "{}^{}", "msqrt": "√{}", "munder": "{}[{}]"}.get(node.tag)
    if node.tag == "mspace":
        return "·" if node.get("width") == ".1em" else " "
    return shape.format(*parts) if shape else "".join(parts) or node.text


def test_a_typeset_term_is_the_term():
    for term in random_terms(40, discards=1):
        text = as_text(ElementTree.fromstring(typeset(format_term(term, width=None))))
        text = text.replace("∑", "Σ").replace("−", "-").replace("…", "..").replace("exp", "e^")
        assert text.replace(" ", "") == format_term(term, width=None).replace(" ", "")


@pytest.mark.parametrize("text", ['e^(i("</math><b>"·x0))', "a**3/4", "1/2**3", "0.5/2", "a/2/3"])
def test_what_is_no_plain_fraction_stays_as_it_is(text):
    formula = ElementTree.fromstring(typeset(text))
    assert formula.find(".//mfrac") is None and as_text(formula) == text.replace("e^", "exp")


def test_the_page_changes_nothing_else_in_the_report(tmp_path):
    plain, paged = (sopverify("equiv", *BUGGY, "--json", *more) for more in ([], ["--html", tmp_path / "p"]))
    assert plain.status == paged.status and plain.json | {"seconds": 0} == paged.json | {"seconds": 0}
    assert "<math" in (tmp_path / "p").read_text("utf-8")


@pytest.mark.parametrize("command", ["equiv", "reduce"])
def test_a_page_never_replaces_an_input(tmp_path, command):
    file = qasm(tmp_path / "a.qasm", "h q;")
    ran = sopverify(command, *[file] * (1 + (command == "equiv")), "--html", file)
    assert ran.status == 2 and "h q;" in file.read_text()


def test_a_page_that_runs_out_of_time_leaves_the_verdict(tmp_path, monkeypatch):
    def too_slow(*_):
        raise GaveUp

    monkeypatch.setattr("sopverify.report.web.pages.comparison_page", too_slow)
    ran = sopverify("equiv", *BUGGY, "--html", tmp_path / "p.html")
    assert ran.status == 1 and "No page was written" in ran.out and not (tmp_path / "p.html").exists()


def test_time_is_kept_for_the_page(tmp_path, monkeypatch, refuted):
    limits = []
    monkeypatch.setattr(
        "sopverify.commands.compare.compare",
        lambda a, b, options, *_, **__: limits.append(options.timeout) or refuted,
    )
    for more in ([], ["--html", tmp_path / "p"]):
        sopverify("equiv", *BUGGY, "--timeout", "100000", *more)
    assert limits == pytest.approx([100_000, 95_000], abs=1000)


def test_a_million_gates_and_their_suspects_make_a_small_page(refuted):
    side, count = refuted.question.b, 1_000_000
    large = replace(
        side.circuit,
        operations=side.circuit.operations[:10] * (count // 10),
        lines=list(range(1, count + 1)),
        source="<gate>;\n" * count,
    )
    faults = tuple(Fault((), tuple(range(start, start + 50))) for start in range(700_000, 800_000, 100))
    question = replace(refuted.question, b=side._replace(circuit=large))
    page = page_of(replace(refuted, question=question, faults=faults, warnings=("<" * 5000,) * 1000))
    assert len(page.encode()) < TWO_MEGABYTES and "around line 700,000" in page


def test_a_long_derivation_is_abridged_to_fit(tmp_path, monkeypatch):
    file = qasm(tmp_path / "a.qasm", "h q;\n" * 10)
    result = compare(*[read_source(str(file))] * 2, Options(trace=True))
    whole = page_of(result)
    monkeypatch.setattr("sopverify.report.web.pages.MAX_BYTES", len(whole.encode()) - 1)
    page = page_of(result)
    assert "steps left out" not in whole and "4 steps left out" in page and "are equivalent" in page


def test_a_large_batch_lists_its_worst_pairs(refuted):
    failed, passed = Outcome.of_result(refuted), Outcome("equivalent", "exactly", {}, [])
    tally = Tally([f"pair{number}" for number in range(20_000)])
    for number, name in enumerate(tally.names):
        tally.add(replace(failed if number >= 19_990 else passed, name=name))
    page = batch_page(tally, LABELS)
    assert len(page.encode()) < TWO_MEGABYTES
    assert page.count("<details>") == 10 and "leaves out 15,000 pairs" in page


def test_chances_are_shown_where_the_result_has_them(tmp_path, refuted):
    file = qasm(tmp_path / "a.qasm", "bit m; ry(pi/3) q[0]; m = measure q[0];")
    options = ("--postselect", "m=1", "--input", "zero", "--html", tmp_path / "p")
    for command in (("equiv", file, file), ("reduce", file)):
        assert sopverify(*command, *options).status == 0
        assert re.search(r"Chance of success.*width: 25.0%", (tmp_path / "p").read_text("utf-8"), re.S)
    assert "never ending" not in page_of(refuted)
    looping = replace(refuted, loops=(LoopNote("a.qasm", 7, "summed", 0.0, 0.125),))
    assert re.search(r"a.qasm, line 7<.*width: 12.5%.*never ending", page_of(looping), re.S)


@pytest.mark.parametrize(
    ("verdict", "fault", "words"),
    [
        (Verdict.NOT_EQUIVALENT, Fault((5,), (5,)), "The circuits differ here."),
        (Verdict.UNKNOWN, Fault((5,), (5,), ("q[1]",)), "could not be matched from here on, on q[1]."),
        (Verdict.UNKNOWN, Fault((5,), (), description="an extra x"), "what is left looks like: an extra x."),
        (Verdict.NOT_EQUIVALENT, Fault((5,), (5,), is_guess=True), "this place is a guess."),
    ],
)
def test_only_a_refuted_pair_is_said_to_differ(refuted, verdict, fault, words):
    result, text = replace(refuted, verdict=verdict, faults=(fault,)), Page()
    add_result(text, result)
    assert words in str(text) and words in page_of(result)


def test_drawn_gates_keep_their_order_and_never_overlap(tmp_path):
    body = "bit m; h q[0]; cx q[0], q[2]; rz(0.25) q[1]; m = measure q[0]; if (m) x q[2];"
    body += "gphase(1); swap q[0], q[1];"
    gates = drawing_of(excerpt_of(read_source(str(qasm(tmp_path / "a.qasm", body, 3))))).gates
    assert [one.label for one in gates] == ["h", "x", "rz(0.25)", "M", "x", "gphase(1)", "swap"]
    for place, later in enumerate(gates):
        for earlier in gates[:place]:
            crosses = min(later.heights) <= max(earlier.heights) and min(earlier.heights) <= max(
                later.heights
            )
            if crosses or (earlier.gate.note and later.gate.note):
                assert earlier.x + earlier.width / 2 < later.x - later.width / 2


def test_a_result_shows_its_sources_in_a_notebook_and_its_trace_if_asked():
    plain, traced = (library.compare(*BUGGY, trace=trace)._repr_html_() for trace in (False, True))
    assert "<mark>rz(pi/8) q[0];</mark>" in plain and "<html" not in plain and "<script" not in plain
    assert "<math" in traced and "<math" not in plain


def test_a_plain_run_imports_neither_the_templates_nor_the_derivation():
    script = (
        "import sys, sopverify.api.results; from tests.cli.harness import sopverify;"
        f"sopverify('equiv', *{[str(path) for path in BUGGY]}); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert "sopverify.commands.compare" in loaded
    assert not {"jinja2", "sopverify.calculus.derivation"} & set(loaded)
