"""A term's diagram as an SVG picture."""

from __future__ import annotations

from html import escape

from sopverify.calculus.text import Notation, format_scalar
from sopverify.circuit.angle import PI
from sopverify.zh.diagram import Diagram, Kind, Vertex
from sopverify.zh.labels import label, label_width, route

_UNIT = 44
_LEFT, _TOP, _RIGHT, _BOTTOM = 56, 72, 64, 60
_LEGEND = "hollow: Z-spider · solid: XOR · box α: H-spider with parameter e^(iα), or −1 if blank"
_LEGEND_WIDTH = 530


def format_svg(diagram: Diagram) -> str:
    """Draws a diagram that `diagram_of` has laid out."""
    nodes, wires = diagram.nodes, diagram.plain_wires()
    caption = _caption(diagram)
    right = _LEFT + _RIGHT + round(_UNIT * max((node.x for node in nodes), default=0))
    width = max(right, _LEGEND_WIDTH, 24 + 8 * len(caption))
    height = _TOP + _BOTTOM + round(_UNIT * max((node.y for node in nodes), default=0))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
        _text(12, 20, caption, size=13, anchor="start"),
        _text(12, height - 16, _LEGEND, anchor="start", colour="#555555"),
        *(_edge(nodes[first], nodes[second]) for first, second, _ in diagram.edges),
        *(_node(node) for index, node in enumerate(nodes) if index not in wires),
        "</svg>",
    ]
    return "\n".join(parts) + "\n"


def _caption(diagram: Diagram) -> str:
    phase = f"e^(i·{label(diagram.phase) or 'π'})" if diagram.phase else ""
    return f"scalar: {' '.join(filter(None, [format_scalar(diagram.scalar, Notation()), phase])) or 1}"


def _pixels(x: float, y: float) -> tuple[int, int]:
    return _LEFT + round(_UNIT * x), _TOP + round(_UNIT * y)


def _edge(first: Vertex, second: Vertex) -> str:
    points = " ".join("{},{}".format(*_pixels(*point)) for point in route(first, second))
    # A second colour lets the eye follow a leg across the lines.
    colour = "#222222" if first.y == second.y else "#2563a8"
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.2"/>'


def _node(node: Vertex) -> str:
    x, y = _pixels(node.x, node.y)
    if node.kind is Kind.BOUNDARY:
        return (
            _text(x + 6, y, node.name, anchor="start") if node.x else _text(x - 6, y, node.name, anchor="end")
        )
    if node.kind is Kind.GROUND:
        bars = " ".join(f"M{x + 4 * step},{y - 9 + 3 * step} v{18 - 6 * step}" for step in range(3))
        return f'<path d="{bars}" fill="none" stroke="black" stroke-width="1.5"/>'
    if node.kind is Kind.H:
        text = label(node.angle)
        width, height = (round(_UNIT * label_width(node.angle)) + 8, 16) if text else (10, 10)
        size = f'x="{x - width // 2}" y="{y - height // 2}" width="{width}" height="{height}"'
        return f'<rect {size} fill="#ffe680" stroke="black"/>{_text(x, y, text)}'
    if node.kind is Kind.Z:
        return _circle(x, y, 14 if node.name else 4, "white") + _text(x, y, node.name)
    text = "¬" if node.angle == PI else ""
    return _circle(x, y, 8 if text else 5, "#444444") + _text(x, y, text, colour="white")


def _circle(x: int, y: int, radius: int, fill: str) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="black"/>'


def _text(x: int, y: int, text: str, size: int = 11, anchor: str = "middle", colour: str = "black") -> str:
    printable = "".join(character if character.isprintable() else "?" for character in text)
    style = f'font-size="{size}" text-anchor="{anchor}" fill="{colour}"'
    return f'<text x="{x}" y="{y + size // 3 + 1}" {style}>{escape(printable)}</text>' if text else ""
