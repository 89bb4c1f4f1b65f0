"""Results as JSON objects. Scripts rely on these keys: add to them, and never change one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sopverify.decide.result import Result
from sopverify.errors import InputError
from sopverify.evidence.trace import Stage
from sopverify.report.loops import loop_records
from sopverify.report.witnesses import witness_record

if TYPE_CHECKING:
    from sopverify.calculus.derivation import Derivation

SCHEMA = 1

Record = dict[str, Any]


def json_line(record: Record) -> str:
    """ASCII, so that every locale can print it."""
    import json

    return json.dumps(record) + "\n"


def result_record(result: Result, witness_files: Sequence[str] = ()) -> Record:
    layout = result.layout
    return {
        "schema": SCHEMA,
        "verdict": result.verdict.value,
        "exact": bool(result.exact),
        "distance": {"lower": float(result.lower), "upper": float(result.upper)},
        "tolerance": result.tolerance,
        "reason": result.reason,
        "layout": {"initial": list(layout.initial), "final": list(layout.final)} if layout else None,
        "success": result.success,
        "suspects": result.suspects,
        "faults": [
            {
                "a": list(fault.lines_a),
                "b": list(fault.lines_b),
                "qubits": list(fault.qubits),
                "description": fault.description,
                "guess": fault.is_guess,
            }
            for fault in result.faults
        ],
        "witness": witness_record(result, witness_files),
        "no_witness_reason": result.no_witness_reason or None,
        "proof": None,
        "assumptions": list(result.assumptions),
        "warnings": list(result.warnings),
        "hints": list(result.hints),
        "loops": loop_records(result.loops),
        **trace_records(result.stages, result.derivation),
        "seconds": round(result.seconds, 3),
    }


def trace_records(stages: Sequence[Stage], derivation: Derivation | None) -> Record:
    if derivation is None:
        return {"stages": stage_records(stages)}
    from sopverify.report.derivations import derivation_record

    return {"stages": stage_records(stages), "trace": derivation_record(derivation)}


def stage_records(stages: Sequence[Stage]) -> list[Record]:
    return [
        {"name": stage.name, "unit": stage.unit, "before": stage.before, "after": stage.after}
        | {"rules": dict(stage.rules)}
        | ({} if stage.steps is None else {"steps": [step._asdict() for step in stage.steps]})
        for stage in stages
    ]


def error_record(kind: str, error: BaseException) -> Record:
    """`kind` is "input", "budget" or "internal"."""
    details: Record = {"kind": kind, "message": str(error) or type(error).__name__}
    if isinstance(error, InputError):
        details |= {"message": error.cause, "remedy": error.remedy or None, "file": error.file or None}
        details |= {"line": error.line or None, "column": error.column or None}
    return {"schema": SCHEMA, "error": details}
