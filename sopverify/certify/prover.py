"""Which tactics are tried, and in what order."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from sopverify.budget import SECOND, Budget, GaveUp, OutOfTime, OutOfWork
from sopverify.certify.draft import ProofDraft, Tactic
from sopverify.certify.paths import by_paths
from sopverify.certify.plain import by_matrices, by_rotations, by_same_gates
from sopverify.decide.features import features_of
from sopverify.methods.method import Task
from sopverify.problem.problem import Problem
from sopverify.proof.fields import Rejected

_FIRST_TRY = 0.5 * SECOND
_WORK_PER_GATE = 100
_FAVOURED = 8
"""The share of the first tactic, where the others have 1."""
_GROWTH = 4


def _by_blocks(draft: ProofDraft, budget: Budget) -> bool:
    from sopverify.certify.blocks import by_blocks

    return by_blocks(draft, budget, partial(_by_any, tactics=[by_paths, _by_frames, by_matrices]))


def _by_frames(draft: ProofDraft, budget: Budget) -> bool:
    from sopverify.certify.frames import by_frames

    return by_frames(draft, budget)


TACTICS: dict[str, Tactic] = {
    "the same gates": by_same_gates,
    "block cancellation": _by_blocks,
    "frame sweep": _by_frames,
    "miter": by_paths,
    "rotations": by_rotations,
    "matrices": by_matrices,
}
"""Where a tactic follows a method, it has the name of that method's first stage, or of its only rule."""


def prove(problem: Problem, tolerance: float, budget: Budget, clues: Sequence[str] = ()) -> ProofDraft | None:
    """A finished draft, if a tactic finds one. Those whose names begin a clue go first.

    Raises OutOfTime.
    """
    if features_of(Task(problem, tolerance)).looks_clifford:
        clues = ["rotations"]
    first = [name for clue in clues for name in TACTICS if clue.startswith(name)]
    draft = ProofDraft(problem, tolerance, budget)
    return (
        draft
        if _by_any(draft, budget, [TACTICS[name] for name in dict.fromkeys([*first, *TACTICS])])
        else None
    )


def _by_any(draft: ProofDraft, budget: Budget, tactics: Sequence[Tactic]) -> bool:
    """Gives each tactic ever more work, until one finishes the draft or all have failed."""
    count, favoured = len(draft.steps), tactics[0]
    work = _FIRST_TRY + _WORK_PER_GATE * sum(len(side.gates) for side in draft.pair.sides)
    while tactics:
        unfinished = []
        for tactic in tactics:
            budget.spend(0)
            draft.rewind(count)
            try:
                if tactic(draft, budget.share(work * (_FAVOURED if tactic is favoured else 1))):
                    draft.bound()
                    return True
            except OutOfWork:
                unfinished.append(tactic)
            except OutOfTime:
                raise
            except (GaveUp, Rejected):
                pass
        tactics, work = unfinished, _GROWTH * work
    return False
