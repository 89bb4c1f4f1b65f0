"""Each method reaches the kind of wide or long circuit that it is meant for."""

import math
import random

import pytest

from sopverify.budget import Budget
from sopverify.circuit.model import Layout
from sopverify.evidence.finding import Finding
from sopverify.methods.dense.cost import is_dense_quick
from sopverify.methods.dense.dense import dense
from sopverify.methods.states.low_rank import low_rank
from sopverify.methods.states.observables import pauli_observable
from sopverify.simulation.states import sparse_state, state_vector
from tests.oracle import Op, distance, program, random_program
from tests.simulation.methods import METHODS
from tests.simulation.pairs import qasm, question_of

TOLERANCE = 1e-5


def found(method, a, b, **options):
    return method(question_of(a, b, **options).problem, TOLERANCE, Budget())


def fourier(qubits):
    body = []
    for low in range(qubits):
        body += [Op("h", (low,))]
        body += [Op("cp", (low, high), (f"pi/{2 ** (high - low)}",)) for high in range(low + 1, qubits)]
    return body


def routed(body, qubits, spare, rng):
    """The same gates on a wider device, with swaps written as CXs, and the layout."""
    place, result = list(range(qubits + spare)), []
    for op in body:
        result.append(Op(op.name, tuple(place[qubit] for qubit in op.qubits), op.angles))
        if rng.random() < 0.3:
            first = op.qubits[0]
            second = rng.choice([*op.qubits[1:], rng.choice([q for q in range(len(place)) if q != first])])
            pair = place[first], place[second]
            result += [Op("cx", pair), Op("cx", pair[::-1]), Op("cx", pair)]
            place[second], place[first] = pair
    return program(qubits + spare, result), Layout(tuple(range(qubits)), tuple(place[:qubits]))


def nudged(body, position, angle=0.02):
    return [*body[:position], Op("rz", body[position].qubits[-1:], (angle,)), *body[position:]]


@pytest.mark.parametrize("seed", range(2))
def test_routed_pairs_are_as_far_apart_as_their_nudge(seed):
    rng = random.Random(seed)
    a = random_program(rng, 7, 40, "any")
    position = rng.choice([k for k, op in enumerate(a.body) if op.qubits])
    b, layout = routed(nudged(a.body, position), 7, 2, rng)
    question = question_of(a, b, layout=layout)
    findings = [method(question.problem, TOLERANCE, Budget()) for method in METHODS]
    assert (findings[0].lower, findings[0].upper) == pytest.approx((math.sin(0.01),) * 2, abs=1e-9)
    assert all(TOLERANCE < finding.lower <= math.sin(0.01) for finding in findings)


def test_a_measured_routed_pair_of_nine_qubits_is_proved():
    rng = random.Random(0)
    a = random_program(rng, 9, 60, "clifford+t")
    b, layout = routed(a.body, 9, 5, rng)
    first = program(9, [*a.body, *(Op("measure", (k,), bit=k) for k in range(9))], 9)
    second = program(14, [*b.body, *(Op("measure", (q,), bit=k) for k, q in enumerate(layout.final))], 9)
    assert found(dense, first, second, layout=layout).upper < 1e-9


def test_many_measurements_of_few_qubits_are_proved():
    a = [f"t q[{k % 2}]; h q[{k % 2}]; cx q[0], q[1];" for k in range(60)]
    injected = "reset q[2]; h q[2]; t q[2]; cx q[{0}], q[2]; c[0] = measure q[2]; if (c[0]) s q[{0}];"
    b = [injected.format(k % 2) + f"h q[{k % 2}]; cx q[0], q[1];" for k in range(60)]
    assert found(dense, qasm(2, a), qasm(3, b, 1), ignore_bits=("c",)).upper < 1e-9


def test_a_rare_error_costs_its_probability_and_not_its_amplitude():
    a, b = program(1, []), program(2, [Op("ry", (1,), (2e-4,)), Op("cx", (1, 0))])
    finding = found(dense, a, b)
    assert finding.lower <= distance(a, b).upper <= 1.1e-8
    assert finding.upper <= 1.1e-8


def test_small_turns_add_up_over_independent_qubits():
    finding = found(dense, qasm(200, ["x q;"]), qasm(200, ["rz(2e-7) q; x q;"]))
    assert (finding.lower, finding.upper) == pytest.approx((2e-5, 2e-5), rel=1e-4)


