"""Puts a witness in the user's own names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby

from sopverify.circuit.model import Circuit, Operation, Register
from sopverify.evidence.witness import Witness
from sopverify.problem.question import Question, Side
from sopverify.structs import NamedTuple

_MAX_LISTED = 12
_MIN_HALVED = 6
_STATES = {"": "|0>", "x": "|1>", "h": "|+>", "x h": "|->", "h s": "|+i>", "x h s": "|-i>"}
_BASES = {"h": "X", "sdg h": "Y"}


class WitnessWords(NamedTuple):
    """Two phrases, which complete "On the input ..." and "the probability that ..."."""

    input: str
    outcome: str


def postselects(question: Question) -> bool:
    return bool(question.a.selected or question.b.selected)


def describe_witness(question: Question, witness: Witness) -> WitnessWords:
    """The input and the event, in the names of circuit A wherever it has them."""
    start = _input_words(question.a, witness)
    if witness.parameters:
        start += ", with " + _listed([f"{name} = {value}" for name, value in witness.parameters.items()])
    events = ["the run is kept"] * postselects(question)
    events += [_outcome_words(question, witness)] if witness.measured or not events else []
    return WitnessWords(start, ", and ".join(events))


def _input_words(side: Side, witness: Witness) -> str:
    circuit = side.circuit
    if not witness.prepare:
        return "all qubits in |0>"
    if witness.kind == "prepared":
        count = len({qubit for gate in witness.prepare for qubit in gate.qubits})
        helpers = f" ({witness.references} of them extra)" if witness.references else ""
        return f"a state of {count} qubit{'s' * (count != 1)}{helpers} that the witness files prepare"
    gates = _gates_by_qubit(witness.prepare)
    if witness.kind == "basis":
        values = {qubit: len(gates.get(i, ())) % 2 for i, qubit in enumerate(side.inputs)}
        return ", ".join(_values_words(circuit, values, "qubit"))
    states = {side.inputs[i]: _STATES.get(" ".join(names)) for i, names in sorted(gates.items())}
    if None in states.values():
        return "a product state that the witness files prepare"
    groups = groupby(sorted(states, key=lambda qubit: str(states[qubit])), key=states.get)
    phrases = [
        f"{_listed([circuit.qubit_name(qubit) for qubit in group])} in {state}" for state, group in groups
    ]
    return "; ".join(phrases + ["the other qubits in |0>"] * (len(states) < len(side.inputs)))


def _outcome_words(question: Question, witness: Witness) -> str:
    gates = _gates_by_qubit(witness.analyse)
    bases = {j: _BASES.get(" ".join(names)) for j, names in gates.items()}
    is_local = None not in bases.values() and all(len(gate.qubits) == 1 for gate in witness.analyse)
    names = [_output_name(question, j) for j in witness.measured]
    if is_local:
        names = [
            f"{name} (in the {bases[j]} basis)" if j in bases else name
            for j, name in zip(witness.measured, names, strict=True)
        ]
    if witness.outcome is None:
        event = f"{names[0]} = 0" if len(names) == 1 else f"an even number of {_listed(names)} are 1"
    else:
        values = dict(zip(witness.measured, witness.outcome, strict=True))
        singly = [f"{name} = {value}" for name, value in zip(names, witness.outcome, strict=True)]
        event = _listed(singly if is_local and bases else _outputs_words(question, values))
    return event if is_local else f"{event} after the witness files' change of basis"


def _outputs_words(question: Question, values: Mapping[int, int]) -> list[str]:
    ports = dict(enumerate(question.a.outputs))
    phrases = []
    for kind in ("bit", "qubit"):
        held = {
            ports[j].position: value for j, value in values.items() if j in ports and ports[j].kind == kind
        }
        phrases += _values_words(question.a.circuit, held, kind)
    others = [j for j in values if j not in ports or ports[j].kind == "zero"]
    return phrases + [f"{_output_name(question, j)} = {values[j]}" for j in others]


def _output_name(question: Question, output: int) -> str:
    if output >= len(question.a.outputs):
        return f"extra qubit {output - len(question.a.outputs)}"
    side, owner = (question.b, "B's ") if question.a.outputs[output].kind == "zero" else (question.a, "")
    kind, position = side.outputs[output]
    return owner + (side.circuit.bit_name(position) if kind == "bit" else side.circuit.qubit_name(position))


def _values_words(circuit: Circuit, values: Mapping[int, int], kind: str) -> list[str]:
    """Each whole register as a number whose lowest bit is entry 0, and what is left entry by entry."""
    registers: Sequence[Register] = circuit.bit_registers if kind == "bit" else circuit.qubit_registers
    name_of = circuit.bit_name if kind == "bit" else circuit.qubit_name
    left, phrases = dict(values), []
    for register in registers:
        if register.size and all(index in left for index in register.indices):
            digits = "".join(str(left.pop(index)) for index in reversed(register.indices))
            phrases.append(f"{register.name} = {_number_words(digits)}")
            # Arithmetic that was exported with one register has its two operands in the halves.
            if kind == "qubit" and register.size == len(values) >= _MIN_HALVED and register.size % 2 == 0:
                half, name = register.size // 2, register.name
                low, high = _number(digits[half:]), _number(digits[:half])
                phrases.append(f"so {name}[0:{half - 1}] = {low} and {name}[{half}:{2 * half - 1}] = {high}")
    return phrases + [f"{name_of(index)} = {value}" for index, value in sorted(left.items())]


def _number(digits: str) -> str:
    return format(int(digits, 2), "#x" if len(digits) > 64 else "d")


def _number_words(digits: str) -> str:
    shows_digits = len(digits) <= 32 and "1" in digits[:-1]
    return f"{_number(digits)} (binary {digits})" if shows_digits else _number(digits)


def _gates_by_qubit(gates: Sequence[Operation]) -> dict[int, list[str]]:
    names: dict[int, list[str]] = {}
    for gate in gates:
        for qubit in gate.qubits:
            names.setdefault(qubit, []).append(gate.name)
    return names


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _MAX_LISTED
    return ", ".join(items[:_MAX_LISTED]) + (f" and {more} more" if more > 0 else "")
