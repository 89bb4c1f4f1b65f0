"""What the pictures of a diagram share: short labels, and the way that an edge takes."""

from __future__ import annotations

import math

from sopverify.circuit.angle import PI, Angle
from sopverify.zh.diagram import Kind, Vertex

_CHARACTER_WIDTH = 0.15
_BEND = 0.28


def signed(angle: Angle) -> Angle:
    """The same phase, with its multiple of π in (−π, π]."""
    return PI - (PI - angle).wrapped()


def label(angle: Angle) -> str:
    """The angle of an H-spider. The usual one, π, has no label, and a decimal is cut to four digits."""
    if angle == PI:
        return ""
    if angle.is_multiple_of_pi or angle.parameters:
        return str(signed(angle)).replace("*pi", "π").replace("pi/", "π/").replace("*", "·")
    return f"{angle.phase():.4g}"


def label_width(angle: Angle) -> float:
    """In units of the distance between two lines."""
    return _CHARACTER_WIDTH * len(label(angle))


def route(first: Vertex, second: Vertex) -> list[tuple[float, float]]:
    """The points of an edge. A leg runs vertically, and turns to its H-spider at the last moment."""
    spider, box = (second, first) if first.kind is Kind.H else (first, second)
    if spider.y == box.y or math.isclose(spider.x, box.x):
        return [(spider.x, spider.y), (box.x, box.y)]
    return [(spider.x, spider.y), (spider.x, box.y + math.copysign(_BEND, spider.y - box.y)), (box.x, box.y)]
