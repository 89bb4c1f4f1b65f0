"""Layout files."""

from __future__ import annotations

import json

from sopverify.circuit.model import Layout
from sopverify.errors import InputError
from sopverify.read import limits
from sopverify.read.decoding import Path, name_of, read_decoded
from sopverify.read.refusal import Refusal, suggestion

_FORM = 'A layout file looks like {"initial": [0, 1, 2], "final": [2, 0, 1]}.'
_KEYS = ("initial", "final")


def read_layout(path: Path) -> Layout:
    """Reads a JSON layout file."""
    name, text = name_of(path), read_decoded(path)
    try:
        return _layout_of(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        shown = text.split("\n")[error.lineno - 1]
        raise InputError(f"not JSON: {error.msg}", _FORM, name, error.lineno, error.colno, shown) from None
    except (ValueError, RecursionError):
        raise InputError("a number is too long, or the lists nest too deeply", _FORM, name) from None
    except Refusal as refusal:
        offset = max(0, text.find(refusal.word))
        line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
        shown = text.split("\n")[line - 1]
        raise InputError(refusal.cause, refusal.remedy, name, line, column, shown) from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    for key in _KEYS:
        if sum(name == key for name, _ in pairs) > 1:
            raise Refusal(f'"{key}" is given twice', "Keep one of them.", f'"{key}"')
    return dict(pairs)


def _layout_of(document: object) -> Layout:
    if not isinstance(document, dict):
        raise Refusal("the layout is not a JSON object", _FORM)
    for key in _KEYS:
        if key not in document:
            others = [name for name in document if name not in _KEYS]
            remedy = suggestion(others[0], [key], _FORM) if others else _FORM
            raise Refusal(f'the layout has no "{key}" list', remedy)
    initial, final = (_wires(key, document[key]) for key in _KEYS)
    if len(initial) != len(final):
        raise Refusal(
            f'"initial" has {len(initial)} entries but "final" has {len(final)}',
            "Give each qubit of the first circuit one entry in both. In Qiskit, these are "
            "layout.initial_index_layout(True) and layout.final_index_layout().",
            '"final"',
        )
    return Layout(initial, final)


def _wires(key: str, entries: object) -> tuple[int, ...]:
    word = f'"{key}"'
    if not isinstance(entries, list) or not entries:
        raise Refusal(f"{word} is not a list of qubit numbers", _FORM, word)
    seen: set[int] = set()
    for entry in entries:
        if type(entry) not in (int, float) or entry < 0 or entry % 1:
            raise Refusal(f"{word} holds {json.dumps(entry)[:40]}, which is not a qubit number", _FORM, word)
        limits.QUBITS.check(entry + 1)
        if entry in seen:
            raise Refusal(f"{word} holds qubit {entry} twice", "Give each qubit a wire of its own.", word)
        seen.add(entry)
    return tuple(map(int, entries))
