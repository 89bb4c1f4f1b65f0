"""Diagrams in PyZX's graph format, version 2, which ZXLive also opens."""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Any, TypeVar

from sopverify.calculus.scalar import Scalar
from sopverify.calculus.term import Term
from sopverify.errors import InputError
from sopverify.structs import replace
from sopverify.zh.diagram import Diagram, Edge, Kind, Vertex
from sopverify.zh.pyzx_numbers import read_label, read_phase, write_phase
from sopverify.zh.to_term import term_of_diagram

VERSION = 2
MAX_ROOT_TWO = 1 << 24

_KINDS = {0: Kind.BOUNDARY, 1: Kind.Z, 2: Kind.X, 3: Kind.H}
_TYPES = {kind: number for number, kind in _KINDS.items()} | {Kind.GROUND: 1}
_Z_BOX, _DUMMY = 6, 99
_PLAIN_EDGE, _HADAMARD_EDGE = 1, 2
_SPREAD = 2
"""Editors draw larger nodes than our pictures do."""

T = TypeVar("T")


def format_json(diagram: Diagram) -> str:
    """A diagram whose H-spiders all have a phase for their parameter, as those of a term do."""
    scalar = diagram.scalar * _x_spider_scale(diagram).inverse()
    if any(factor.parameters for factor in scalar.factors):
        raise InputError("a scalar with parameters cannot be written as PyZX JSON", "Use another format.")
    factor = float(replace(scalar, root_two=0))
    parameters = diagram.phase.parameters.union(*(node.angle.parameters for node in diagram.nodes))
    graph = {
        "version": VERSION,
        "backend": "simple",
        "variable_types": dict.fromkeys(sorted(parameters), False),
        "scalar": {"power2": scalar.root_two, "phase": write_phase(diagram.phase)}
        | ({"floatfactor": str(complex(factor))} if factor != 1 else {}),
        "inputs": diagram.inputs,
        "outputs": diagram.outputs,
        "vertices": [_vertex(index, node) for index, node in enumerate(diagram.nodes)],
        "edges": [
            [a, b, _HADAMARD_EDGE if is_hadamard else _PLAIN_EDGE] for a, b, is_hadamard in diagram.edges
        ],
    }
    return json.dumps(graph) + "\n"


def _vertex(index: int, node: Vertex) -> dict[str, Any]:
    vertex = {"id": index, "t": _TYPES[node.kind], "pos": [round(_SPREAD * at, 3) for at in (node.x, node.y)]}
    if node.angle:
        vertex["phase"] = write_phase(node.angle)
    if node.kind is Kind.GROUND:
        vertex["is_ground"] = True
    return vertex


def _x_spider_scale(diagram: Diagram) -> Scalar:
    """PyZX's X-spider with n legs is √2^(2 − n) times ours."""
    nodes = zip(diagram.nodes, diagram.degrees(), strict=True)
    return Scalar(sum(2 - legs for node, legs in nodes if node.kind is Kind.X))


def term_from_json(text: str, name: str = "<diagram>") -> Term:
    """The unreduced term of a PyZX graph. `name` is the file to blame in an InputError."""
    try:
        graph = json.loads(text.removeprefix("\ufeff"))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", "", name, error.lineno, error.colno) from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is nested too deeply or holds too long a number", file=name) from None
    try:
        return term_of_diagram(_GraphReader(graph).diagram)
    except InputError as error:
        raise InputError(error.cause, error.remedy, name) from None


def _typed(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind) or isinstance(value, bool):
        names = {dict: "an object", list: "a list", int: "a whole number"}
        raise InputError(f"{what} must be {names[kind]}", "Save the graph with PyZX's Graph.to_json().")
    return value


