"""Parses Quipper's ASCII format into routines, and says what its gates mean."""

from __future__ import annotations

import re
from collections.abc import Callable

from sopverify.circuit.angle import PI, Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.read import listing, modifiers
from sopverify.read.builder import Builder
from sopverify.read.doubles import real_of
from sopverify.read.refusal import Refusal, suggestion
from sopverify.structs import NamedTuple, dataclass, field

Name = tuple[str, str]
"""A subroutine's name and shape."""
MAIN = ("", "main")


def _phase(angle: Angle) -> Operation:
    return gate("gphase", angles=[angle])


_GATES = {
    **{name: [gate(name.lower(), 0)] for name in "XYZHST"},
    "not": [gate("x", 0)],
    "V": [gate("sxdg", 0)],
    "E": [gate("sdg", 0), gate("h", 0), _phase(PI * 3 / 4)],
    "iX": [gate("x", 0), _phase(PI / 2)],
    "omega": [_phase(PI / 4)],
    "swap": [gate("swap", 0, 1)],
    "W": [gate("cx", 0, 1), gate("ch", 1, 0), gate("cx", 0, 1)],
}
_ROTATIONS: dict[str, Callable[[float], Operation]] = {
    "exp(-i%X)": lambda t: gate("rx", 0, angles=[real_of(t) * 2]),
    "exp(-i%Y)": lambda t: gate("ry", 0, angles=[real_of(t) * 2]),
    "exp(-i%Z)": lambda t: gate("rz", 0, angles=[real_of(t) * 2]),
    "R(2pi/%)": lambda t: gate("p", 0, angles=[PI * 2 / Angle.of(t)]),
}
_SHORT_FORMS = {
    "QNot": "not",
    "QMultinot": "multinot",
    "QHad": "H",
    "QSwap": "swap",
    "QW": "W",
    "CNot": "not",
    "CSwap": "swap",
}
_WIRE_ACTIONS = {
    **{f"{kind}{act}{value}": f"{act}{value}" for kind in "QC" for act in ("Init", "Term") for value in "01"},
    "QDiscard": "Discard",
    "CDiscard": "Discard",
    "QMeas": "Measure",
    "QUnprep": "Measure",
    "QPrep": "Prepare",
}

_STRING = r'"((?:[^"\\]|\\.)*+)"'
_WIRES = r"\(([^()]*)\)"
_NUMBER = r"([-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)"
_NAMED = re.compile(rf"Q(?:Gate\[{_STRING}|Rot\[{_STRING}, ?{_NUMBER})\](\*?) ?{_WIRES}")
_PLAIN = re.compile(rf"(\w+) ?{_WIRES}")
_PHASE = re.compile(rf"G[Pp]hase\(\) with t={_NUMBER}")
_CALL = re.compile(rf"Subroutine(?:\(x(\w+)\))?\[{_STRING}, ?shape {_STRING}\](\*?) ?{_WIRES} ?-> ?{_WIRES}")
_TAIL = re.compile(r"(?: with controls=\[([^\]]*)\])?( with nocontrol)?(?: with anchors=\[[0-9, ]*\])?")
_COMMENT = re.compile(rf"#.*|Comment\[{_STRING}\]\*? ?\(.*\)")
_HEAD = re.compile(rf"(Subroutine|Shape): {_STRING}|Controllable: (?:yes|no|classically)")


class QuipperStatement(NamedTuple):
    kind: str
    """One of "Gate" and "Call", or a value of _WIRE_ACTIONS."""
    wires: tuple[int, ...]
    operations: tuple[Operation, ...] = ()
    """Of a gate, on qubits 0, 1, ..."""
    callee: Name = MAIN
    results: tuple[int, ...] = ()
    """The wires that a call leaves."""
    repetitions: int = 1
    is_inverted: bool = False
    controls: tuple[int, ...] = ()
    states: tuple[int, ...] = ()
    takes_controls: bool = True
    """Whether the controls on a call of its routine reach it."""


@dataclass
class Routine:
    inputs: dict[int, bool]
    """For each wire, whether it is classical."""
    first_line: int
    last_line: int = 0
    outputs: dict[int, bool] = field(default_factory=dict)
    body: list[tuple[int, QuipperStatement]] = field(default_factory=list)
    """Each statement with its line."""


def parse(lines: list[str], builder: Builder) -> dict[Name, Routine]:
    routines: dict[Name, Routine] = {}
    heads: dict[str, str] = {}
    routine: Routine | None = None
    known: dict[str, QuipperStatement] = {}
    for number, line in enumerate(lines, 1):
        if not (code := " ".join(line.split())) or _COMMENT.fullmatch(code):
            continue
        builder.line = number
        if routine and code.startswith("Outputs:"):
            routine.outputs, routine.last_line, routine = _arity(code), number, None
        elif routine:
            if code not in known:
                known[code] = _statement(code, builder)
            routine.body.append((number, known[code]))
        elif routines and (head := _HEAD.fullmatch(code)):
            heads[head[1]] = head[2]
        elif code.startswith("Inputs:") and (not routines or "Subroutine" in heads):
            name = (heads["Subroutine"], heads.get("Shape", "")) if routines else MAIN
            if name in routines:
                raise Refusal(f"the subroutine '{name[0]}' is defined twice", "Remove one of them.")
            routine = routines[name] = Routine(_arity(code), number)
            heads = {}
        else:
            expected = "Subroutine" if routines and not heads else "Inputs"
            raise Refusal(f"expected '{expected}:'", "Gates stand between 'Inputs:' and 'Outputs:'.")
    if routine or heads or not routines:
        raise Refusal("the file ends before 'Outputs:'", listing.CUT_OFF)
    return routines


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.strip().removesuffix(",").split(",")] if text.strip() else []