def test_measured_parts_are_taken_together_when_no_part_decides():
    a, b = (qasm(4, [f"rx({angle}) q; c = measure q;"], 4) for angle in (0, 1.6e-5))
    assert found(dense, a, b).refutes(TOLERANCE)


def test_dense_methods_pass_on_a_wide_pair():
    problem = question_of(program(40, fourier(40)), program(40, fourier(40)[1:])).problem
    assert not is_dense_quick(problem, 1000)
    assert dense(problem, TOLERANCE, Budget()) == state_vector(problem, TOLERANCE, Budget()) == Finding()


def test_the_spare_qubits_of_a_device_do_not_make_a_pair_look_slow():
    b, layout = routed(fourier(5) * 8, 5, 25, random.Random(0))
    assert is_dense_quick(question_of(program(5, fourier(5) * 8), b, layout=layout).problem, 0.3)
    assert not is_dense_quick(question_of(*[program(11, fourier(11))] * 2).problem, 0.3)


@pytest.mark.parametrize("method", METHODS)
def test_an_ended_budget_gives_an_empty_finding(method):
    problem = question_of(qasm(1, ["x q[0];"]), qasm(1, ["h q[0];"])).problem
    assert method(problem, TOLERANCE, Budget(-1)) == Finding()


def test_a_nudge_in_a_routed_fourier_transform_is_found():
    body = fourier(30)
    b, layout = routed([*body[:40], Op("rz", (1,), (0.02,)), *body[40:]], 30, 4, random.Random(0))
    assert TOLERANCE < found(low_rank, program(30, body), b, layout=layout).lower <= 0.01


def test_a_wrong_correction_in_a_semiclassical_fourier_transform_is_found():
    def semiclassical(wrong):
        for low in range(28):
            yield f"h q[{low}]; c[{low}] = measure q[{low}];"
            for high in range(low + 1, 28):
                yield f"if (c[{low}]) p({'-' * ((low, high) == wrong)}pi/{2 ** (high - low)}) q[{high}];"

    finding = found(low_rank, qasm(28, semiclassical(None), 28), qasm(28, semiclassical((20, 21)), 28))
    assert finding.lower > 0.99


def test_exact_phase_estimation_is_proved_at_width():
    bits, phase = 30, 0x2B3C4D5E
    kicks = [f"h q[{k}]; cp({phase * 2 ** (bits - k)}*pi/{2**bits}) q[{k}], q[{bits}];" for k in range(bits)]
    turns = [[f"cp(-pi/{2 ** (k - j)}) q[{j}], q[{k}];" for j in range(k)] for k in range(bits)]
    reads = [" ".join(turns[k]) + f" h q[{k}]; c[{k}] = measure q[{k}];" for k in range(bits)]
    answer = [f"x q[{k}];" * (phase >> k & 1) + f"c[{k}] = measure q[{k}];" for k in range(bits)]
    a, b = qasm(bits + 1, [f"x q[{bits}];", *kicks, *reads], bits), qasm(bits, answer, bits)
    assert found(sparse_state, a, b, input="zero", observe="bits").proves(1e-9)


def test_a_wide_entangled_state_is_proved_by_undoing_it():
    a = ["ry(1) q[0];", *(f"cx q[{k}], q[{k + 1}]; ry(0.3) q[{k}];" for k in range(49))]
    assert found(low_rank, qasm(50, a), qasm(50, ["cz q[0], q[9];", *a]), input="zero").proves(1e-9)
    near = found(low_rank, qasm(50, a), qasm(50, ["rx(1e-4) q[9];", *a]), input="zero")
    assert near.lower <= math.sin(5e-5) <= near.upper
    assert near.refutes(TOLERANCE)


def test_a_phase_under_many_controls_is_found():
    needle = f"ctrl(49) @ z {', '.join(f'q[{k}]' for k in range(50))};"
    assert found(sparse_state, qasm(50, ["x q[0];"]), qasm(50, [needle, "x q[0];"])).refutes(TOLERANCE)


def test_a_nudge_deep_in_a_scrambling_circuit_is_found():
    a = random_program(random.Random(0), 30, 900, "clifford+t")
    assert TOLERANCE < found(pauli_observable, a, a.with_body(nudged(a.body, 450))).lower <= 0.01
