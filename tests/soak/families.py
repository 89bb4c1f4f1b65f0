"""The kinds of pair that the campaign draws, and how often."""

import random
from dataclasses import replace

from tests.soak.cases import random_case
from tests.soak.loops import loop_case
from tests.soak.proofs import proof_case
from tests.soak.questions import question_case
from tests.soak.wide import wide_case

FAMILIES = {
    "small": (random_case, 97),
    "loops": (loop_case, 5),
    "proofs": (proof_case, 5),
    "questions": (question_case, 25),
    "wide": (wide_case, 3),
}
"""For each, the function from a seed to a case, and its weight."""


def case_of(seed, family=None, each_method=4):
    """In one case of `each_method`, every method is to be judged on its own too."""
    rng = random.Random(f"family {seed}")
    draws, weights = zip(*FAMILIES.values(), strict=True)
    mixed = rng.choices(draws, weights)[0]
    case = FAMILIES[family][0](seed) if family else mixed(seed)
    return replace(case, asks_each_method=rng.random() * each_method < 1)