def _wires(text: str) -> tuple[int, ...]:
    return listing.distinct([listing.whole_number(item) for item in _items(text)])


def _arity(code: str) -> dict[int, bool]:
    text = code.partition(":")[2].strip()
    items = [] if text == "none" else [item.replace(" ", "").partition(":") for item in _items(text)]
    if not text or any(kind not in ("Qbit", "Cbit") for _, _, kind in items):
        raise Refusal("this is not a list of wires", "Write 'none', or wires as in '0:Qbit, 1:Cbit'.")
    wires = listing.distinct([listing.whole_number(wire) for wire, _, _ in items])
    return {wire: kind == "Cbit" for wire, (_, _, kind) in zip(wires, items, strict=True)}


def _statement(code: str, builder: Builder) -> QuipperStatement:
    statement, end = _without_controls(code, builder)
    if not (tail := _TAIL.fullmatch(code, end)):
        raise Refusal(
            "cannot read the end of this line", "Expected 'with controls=[+0,-1]'.", code[end:].strip()
        )
    signed = _items(tail[1] or "")
    if any(item[:1] not in ("+", "-") for item in signed):
        raise Refusal("a control needs a sign", "Write them as in [+0,-1].", "controls")
    if signed and statement.kind not in ("Gate", "Call"):
        raise Refusal("only gates and subroutines take controls", "Remove them.", "controls")
    if len(signed) == 1 and tail[2] and code.startswith('QGate["X"]'):
        builder.warn('a controlled "X" is read as a CNOT, as in Quipper; PyZX writes it for its XCX gate')
    controls = tuple(listing.whole_number(item[1:].strip().removesuffix("c")) for item in signed)
    listing.distinct(controls + statement.wires)
    states = tuple(int(item[0] == "+") for item in signed)
    return statement._replace(controls=controls, states=states, takes_controls=not tail[2])


def _without_controls(code: str, builder: Builder) -> tuple[QuipperStatement, int]:
    """The start of a statement, and where that ends."""
    if found := _NAMED.match(code):
        wires = _wires(found[5])
        if found[2] is None:
            operations = _named_gate(found[1], len(wires), builder)
        else:
            operations = [_rotation(found[2], float(found[3]), len(wires))]
        statement = QuipperStatement(
            "Gate", wires, tuple(modifiers.inverted(operations) if found[4] else operations)
        )
    elif found := _PHASE.match(code):
        statement = QuipperStatement("Gate", (), (_phase(PI * real_of(float(found[1]))),))
    elif found := _CALL.match(code):
        count, name, shape, star, wires_in, wires_out = found.groups()
        repetitions = listing.whole_number(count or "1")
        statement = QuipperStatement(
            "Call", _wires(wires_in), (), (name, shape), _wires(wires_out), repetitions, bool(star)
        )
    elif (found := _PLAIN.match(code)) and found[1] in _SHORT_FORMS:
        wires = _wires(found[2])
        statement = QuipperStatement(
            "Gate", wires, tuple(_named_gate(_SHORT_FORMS[found[1]], len(wires), builder))
        )
    elif found and found[1] in _WIRE_ACTIONS:
        statement = QuipperStatement(_WIRE_ACTIONS[found[1]], _wires(found[2]))
        listing.require_count(found[1], len(statement.wires), 1)
    else:
        word = re.split(r"\W", code, maxsplit=1)[0]
        raise Refusal(f"cannot read this '{word}' statement", 'A gate is written as in QGate["H"](0).', word)
    return statement, found.end()


def _named_gate(name: str, width: int, builder: Builder) -> list[Operation]:
    if name == "multinot":
        return [gate("x", qubit) for qubit in range(width)]
    if name not in _GATES:
        raise Refusal(f"unknown gate '{name}'", suggestion(name, _GATES, "Decompose it first."), name)
    listing.require_count(name, width, 2 if name in ("swap", "W") else 1)
    if name == "V":
        builder.warn("V is read as Quipper defines it, the inverse of sx; tket reads it as sx")
    return _GATES[name]


def _rotation(name: str, parameter: float, width: int) -> Operation:
    if name not in _ROTATIONS:
        raise Refusal(f"unknown rotation '{name}'", f"The rotations are {', '.join(_ROTATIONS)}.", name)
    listing.require_count(name, width, 1)
    try:
        return _ROTATIONS[name](parameter)
    except (ZeroDivisionError, OverflowError):
        raise Refusal(f"{name} has no value at {parameter}", "Correct the number.", name) from None
