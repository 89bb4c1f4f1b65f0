"""What the command leaves behind: the small file, and a report."""

from __future__ import annotations

import os
import shutil
from typing import Any

from sopverify.circuit.model import Circuit
from sopverify.errors import InputError
from sopverify.read.refusal import counted
from sopverify.report.destination import writing
from sopverify.report.page import Page, Span
from sopverify.shrink.shrinker import Shrinker
from sopverify.structs import NamedTuple

_SHOWN_LINES = 30
_EARLY_ENDINGS = {
    "timeout": "The time ran out. To go on, shrink the small file, or raise --timeout.",
    "interrupted": "Interrupted. To go on, shrink the small file.",
}


class Size(NamedTuple):
    gates: int
    """Operations as they are read: measurements count, and a defined gate counts as its body."""
    qubits: int
    bits: int

    def __str__(self) -> str:
        bits = f" and {counted(self.bits, 'bit')}" if self.bits else ""
        return f"{counted(self.gates, 'gate')} on {counted(self.qubits, 'qubit')}{bits}"


def size_of(circuit: Circuit) -> Size:
    gates = sum(bool(operation.qubits) for operation in circuit.operations)
    return Size(gates, circuit.qubit_count, sum(register.size for register in circuit.bit_registers))


def check_destination(path: str) -> None:
    if path in ("", "-") or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(
            f"--output {path} is not a plain file", "Name a file. It is rewritten as the work goes."
        )


def replace_file(path: str, content: bytes) -> None:
    """Whenever the process ends, the file holds the old content or the new."""
    with writing(path) as file:
        target = file.resolve()
        draft = target.with_name(f".sopverify-{os.getpid()}.tmp")
        try:
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def progress(shrinker: Shrinker[bytes]) -> str:
    return f"{size_of(shrinker.smallest.circuit)} after {counted(shrinker.compilations, 'compilation')}"


def record(shrinker: Shrinker[bytes], output: str, seconds: float) -> dict[str, Any]:
    return {
        "schema": 1,
        "output": output,
        "ending": shrinker.ending,
        "before": size_of(shrinker.first.circuit)._asdict(),
        "after": size_of(shrinker.smallest.circuit)._asdict(),
        "distance": {"lower": shrinker.smallest.judgement.distance},
        "compilations": shrinker.compilations,
        "unsettled": shrinker.unsettled,
        "warnings": shrinker.warnings,
        "seconds": round(seconds, 3),
    }


def add_report(page: Page, shrinker: Shrinker[bytes], output: str, seconds: float) -> None:
    circuit, judgement = shrinker.smallest.circuit, shrinker.smallest.judgement
    page.paragraph(
        f"from {size_of(shrinker.first.circuit)} to {size_of(circuit)}", Span("✔ Shrunk ", "bold green")
    )
    page.paragraph(f"{output} is still miscompiled, by a distance of {judgement.distance:.3g} or more.")
    page.paragraph(f"That took {counted(shrinker.compilations, 'compilation')} and {seconds:.1f} s.")
    if shrinker.unsettled:
        page.paragraph(f"{shrinker.unsettled} of them failed, took too long, or left the verdict unknown.")
    if shrinker.ending in _EARLY_ENDINGS:
        page.paragraph(_EARLY_ENDINGS[shrinker.ending])
    for warning in shrinker.warnings:
        page.paragraph(warning, Span("warning: ", "bold yellow"))
    if len(lines := circuit.source.splitlines()) <= _SHOWN_LINES:
        page.gap()
        for line in lines:
            page.line(f"  {line}")