class _GraphReader:
    def __init__(self, graph: Any) -> None:
        if not isinstance(graph, dict) or graph.get("version") != VERSION:
            remedy = "Load it in PyZX, and save it again with Graph.to_json()."
            raise InputError(f"this is not a PyZX graph of format version {VERSION}", remedy)
        if any(_typed(graph.get("variable_types", {}), dict, '"variable_types"').values()):
            raise InputError("Boolean variables in phases are not supported", "Use grounds for measurements.")
        self.diagram = diagram = Diagram()
        self._nodes: dict[int, int] = {}
        for vertex in _typed(graph.get("vertices"), list, '"vertices"'):
            self._read_vertex(_typed(vertex, dict, "a vertex"))
        for edge in _typed(graph.get("edges"), list, '"edges"'):
            self._read_edge(_typed(edge, list, "an edge"))
        diagram.inputs = [self._node(item) for item in _typed(graph.get("inputs", []), list, '"inputs"')]
        diagram.outputs = [self._node(item) for item in _typed(graph.get("outputs", []), list, '"outputs"')]
        self._check_boundaries()
        self._read_scalar(_typed(graph.get("scalar", {}), dict, '"scalar"'))

    def _node(self, vertex: object) -> int:
        key = _typed(vertex, int, "a vertex id")
        if key not in self._nodes:
            raise InputError(f"there is no spider or boundary with the id {key}")
        return self._nodes[key]

    def _read_vertex(self, vertex: dict[str, Any]) -> None:
        key, number = (
            _typed(vertex.get("id"), int, "a vertex id"),
            _typed(vertex.get("t"), int, "a vertex type"),
        )
        if key in self._nodes:
            raise InputError(f"two vertices have the id {key}")
        try:
            if number != _DUMMY:
                self._nodes[key] = self._add_vertex(vertex, number)
        except InputError as error:
            raise InputError(f"vertex {key}: {error.cause}", error.remedy) from None

    def _add_vertex(self, vertex: dict[str, Any], number: int) -> int:
        if number not in _KINDS and number != _Z_BOX:
            raise InputError(f"the type {number} is not supported", "Use Z, X, H-box and Z-box vertices.")
        node = Vertex(_KINDS.get(number, Kind.Z), read_phase(vertex.get("phase", "")))
        match vertex.get("pos"):
            case [int(x) | float(x), int(y) | float(y)]:
                node = node._replace(x=x, y=y)
        label = _typed(vertex.get("data", {}), dict, '"data"').get("label")
        if node.kind is Kind.H and label is not None:
            node = Vertex(Kind.H, *read_label(label), node.x, node.y)
        index = self.diagram.add(node)
        if number == _Z_BOX and label is not None:
            self.diagram.add(Vertex(Kind.H, *read_label(label)), index)
        if vertex.get("is_ground"):
            self.diagram.add(Vertex(Kind.GROUND), index)
        return index

    def _read_edge(self, edge: list[Any]) -> None:
        if len(edge) != 3 or edge[2] not in (_PLAIN_EDGE, _HADAMARD_EDGE):
            raise InputError("an edge must be two vertex ids and a type: 1 for plain, 2 for Hadamard")
        self.diagram.edges.append(Edge(self._node(edge[0]), self._node(edge[1]), edge[2] == _HADAMARD_EDGE))

    def _check_boundaries(self) -> None:
        diagram, degrees = self.diagram, self.diagram.degrees()
        boundaries = [index for index, node in enumerate(diagram.nodes) if node.kind is Kind.BOUNDARY]
        if any(degrees[index] != 1 for index in boundaries):
            raise InputError("a boundary vertex must have exactly one edge")
        if not diagram.inputs and not diagram.outputs:
            self._find_boundaries()
        if sorted(diagram.inputs + diagram.outputs) != boundaries:
            remedy = "Set them in PyZX with Graph.set_inputs() and Graph.set_outputs()."
            raise InputError("the inputs and outputs must list each boundary vertex once", remedy)

    def _find_boundaries(self) -> None:
        """As PyZX does for a drawn graph: inputs lie left of their neighbours, and count from the top."""
        diagram, nodes = self.diagram, self.diagram.nodes
        for first, second, _ in diagram.edges:
            for end, neighbour in ((first, second), (second, first)):
                if nodes[end].kind is Kind.BOUNDARY and nodes[end].x != nodes[neighbour].x:
                    (diagram.inputs if nodes[end].x < nodes[neighbour].x else diagram.outputs).append(end)
        for ends in (diagram.inputs, diagram.outputs):
            ends.sort(key=lambda index: (nodes[index].y, index))

    def _read_scalar(self, scalar: dict[str, Any]) -> None:
        diagram = self.diagram
        if scalar.get("is_unknown") or scalar.get("sum_of_phases", {}) not in ({}, {"0": 1}):
            raise InputError("the scalar is unknown, or a sum of phases", "Give the graph a plain scalar.")
        root_two = _typed(scalar.get("power2", 0), int, '"power2"')
        if abs(root_two) > MAX_ROOT_TWO:
            raise InputError(f'"power2" is over the limit of {MAX_ROOT_TWO}')
        diagram.scalar = Scalar(root_two, Fraction(not scalar.get("is_zero"))) * _x_spider_scale(diagram)
        diagram.phase = read_phase(scalar.get("phase", ""))
        if "floatfactor" in scalar:
            diagram.add(Vertex(Kind.H, *read_label(scalar["floatfactor"])))
        for phase in _typed(scalar.get("phasenodes", []), list, '"phasenodes"'):
            diagram.add(Vertex(Kind.Z, read_phase(phase)))
