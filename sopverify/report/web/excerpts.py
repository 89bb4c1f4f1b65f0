"""The little of a circuit that a page shows, as plain data that can leave a worker."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import chain, islice

from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import ASSIGN, MEASURE, Circuit, Operation
from sopverify.decide.result import Result
from sopverify.report.comparison import size_words
from sopverify.structs import NamedTuple

_FIRST_LINES = 30
_CONTEXT = 5
_MAX_ROWS = 80
_MAX_COLUMNS = 200
_MAX_GATES = 40
_FEW_GATES = 12
_GATES_AROUND = 4
_SEARCHED = 2000
_MAX_WIRES = 16
_MAX_LABEL = 18


class SourceLine(NamedTuple):
    line: int
    text: str
    is_suspect: bool


class DrawnGate(NamedTuple):
    name: str
    angles: str
    wires: tuple[int, ...]
    """Places in the list of wires, the controls first."""
    controls: tuple[int, ...]
    note: str
    """What it has to do with bits."""
    line: int
    is_suspect: bool


class DrawnWire(NamedTuple):
    name: str
    is_whole: bool
    """Whether every gate on this stretch of it is shown."""


class Excerpt(NamedTuple):
    name: str
    size: str
    rows: list[SourceLine]
    line_count: int
    wires: list[DrawnWire]
    gates: list[DrawnGate]
    extent: str
    """Which part of the circuit the gates are; empty for all of it."""


def excerpts_of(result: Result) -> tuple[Excerpt, ...]:
    if not result.question:
        return ()
    first = result.faults[0] if result.faults else None
    return (
        excerpt_of(result.question.a.circuit, result.suspects["a"], first.lines_a if first else ()),
        excerpt_of(result.question.b.circuit, result.suspects["b"], first.lines_b if first else ()),
    )


def excerpt_of(circuit: Circuit, suspects: Sequence[int] = (), centre: Collection[int] = ()) -> Excerpt:
    """`suspects` are lines in rising order. A large circuit is drawn around the first gate of `centre`."""
    marked, operations = set(suspects), circuit.operations
    places, whole, extent = _window(circuit, set(centre) or marked)
    qubits = sorted({qubit for place in places for qubit in operations[place].qubits})
    gates = [_gate(circuit, place, qubits, marked) for place in places]
    wires = [DrawnWire(_cut(circuit.qubit_name(qubit)), whole is None or qubit in whole) for qubit in qubits]
    line_count = circuit.source.count("\n") + (not circuit.source.endswith("\n")) if circuit.source else 0
    rows = _rows(circuit.source, line_count, suspects)
    return Excerpt(circuit.name, size_words(circuit), rows, line_count, wires, gates, extent)


def _rows(source: str, line_count: int, suspects: Sequence[int]) -> list[SourceLine]:
    """The lines around the suspects or, with none, the first lines."""
    wanted: Iterable[int] = range(1, _FIRST_LINES + 1)
    if suspects and line_count > 3 * _CONTEXT:
        reach = _CONTEXT if len(suspects) < _MAX_ROWS // 4 else 1
        wanted = {near for line in suspects[:_MAX_ROWS] for near in range(line - reach, line + reach + 1)}
    lines = sorted(line for line in wanted if 1 <= line <= line_count)[:_MAX_ROWS]
    texts, marked = source.split("\n", max(lines, default=0)), set(suspects)
    return [
        SourceLine(line, _cut(texts[line - 1].expandtabs(4), _MAX_COLUMNS), line in marked) for line in lines
    ]


def _window(circuit: Circuit, lines: set[int]) -> tuple[list[int], set[int] | None, str]:
    """The places of the operations to draw, the qubits that lose none (None for all), and the extent."""
    operations = circuit.operations
    start = _fitting(operations, range(min(len(operations), _MAX_GATES)), set())
    if len(start) == len(operations) and (not lines or len(start) <= _FEW_GATES):
        return start, None, ""
    centre = (
        next((place for place, line in enumerate(circuit.lines) if line in lines), None) if lines else None
    )
    if centre is None:
        return start, None, "at its start" if len(start) < len(operations) else ""
    following = range(centre, min(len(operations), centre + _SEARCHED))
    suspects = islice((place for place in following if circuit.lines[place] in lines), _GATES_AROUND)
    focus: set[int] = set()
    core = _fitting(operations, suspects, focus, _MAX_WIRES // 2) or _fitting(operations, [centre], focus)
    if not core:
        return [], None, ""

    def on_focus(places: Iterable[int], most: int) -> Iterable[int]:
        return islice((k for k in places if k in core or not focus.isdisjoint(operations[k].qubits)), most)

    qubits = set(focus)
    after = _fitting(operations, on_focus(following, len(core) + _GATES_AROUND), qubits)
    preceding = range(centre - 1, max(-1, centre - _SEARCHED), -1)
    before = _fitting(operations, on_focus(preceding, _GATES_AROUND), qubits)
    return sorted(chain(before, after)), focus, f"around line {circuit.lines[centre]:,}"


def _fitting(
    operations: Sequence[Operation], places: Iterable[int], qubits: set[int], most: int = _MAX_WIRES
) -> list[int]:
    """The places up to the first whose qubits, which are added to `qubits`, would be too many."""
    taken = []
    for place in places:
        if len(qubits.union(operations[place].qubits)) > most:
            break
        qubits.update(operations[place].qubits)
        taken.append(place)
    return taken


def _gate(circuit: Circuit, place: int, qubits: list[int], suspects: set[int]) -> DrawnGate:
    operation, line = circuit.operations[place], circuit.lines[place]
    notes = [f"if {_condition(operation.condition, circuit)}"] if operation.condition else []
    if operation.name in (MEASURE, ASSIGN):
        notes.append(f"→ {circuit.bit_name(operation.bit)}")
    angles = _cut(", ".join(map(_angle, operation.angles)))
    wires = tuple(map(qubits.index, operation.qubits))
    return DrawnGate(
        operation.name, angles, wires, operation.controls, _cut(" ".join(notes)), line, line in suspects
    )


def _condition(condition: Logic, circuit: Circuit) -> str:
    return "¬" * condition.negated + circuit.bit_name(condition.bit) if condition.kind == "bit" else "(…)"


def _angle(angle: Angle) -> str:
    if angle.is_multiple_of_pi or angle.parameters:
        return str(angle).replace("*pi", "π").replace("pi/", "π/") if angle.pi != 1 or angle.atoms else "π"
    try:
        return f"{float(angle):.4g}"
    except UNDEFINED:
        return "…"


def _cut(text: str, most: int = _MAX_LABEL) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
