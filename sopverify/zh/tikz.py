"""A term's diagram as a TikZ picture."""

from __future__ import annotations

from sopverify.calculus.latex import LatexNotation
from sopverify.calculus.text import format_scalar
from sopverify.circuit.angle import PI, Angle
from sopverify.zh.diagram import Diagram, Kind, Vertex
from sopverify.zh.labels import label, route, signed

_LARGEST_CM = 500
"""TeX has no length beyond 575 cm, so a larger picture is squeezed."""
_STYLES = r"""font=\scriptsize,
  Z/.style={circle, draw, fill=white, inner sep=1pt, minimum size=2mm},
  X/.style={circle, draw, fill=black!75, text=white, inner sep=0.5pt, minimum size=2.4mm},
  H/.style={rectangle, draw, fill=yellow!50, inner sep=1pt, minimum size=2.4mm}]"""


def format_tikz(diagram: Diagram) -> str:
    """Draws a diagram that `diagram_of` has laid out. It needs the tikz package and no library."""
    nodes, wires = diagram.nodes, diagram.plain_wires()
    scalar = format_scalar(diagram.scalar, LatexNotation()) + (
        _exponential(diagram.phase) * bool(diagram.phase)
    )
    lines = [rf"\node[H, right] at {_point(0, -1.1)} {{${scalar}$}};"] if scalar else []
    for first, second, _ in diagram.edges:
        lines.append(rf"\draw {' -- '.join(_point(*point) for point in route(nodes[first], nodes[second]))};")
    lines += [_node(node) for index, node in enumerate(nodes) if index not in wires]
    across = min(1.5, _LARGEST_CM / max([1, *(node.x for node in nodes)]))
    down = min(1.1, _LARGEST_CM / max([1, *(node.y for node in nodes)]))
    header = rf"\begin{{tikzpicture}}[x={across:.4g}cm, y=-{down:.4g}cm, {_STYLES}"
    return "\n  ".join([header, *lines]) + "\n\\end{tikzpicture}\n"


def _point(x: float, y: float) -> str:
    return f"({x:.2f},{y:.2f})"


def _exponential(angle: Angle) -> str:
    is_exact = angle.is_multiple_of_pi or angle.parameters
    text = LatexNotation().real(signed(angle)) if is_exact else label(angle)
    return f"e^{{i({text})}}"


def _node(node: Vertex) -> str:
    at = _point(node.x, node.y)
    if node.kind is Kind.BOUNDARY:
        return rf"\node[{'right' if node.x else 'left'}] at {at} {{{node.name}}};"
    if node.kind is Kind.GROUND:
        bars = [(node.x + 0.08 * step, 0.2 - 0.07 * step) for step in range(3)]
        strokes = (f"{_point(x, node.y - half)} -- {_point(x, node.y + half)}" for x, half in bars)
        return rf"\draw {' '.join(strokes)};"
    if node.kind is Kind.H:
        text = "" if node.angle == PI else _exponential(node.angle)
    elif node.kind is Kind.X:
        text = r"\neg" if node.angle else ""
    else:
        text = node.name and f"{node.name[0]}_{{{node.name[1:]}}}"
    return rf"\node[{node.kind.name}] at {at} {{{text and f'${text}$'}}};"
