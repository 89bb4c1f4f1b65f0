"""From a ZH diagram to a term: the paper's [·]^sop."""

from __future__ import annotations

from fractions import Fraction

from sopverify.calculus.draft import Draft
from sopverify.calculus.polynomial import Monomial, merged, variable
from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term
from sopverify.circuit.angle import PI, Angle
from sopverify.structs import replace
from sopverify.zh.diagram import Diagram, Edge, Kind, Vertex


def term_of_diagram(diagram: Diagram) -> Term:
    """An unreduced term, of about the diagram's size, with the same matrix."""
    draft = Draft(Term(phase={(): diagram.phase}))
    spiders = {k: draft.new_variable() for k, node in enumerate(diagram.nodes) if node.kind is Kind.Z}
    legs: list[list[int]] = [[] for _ in diagram.nodes]
    for edge in diagram.edges:
        first, second = _connect(draft, edge, spiders)
        legs[edge.first].append(first)
        legs[edge.second].append(second)
    for index, node in enumerate(diagram.nodes):
        if node.kind is Kind.Z:
            draft.phase.add((spiders[index],), node.angle)
        elif node.kind is Kind.X:
            _add_x_spider(draft, node, legs[index])
        elif node.kind is Kind.H:
            _add_h_spider(draft, node, tuple(sorted(set(legs[index]))))
    grounds = [index for index, node in enumerate(diagram.nodes) if node.kind is Kind.GROUND]
    term = Term.of(draft.to_term())
    return replace(
        term,
        ket=tuple(variable(legs[index][0]) for index in diagram.outputs),
        bra=tuple(variable(legs[index][0]) for index in diagram.inputs),
        discards=frozenset(variable(legs[index][0]) for index in grounds),
        scalar=term.scalar * diagram.scalar,
    )


def _connect(draft: Draft, edge: Edge, spiders: dict[int, int]) -> tuple[int, int]:
    """The variables at the two ends of an edge. All legs of a Z-spider have the spider's variable."""
    known = [spiders.get(edge.first), spiders.get(edge.second)]
    if not edge.is_hadamard and None in known:
        shared = next((index for index in known if index is not None), None)
        shared = draft.new_variable() if shared is None else shared
        return shared, shared
    first, second = (draft.new_variable() if index is None else index for index in known)
    if edge.is_hadamard:
        draft.phase.add(merged((first,), (second,)), PI)
        draft.root_two -= 1
    else:
        _add_x_spider(draft, Vertex(Kind.X), [first, second])
    return first, second


def _add_x_spider(draft: Draft, node: Vertex, legs: list[int]) -> None:
    """½ Σ_y e^{i·angle·y} (−1)^{y·(the sum of the legs)}."""
    inner = draft.new_variable()
    draft.root_two -= 2
    draft.phase.add((inner,), node.angle)
    for leg in legs:
        draft.phase.add((leg, inner), PI)


def _add_h_spider(draft: Draft, node: Vertex, legs: Monomial) -> None:
    """The factor r^m, for the product m of the legs.

    With ρ = |r| and α = 2·arctan ρ, the sum Σ_y e^{i(α·y + π·y·m)} is 1 + e^{iα} at m = 0, and −iρ times
    that at m = 1. So a quarter turn on m, and the scalar 1/(1 + e^{iα}) = √(1 + ρ²)/2·e^{−iα/2}, give ρ^m.
    """
    draft.phase.add(legs, node.angle)
    if node.norm == 1:
        return
    if not legs:
        draft.scalar *= _root(node.norm)
        return
    inner = draft.new_variable()
    draft.phase.add((*legs, inner), PI)
    draft.root_two -= 2
    if node.norm:
        half_alpha = Angle.of(node.norm).apply("sqrt").apply("atan")
        draft.phase.add((inner,), half_alpha * 2)
        draft.phase.add(legs, PI / 2)
        draft.phase.add((), -half_alpha)
        draft.scalar *= _root(1 + node.norm)


def _root(value: Fraction) -> Scalar:
    return Scalar.of(Angle.of(value).apply("sqrt")) if value else Scalar(0, value)
