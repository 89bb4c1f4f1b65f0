"""Gates whose angles depend on measurements, as gates with known angles under conditions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from sopverify.circuit import logic
from sopverify.circuit.angle import Angle
from sopverify.read.classical.flow import Flow
from sopverify.read.classical.reals import Weighted
from sopverify.read.refusal import Refusal

MOST_MEASURED_BITS = 10


def with_measured_angles(
    flow: Flow,
    angles: Sequence[Angle | Weighted],
    is_additive: bool,
    apply: Callable[[tuple[Angle, ...]], None],
) -> None:
    """A rotation, whose angles add up, is applied once for each bit. Other gates have a case per value."""
    bases = tuple(angle.base if isinstance(angle, Weighted) else angle for angle in angles)
    terms = [angle.terms if isinstance(angle, Weighted) else () for angle in angles]
    if is_additive or not any(terms):
        apply(bases)
        for condition, weight in (term for own in terms for term in own):
            flow.if_else(condition, partial(apply, (weight,)), None)
        return
    terms = [tuple((flow.builder.shared(bit), weight) for bit, weight in own) for own in terms]
    bits = list(dict.fromkeys(bit for own in terms for bit, _ in own))
    if len(bits) > MOST_MEASURED_BITS:
        raise Refusal(
            f"the angles of this gate depend on more than {MOST_MEASURED_BITS} measured bits",
            "Write it with built-in rotations, such as rz and ry, which take any number.",
        )
    cases = []
    for digits in product((False, True), repeat=len(bits)):
        holds = dict(zip(bits, digits, strict=True))
        fixed = [
            sum((w for bit, w in own if holds[bit]), base) for base, own in zip(bases, terms, strict=True)
        ]
        condition = logic.all_of(bit if holds[bit] else logic.negation(bit) for bit in bits)
        cases.append((condition, partial(apply, tuple(fixed))))
    flow.choose(cases)
