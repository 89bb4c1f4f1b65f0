"""Refutation on chosen inputs, for when the diagrams blow up or one circuit is no Boolean function."""

from __future__ import annotations

import random
from collections.abc import Iterator

from sopverify.evidence.finding import Finding
from sopverify.methods.diagrams.compare import Comparison
from sopverify.methods.diagrams.lowering import Lowering, ReducedSide
from sopverify.methods.diagrams.pathsum import TooManyPaths
from sopverify.methods.diagrams.witnesses import with_error
from sopverify.problem.problem import Problem
from sopverify.structs import replace

FixedInputs = dict[int, int]
"""Values for some inputs. The others stay variables."""

_RANDOM_ROUNDS = 2
_FREE_INPUTS = 8


def random_probes(input_count: int) -> Iterator[FixedInputs]:
    """Basis states, and then small subspaces, in which phases show too."""
    generator = random.Random(0)
    yield dict.fromkeys(range(input_count), 1)
    for free_count in (0, _FREE_INPUTS) if input_count else ():
        for _ in range(_RANDOM_ROUNDS):
            fixed = generator.sample(range(input_count), max(0, input_count - free_count))
            yield {index: generator.getrandbits(1) for index in fixed}


def run_probe(lowering: Lowering, problem: Problem, probe: FixedInputs, tolerance: float) -> Finding | None:
    """A lower bound for a problem without parameters. None if neither side is classical on these inputs."""
    a, b = _channel(lowering, problem, True, probe), _channel(lowering, problem, False, probe)
    if a and b:
        return replace(Comparison(problem, a, b, probe, {}).finding(tolerance), upper=1.0)
    classical = a or b
    if classical is None:
        return None
    witness = Comparison(problem, classical, classical, probe, {}).sure_event()
    if witness is None:
        return Finding()
    from sopverify.methods.diagrams.probability import probability  # It imports NumPy.

    try:
        value, at_most = probability(lowering, problem.b if a else problem.a, witness)
    except TooManyPaths:
        return Finding()
    lower = max(0.0, 1 - at_most - classical.term.error)
    witness = replace(witness, probability_b=value) if a else replace(witness, probability_a=value)
    witness = with_error(witness, max(classical.term.error, at_most - value))
    reason = "One input has an outcome that is certain for one side and not for the other."
    return Finding(reason, lower, witness=witness)


def _channel(lowering: Lowering, problem: Problem, is_a: bool, probe: FixedInputs) -> ReducedSide | None:
    """One side on the probe, if it is classical there."""
    try:
        channel = lowering.channel(problem.a if is_a else problem.b, problem.classical, probe)
    except TooManyPaths:
        return None
    return channel if channel.is_classical else None
