import cmath
import itertools
import re
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest

from sopverify.calculus.term import Term
from sopverify.circuit.angle import PI, Angle
from sopverify.errors import InputError
from sopverify.zh.diagram import Diagram, Kind, Vertex, simplified
from sopverify.zh.formats import FORMATS, render
from sopverify.zh.from_term import diagram_of
from sopverify.zh.to_term import term_of_diagram
from tests.calculus.reference import assert_same_map, matrix, random_terms

PAPER_EXAMPLE = Term.parse(
    "1/(2*sqrt(2)) sum[y0, y1] exp(2*pi*i*(y0/4 + y4*y0/2 + y5*y0*y1/8 + 3*y1*y2*y3/4 + y0*y3/2))"
    " |0, 1 xor y0 xor y4*y2, y5><y4, y5 xor y2 xor y3|"
)


def spider(node, legs):
    diagram = Diagram()
    centre = diagram.add(node)
    diagram.outputs = [diagram.add(Vertex(Kind.BOUNDARY), centre) for _ in range(legs)]
    return matrix(term_of_diagram(diagram)).ravel()


def kinds(diagram):
    return {kind.name: sum(node.kind is kind for node in diagram.nodes) for kind in (Kind.Z, Kind.X, Kind.H)}


@pytest.mark.parametrize("legs", [0, 1, 3])
@pytest.mark.parametrize(("angle", "norm"), [(1, 1), (0, 0), (0, 9), (2, Fraction(1, 7)), (-0.5, 10**6)])
def test_an_h_spider_of_any_parameter(legs, angle, norm):
    expected = [1] * (2**legs - 1) + [cmath.rect(norm**0.5, angle)]
    assert np.allclose(spider(Vertex(Kind.H, Angle.of(angle), Fraction(norm)), legs), expected)


def test_z_and_x_spiders():
    assert np.allclose(spider(Vertex(Kind.Z, PI / 2), 3), [1, 0, 0, 0, 0, 0, 0, 1j])
    assert np.allclose(spider(Vertex(Kind.X), 3), [1, 0, 0, 1, 0, 1, 1, 0])
    assert np.allclose(spider(Vertex(Kind.X, PI), 2), [0, 1, 1, 0])


@pytest.mark.parametrize("discards", [0, 2])
def test_term_to_diagram_to_term_keeps_the_matrix(discards):
    for term in random_terms(40, discards=discards, outputs=3, variables=5):
        for diagram in (diagram_of(term), simplified(diagram_of(term))):
            assert_same_map(term, term_of_diagram(diagram).reduced())


@pytest.mark.parametrize("discards", [0, 2])
def test_term_to_diagram_to_term_keeps_the_clifford_normal_form(discards):
    for term in random_terms(40, clifford=True, discards=discards, outputs=4, inputs=3, variables=9):
        back = term_of_diagram(simplified(diagram_of(term)))
        assert back.is_clifford and back.reduced() == term.reduced()


def test_the_example_of_the_paper():
    diagram = simplified(diagram_of(PAPER_EXAMPLE))
    assert kinds(diagram) == {"Z": 6, "X": 3, "H": 5 + 2}
    assert_same_map(PAPER_EXAMPLE, term_of_diagram(diagram).reduced())


def test_a_polynomial_is_one_x_spider_after_simplification():
    diagram = simplified(diagram_of(Term.parse("sum[x1, x2, y1, y2] |1 xor x1 xor x1*y1*y2>")))
    assert kinds(diagram) == {"Z": 4, "X": 1, "H": 2}
    assert [node.angle for node in diagram.nodes if node.kind is Kind.X] == [PI]


def test_no_two_nodes_overlap_and_the_boundaries_are_in_order():
    for term in random_terms(40, discards=2, variables=20, outputs=6, inputs=5):
        diagram = diagram_of(term)
        for first, second in itertools.combinations(diagram.nodes, 2):
            assert max(abs(first.x - second.x), abs(first.y - second.y)) > 0.25
        for ends in (diagram.inputs, diagram.outputs):
            assert [diagram.nodes[k].y for k in ends] == sorted({diagram.nodes[k].y for k in ends})


def test_the_svg_shows_each_variable_and_angle_as_text():
    term = PAPER_EXAMPLE.tensor(Term.parse('param "<b>"; exp(i*"<b>"*x) !{x} <x|'))
    picture = ElementTree.fromstring(render(term, "zh-svg"))
    texts = {element.text for element in picture.findall("{*}text")}
    assert {"x0", "x6", "y5", "π/2", "-π/2", "π/4", "<b>", "in 2", "out 2", "scalar: 1/√2^5"} <= texts
    assert len(picture.findall("{*}polyline")) == len(diagram_of(term).edges)


def test_the_tikz_picture_draws_each_edge_and_balances_its_braces():
    text = render(PAPER_EXAMPLE, "zh-tikz")
    assert text.count(r"\draw") == len(diagram_of(PAPER_EXAMPLE).edges)
    assert set(re.findall(r"\\node\[(\w+)", text)) == {"Z", "X", "H", "left", "right"}
    assert text.count("{") == text.count("}") and text.count("$") % 2 == 0


def test_every_format_takes_the_empty_term_and_no_other_format_is_known():
    assert all(render(Term(), name).endswith("\n") for name in FORMATS)
    with pytest.raises(InputError, match="zh-svg"):
        render(Term(), "png")
