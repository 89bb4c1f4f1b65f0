"""The few facts about a task on which its schedule depends. They choose what to try, and prove nothing."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.circuit.model import Operation
from sopverify.lower.program import Programs
from sopverify.methods.method import Task
from sopverify.structs import NamedTuple

_SAMPLED_GATES = 2000
"""Enough to see what kind of gates a side has, and few enough to cost no more than a millisecond or two."""
_GATES_PER_ROTATION = 10
"""Approximating a circuit's rotations in Clifford+T makes it longer by more than this factor."""


class Features(NamedTuple):
    gates: int
    wires: int
    """Of the wider side."""
    has_parameters: bool = False
    postselects: bool = False
    has_cases: bool = False
    """Whether an angle has `abs` or `sign` of a parameter."""
    is_reversible_logic: bool = False
    looks_clifford: bool = False
    looks_exact: bool = False
    """Whether there are no decimal angles but those that stand in both circuits, and no rotation was
    approximated in Clifford+T; or whether nothing may be rounded."""
    has_inputs_and_losses: bool = False
    """Whether there are inputs, and something is discarded or measured."""


def features_of(task: Task) -> Features:
    problem = task.problem
    samples = [_sample(side.gates) for side in (problem.a, problem.b)]
    # Resynthesis leaves decimals that no rule sees through.
    decimals_a, decimals_b = (
        {a for a in {a for gate in gates for a in gate.angles} if a.has_decimal} for gates in samples
    )
    short, long = sorted((problem.a.gates, problem.b.gates), key=len)
    is_approximated = len(long) > _GATES_PER_ROTATION * len(short) and (
        _has_only_eighths(long) and not _has_only_eighths(short)
    )
    programs = Programs(conjugate=False, noise=0.0).of(samples[0] + samples[1])
    looks_clifford = all(program.backward_clifford_steps is not None for program in programs)
    return Features(
        gates=problem.gate_count,
        wires=max(len(problem.a.wires), len(problem.b.wires)),
        postselects=problem.postselects,
        has_parameters=bool(problem.parameters),
        has_cases=bool(problem.parameters) and _has_cases(task),
        is_reversible_logic=not looks_clifford and problem.is_reversible_logic,
        looks_clifford=looks_clifford,
        has_inputs_and_losses=bool(problem.a.inputs) and not problem.is_pure,
        looks_exact=not task.tolerance or (decimals_a == decimals_b and not is_approximated),
    )


def _has_cases(task: Task) -> bool:
    from sopverify.problem.cases import piecewise_argument

    return piecewise_argument(task.problem) is not None


def _has_only_eighths(gates: Sequence[Operation]) -> bool:
    return all(angle.eighths() is not None for gate in _sample(gates) for angle in gate.angles)


def _sample(gates: Sequence[Operation]) -> list[Operation]:
    return list(gates[:: 1 + len(gates) // _SAMPLED_GATES])
