"""Writes a witness as two runnable OpenQASM 3 programs."""

from __future__ import annotations

import textwrap
from os import PathLike
from pathlib import Path

from sopverify.evidence.witness import Witness
from sopverify.problem.question import Question
from sopverify.report.witness_program import RESULT, SUCCESS, witness_program
from sopverify.report.witness_words import describe_witness, postselects


def write_witness(question: Question, witness: Witness, directory: str | PathLike[str]) -> list[Path]:
    """Writes `a.qasm` and `b.qasm`, making the directory if need be. May raise OSError."""
    folder = Path(directory)
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / "a.qasm", folder / "b.qasm"]
    for path, side, label in zip(paths, (question.a, question.b), "AB", strict=True):
        program = witness_program(side, witness, postselects(question))
        path.write_text(_header(question, witness, label) + program, encoding="ascii")
    return paths


def _header(question: Question, witness: Witness, label: str) -> str:
    words = describe_witness(question, witness)
    circuit = (question.a if label == "A" else question.b).circuit
    event = f"{RESULT} holds an even number of ones"
    if witness.outcome is not None:
        event = (
            f"{RESULT} reads {''.join(map(str, reversed(witness.outcome)))} ({RESULT}[0] is the last digit)"
        )
    if postselects(question):
        event = f"{SUCCESS} is 1" + (f" and {event}" if witness.measured else "")
    in_a, in_b = witness.probability_a * witness.chances[0], witness.probability_b * witness.chances[1]
    paragraphs = [
        f"Circuit {label} ({circuit.name}), inside an experiment that tells it from the other circuit.",
        f"Input: {words.input}",
        f"Outcome: {words.outcome}",
        f"Event: {event}",
        f"Probability: {in_a:.12g} in a.qasm, {in_b:.12g} in b.qasm"
        + (f", each within {1.1 * witness.error:.2g}" if witness.error else ""),
    ]
    if circuit.stands_for and circuit.stands_for.circuit.has_loops:
        paragraphs.append(
            "Loops: since one may never end, each is replaced by its sum or by its first rounds. A run that "
            "would never end sets a flag instead, and clears all other qubits and bits."
        )
    # Escaping keeps a line break in a file's name from ending the comment.
    escaped = (paragraph.encode("unicode_escape").decode("ascii") for paragraph in paragraphs)
    lines = (
        line
        for text in escaped
        for line in textwrap.wrap(text, 100, subsequent_indent="  ", break_long_words=False)
    )
    return "".join(f"// {line}\n" for line in lines)
