"""Run sopverify's witnesses on the oracle: as they are described, and as the files that are written."""

from tempfile import TemporaryDirectory
from unittest.mock import patch

from sopverify.read.files import read_file
from sopverify.report.witness_files import write_witness
from sopverify.report.witness_program import RESULT, SUCCESS
from tests.oracle import Condition, If, Op, Repeat, distribution, program
from tests.oracle.selection import demands

ACCURACY = 1e-9
MOST_BITS = 60
"""The oracle holds the bits in one machine word, beside its flags."""
WIDEST = 8
"""The oracle runs the witnesses of pairs with at most this many qubits."""


def witness_fault(case, result, truth):
    """What is wrong with the result's witness, or None."""
    witness, question = result.witness, result.question
    stated = [witness.probability_a, witness.probability_b]
    if result.verdict != "not_equivalent":
        return "wrong witness: it comes with no refutation"
    # A map that is divided by its chance can show twice its distance, and that distance is capped.
    if not case.options.get("postselect") and (
        abs(stated[0] - stated[1])
        > min(result.upper, truth.upper if case.core else 1) + 2 * witness.error + ACCURACY
    ):
        return f"wrong witness: its probabilities {stated} differ by more than the distance"
    if (case.core and case.a.qubit_count > WIDEST) or witness.references > 2 * WIDEST:
        return None
    values = {name: float(angle) for name, angle in witness.parameters.items()}
    sides = ((case.a, question.a), (case.b, question.b))
    if any(side.circuit.stands_for for _, side in sides):
        # A run that never ends has no outcome in the programs themselves, so only the files can be run.
        most = truth.upper * (2 if case.options.get("postselect") else 1)
        if abs(stated[0] - stated[1]) > most + 2 * witness.error + ACCURACY and not case.finds_layout:
            return f"wrong witness: its probabilities {stated} differ by more than the distance"
        return _files_fault(case, question, witness)
    demanded = demands(case.options.get("postselect", ()), case.a, case.b)
    found = [
        _probability(*_experiment(source, side, witness), kept, witness, values)
        for (source, side), kept in zip(sides, demanded, strict=True)
    ]
    if not _agree(witness, found):
        return f"wrong witness: it gives {found}, not {stated}\n{witness}"
    return _files_fault(case, question, witness)


def _files_fault(case, question, witness):
    found = _run_files(question, witness) if case.writes_witness else None
    if found and not _agree(witness, found):
        stated = [witness.probability_a, witness.probability_b]
        return f"wrong witness files: they give {found}, not {stated}\n{witness}"
    return None


def _agree(witness, found):
    """Within the error that the witness states."""
    stated = zip((witness.probability_a, witness.probability_b), witness.chances, found, strict=True)
    # The oracle's angles are doubles, which hold a large parameter only to so many places.
    blur = 1e-14 * max((abs(float(value)) for value in witness.parameters.values()), default=0)
    return all(abs(x - y / chance) <= witness.error + ACCURACY + blur for x, chance, y in stated)


def _probability(experiment, bits, demanded, witness, values=None):
    def is_event(outcome):
        return sum(outcome) % 2 == 0 if witness.outcome is None else outcome == tuple(witness.outcome)

    probabilities = distribution(experiment, values).items()
    return sum(
        probability
        for memory, probability in probabilities
        if is_event(tuple(memory[k] for k in bits)) and all(memory[k] == value for k, value in demanded)
    )


def _experiment(source, side, witness):
    """The witness around the oracle's own copy of one side, and the bits that hold its outcome."""
    held = [port.position for port in side.outputs if port.kind == "qubit"]
    width = max([source.qubit_count - 1, *side.inputs, *held]) + 1
    references = list(range(width, width + witness.references))
    width += witness.references
    body = [*(_gate(gate, [*side.inputs, *references]) for gate in witness.prepare), *source.body]
    needed = {*witness.measured, *(qubit for gate in witness.analyse for qubit in gate.qubits)}
    wires = [port.position for port in side.outputs] + references
    for output, port in enumerate(side.outputs):
        if port.kind != "qubit" and output in needed:
            wires[output], width = width, width + 1
            if port.kind == "bit":
                body.append(If(Condition("parity", (port.position,), 1), (Op("x", (wires[output],)),)))
    body += [_gate(gate, wires) for gate in witness.analyse]
    bits = range(source.bit_count, source.bit_count + len(witness.measured))
    body += [Op("measure", (wires[k],), bit=bit) for k, bit in zip(witness.measured, bits, strict=True)]
    return program(width, body, bits.stop), bits


def _gate(operation, wires):
    qubits = tuple(wires[qubit] for qubit in operation.qubits)
    return Op(operation.name, qubits, tuple(map(float, operation.angles)), operation.bit, operation.controls)


def _run_files(question, witness):
    """The files are read by sopverify's reader, which every other case checks against the oracle."""
    with TemporaryDirectory() as folder:
        circuits = [read_file(path) for path in write_witness(question, witness, folder)]
    if any(circuit.bit_count > MOST_BITS for circuit in circuits):
        return None
    # A file counts the rounds of a bounded loop in bits, so the oracle cannot see that it will end.
    with patch("tests.oracle.loops.STALLED_ROUNDS", 100):
        return [_probability(*_from_circuit(circuit), witness) for circuit in circuits]


def _from_circuit(circuit):
    """The circuit as a program, the bits of the outcome, and what keeps a run. A spare qubit sets bits."""
    spare = circuit.qubit_count
    body, outer = [], []
    for operation in circuit.operations:
        if operation.name == "while":
            assert operation.condition.kind == "bit"
            outer.append((body, Condition("parity", (operation.condition.bit,), 1)))
            body = []
            continue
        if operation.name == "end while":
            inner, (body, test) = tuple(body), outer.pop()
            steps = [If(Repeat(test), inner)]
        elif operation.name == "assign":
            flip = _when(operation.value, [Op("x", (spare,))])
            steps = [*flip, Op("measure", (spare,), bit=operation.bit), Op("reset", (spare,))]
        else:
            steps = [_gate(operation, range(spare))]
        body += steps if operation.condition is None else _when(operation.condition, steps)
    bits = {register.name: register.indices for register in circuit.bit_registers}
    demanded = [(bit, 1) for bit in bits.get(SUCCESS, ())]
    return program(spare + 1, body, circuit.bit_count), bits.get(RESULT, ()), demanded


def _when(logic, steps):
    """Nested tests of one bit each, which run the steps exactly when the expression holds."""

    def branch(unknown, known):
        if not unknown:
            return tuple(steps) if _holds(logic, known) else ()
        bit, *rest = unknown
        return (
            If(Condition("parity", (bit,), 1), *(branch(rest, known | {bit: value}) for value in (1, 0))),
        )

    return branch(sorted(logic.bits()), {})


def _holds(logic, known):
    operands = [_holds(operand, known) for operand in logic.operands]
    value = (
        known[logic.bit]
        if logic.kind == "bit"
        else all(operands)
        if logic.kind == "and"
        else sum(operands) % 2
    )
    return bool(value) != logic.negated
