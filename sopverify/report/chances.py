"""The chance that a post-selection succeeds, in words."""

from __future__ import annotations

from sopverify.evidence.chance import Chance

_MAX_FORMULA = 60


def chance_words(chance: Chance | None) -> str:
    if chance is None:
        return "not known"
    number = f"{chance.value:.6g}"
    if not chance.formula or chance.formula == number or len(chance.formula) > _MAX_FORMULA:
        return number
    return f"{chance.formula} ≈ {number}" if chance.value else chance.formula
