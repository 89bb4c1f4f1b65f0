"""After a failed check, looks briefly for the option that the user may have forgotten."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.circuit.model import RESET
from sopverify.decide.investigate import Progress, investigate
from sopverify.errors import InputError
from sopverify.evidence.witness import Witness
from sopverify.layout.search import LayoutSearch
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.question import Question

_MAX_QUOTED_QUBITS = 12
_ZERO_INPUT_WORK = 0.1 * SECOND
_ZERO_INPUT_GATES = 1000


def layout_hint(
    question: Question, options: Options, budget: Budget, progress: Progress, is_explained: bool
) -> list[str]:
    """Says which option to pass, if a permutation explains the failure, or may and nothing else does."""
    a, b = question.a.circuit, question.b.circuit
    if not 1 < b.qubit_count >= a.qubit_count:
        return []
    with suppress(GaveUp, MemoryError, InputError):
        if trial := LayoutSearch(a, b, options, budget, progress).passing_proposal(
            question, include_default=False
        ):
            layout = trial.question.layout
            hint = "They are equivalent once the qubits are permuted. Pass --layout auto, or --layout FILE"
            is_short = len(layout.initial) <= _MAX_QUOTED_QUBITS
            return [f"{hint} holding {json.dumps(layout._asdict())}." if is_short else f"{hint}."]
    if budget.is_used_up and not is_explained:
        return ["If B was routed, or its qubits were permuted, pass --layout FILE or --layout auto."]
    return []


def zero_input_hint(
    question: Question, witness: Witness | None, options: Options, budget: Budget
) -> list[str]:
    """Compilers may assume that qubits start in |0>, to drop a reset or to borrow an idle qubit."""
    problem = question.problem
    is_small = problem.gate_count <= _ZERO_INPUT_GATES
    if not problem.a.inputs or not is_small or options.layout == "auto" or (witness and not witness.prepare):
        return []
    if not any(op.name == RESET or len(op.controls) > 2 for op in question.a.circuit.operations):
        return []
    options = replace(options, input="zero", trace=False)
    with suppress(GaveUp, MemoryError, InputError):
        from_zeros = align(question.a.circuit, question.b.circuit, options).problem
        dossier = investigate(from_zeros, options, budget.share(_ZERO_INPUT_WORK))
        if dossier.best.proves(options.tolerance):
            return [
                "They agree when every qubit starts in |0>. If the compiler may assume that, as Qiskit does "
                "with qubits_initially_zero, pass --input zero."
            ]
    return []
