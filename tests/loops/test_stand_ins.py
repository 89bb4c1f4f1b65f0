"""What stands in for a loop is as close to it as is claimed, by the oracle's own rounds."""

import random
from dataclasses import replace

import pytest

from sopverify.budget import Budget
from sopverify.circuit.logic import bit as logic_bit
from sopverify.circuit.model import ASSIGN, MEASURE, RESET, Operation
from sopverify.loops.resolve import Unsummable, resolved
from sopverify.read.files import read_text
from tests.oracle import Op
from tests.oracle.diamond import channel_distance
from tests.oracle.loops import NEVER
from tests.oracle.meaning import _channel
from tests.oracle.simulate import Histories, _joined, _merged, run
from tests.oracle.simulate import _run as run_on
from tests.soak.loops import BITS, loop_case
from tests.soak.witnesses import _holds


def run_stand_in(circuit, inputs):
    """Histories by the set of bits that are 1, since a stand-in has too many bits for the oracle's memory."""
    width = circuit.qubit_count + circuit.scratch_qubit_count
    last_read = {
        bit: place
        for place, op in enumerate(circuit.operations)
        for logic in (op.condition, op.value)
        if logic
        for bit in logic.bits()
    }
    states = {frozenset(): run((), width, inputs)}
    for place, op in enumerate(circuit.operations):
        after = {}
        for ones, histories in states.items():
            known = {bit: bit in ones for logic in (op.condition, op.value) if logic for bit in logic.bits()}
            parts = [(ones, histories)]
            if op.condition is None or _holds(op.condition, known):
                parts = _step(op, ones, histories, known, width)
            for target, part in parts:
                kept = (b for b in target if b < BITS or b == op.bit or last_read.get(b, place + 1) > place)
                after.setdefault(frozenset(kept), []).append(part)
        states = {
            ones: _joined(parts) if op.is_gate else _merged(_joined(parts)) for ones, parts in after.items()
        }
        states = {ones: histories for ones, histories in states.items() if len(histories.memory)}
    return states


def _step(op, ones, histories, known, width):
    written = (ones - {op.bit}, ones | {op.bit})
    if op.name == ASSIGN:
        return [(written[_holds(op.value, known)], histories)]
    qubits = tuple(qubit % width for qubit in op.qubits)
    angles = () if op.name in (MEASURE, RESET) else tuple(map(float, op.angles))
    histories = run_on([Op(op.name, qubits, angles, 0, op.controls)], histories, None)
    if op.name != MEASURE:
        return [(ones, histories)]
    parts = [histories.where(histories.memory == outcome) for outcome in (0, 1)]
    return [
        (target, Histories(part.kraus, part.memory * 0)) for target, part in zip(written, parts, strict=True)
    ]


def true_and_claimed_distance(seed, accuracy):
    rng = random.Random(seed)
    source = loop_case(seed).b
    qubits = list(range(source.qubit_count))
    inputs = [qubit for qubit in qubits if rng.random() < 0.8]
    found = resolved(read_text(source.qasm()), set(qubits) - set(inputs), accuracy, Budget())
    circuit, flag = found.circuit, found.never_bit
    if flag is not None:  # The flag must outlast the run.
        copy = Operation(ASSIGN, bit=circuit.bit_count, value=logic_bit(flag))
        circuit = replace(circuit, operations=[*circuit.operations, copy])
    parts = []
    for ones, histories in run_stand_in(circuit, inputs).items():
        memory = sum(1 << bit for bit in ones if bit < BITS)
        if circuit.bit_count in ones:
            histories, memory = run_on([Op("reset", (q,)) for q in qubits], histories, None), NEVER
        parts.append(Histories(histories.kraus, histories.memory + memory))
    channels = [
        _channel(h, qubits, range(BITS)) for h in (run(source.body, len(qubits), inputs), _joined(parts))
    ]
    return channel_distance(*channels, 8).lower, found.circuit.rounding


@pytest.mark.parametrize("seed", range(1, 13))
def test_the_claimed_distance_holds(seed):
    true, claimed = true_and_claimed_distance(seed, 0.05)
    assert true <= claimed <= 0.1


def test_a_trap_is_not_confused_with_a_long_wait():
    text = "OPENQASM 3; qubit q; bit m = measure q; while (m) {{ {} q; m = measure q; }}"
    (note,) = resolved(read_text(text.format("rz(0.3)")), (), 1e-6, Budget()).notes
    assert note.never_ends == pytest.approx(1)
    (note,) = resolved(read_text(text.format("rx(0.05)")), (), 1e-6, Budget()).notes
    assert note.never_ends == 0 and note.error < 1e-6
    with pytest.raises(Unsummable, match="too long"):
        resolved(read_text(text.format("rx(1e-15)")), (), 1e-6, Budget())
