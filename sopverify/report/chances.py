"""The chance that a post-selection succeeds, in words."""

from __future__ import annotations

import re

from sopverify.evidence.chance import Chance

_FRACTION = r"[0-9 /^]{1,40}"


def chance_words(chance: Chance | None) -> str:
    if chance is None:
        return "not known"
    number = f"{chance.value:.6g}"
    # A sum of roots of unity says less to a reader than the number does.
    if not chance.formula or chance.formula == number or not re.fullmatch(_FRACTION, chance.formula):
        return number
    return f"{chance.formula} ≈ {number}" if chance.value else chance.formula
