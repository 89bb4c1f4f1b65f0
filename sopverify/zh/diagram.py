"""ZH diagrams, and the paper's small simplifications of them."""

from __future__ import annotations

from collections import defaultdict
from enum import Enum, auto
from fractions import Fraction
from statistics import fmean

from sopverify.calculus.scalar import Scalar
from sopverify.circuit.angle import ZERO, Angle
from sopverify.structs import NamedTuple, dataclass, field, replace


class Kind(Enum):
    """What a node means, as a function of the values 0 and 1 on its legs."""

    BOUNDARY = auto()
    """An input or an output. It has one leg."""
    Z = auto()
    """1 if all legs are 0, e^{i·angle} if all are 1, else 0."""
    X = auto()
    """(1 ± e^{i·angle})/2, with + for an even number of ones. At angle 0, each leg is the XOR of the rest."""
    H = auto()
    """The parameter r = √norm·e^{i·angle} if all legs are 1, else 1."""
    GROUND = auto()
    """Discards its one leg."""


class Vertex(NamedTuple):
    kind: Kind
    angle: Angle = ZERO
    norm: Fraction = Fraction(1)
    """|r|², for an H-spider."""
    x: float = 0.0
    y: float = 0.0
    name: str = ""


class Edge(NamedTuple):
    first: int
    second: int
    is_hadamard: bool = False
    """Whether the unitary Hadamard gate sits on it."""


@dataclass
class Diagram:
    """`scalar`·e^{i·phase} times a graph. Edges, inputs and outputs refer to nodes by position."""

    nodes: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    inputs: list[int] = field(default_factory=list)
    outputs: list[int] = field(default_factory=list)
    scalar: Scalar = field(default_factory=Scalar)
    phase: Angle = ZERO

    def add(self, node: Vertex, *neighbours: int) -> int:
        self.nodes.append(node)
        self.edges += [Edge(neighbour, len(self.nodes) - 1) for neighbour in neighbours]
        return len(self.nodes) - 1

    def degrees(self) -> list[int]:
        degrees = [0] * len(self.nodes)
        for edge in self.edges:
            degrees[edge.first] += 1
            degrees[edge.second] += 1
        return degrees

    def plain_wires(self) -> set[int]:
        """The X-spiders with two legs and no angle, each of which is the identity."""
        nodes = zip(self.nodes, self.degrees(), strict=True)
        return {
            k for k, (node, legs) in enumerate(nodes) if node.kind is Kind.X and legs == 2 and not node.angle
        }


def simplified(diagram: Diagram) -> Diagram:
    """Fuses adjacent spiders of one colour. An X-spider that is a plain wire fuses into a Z-spider too."""
    nodes, wires = list(diagram.nodes), diagram.plain_wires()
    for index in wires:
        nodes[index] = nodes[index]._replace(kind=Kind.Z)
    for first, second, _ in diagram.edges:
        for wire, other in ((first, second), (second, first)):
            if wire in wires and diagram.nodes[other].kind is Kind.X:
                nodes[wire] = diagram.nodes[wire]
    leaders, edges = list(range(len(nodes))), []
    for edge in diagram.edges:
        first, second = sorted((_leader(leaders, edge.first), _leader(leaders, edge.second)))
        is_alike = nodes[first].kind is nodes[second].kind and nodes[first].kind in (Kind.Z, Kind.X)
        if is_alike and first != second and not edge.is_hadamard:
            leaders[second] = first
        else:
            edges.append(edge)
    groups: defaultdict[int, list[Vertex]] = defaultdict(list)
    for index, node in enumerate(nodes):
        groups[_leader(leaders, index)].append(node)
    positions = {leader: position for position, leader in enumerate(groups)}
    fused = [positions[_leader(leaders, index)] for index in range(len(nodes))]
    return replace(
        diagram,
        nodes=[_fused(group) for group in groups.values()],
        edges=[Edge(fused[first], fused[second], is_hadamard) for first, second, is_hadamard in edges],
        inputs=[fused[index] for index in diagram.inputs],
        outputs=[fused[index] for index in diagram.outputs],
    )


def _leader(leaders: list[int], index: int) -> int:
    while leaders[index] != index:
        leaders[index] = leaders[leaders[index]]
        index = leaders[index]
    return index


def _fused(group: list[Vertex]) -> Vertex:
    angle = sum((node.angle for node in group if node.angle), ZERO)
    return group[0]._replace(angle=angle, x=fmean(node.x for node in group))
