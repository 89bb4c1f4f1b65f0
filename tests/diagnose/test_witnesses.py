"""Written witnesses give the stated probabilities, and are described in the user's names."""

from dataclasses import replace

import pytest

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.diagnose.witness_search import find_witness
from sopverify.report.witness_files import write_witness
from sopverify.report.witness_words import describe_witness
from tests.oracle import distance
from tests.simulation.methods import METHODS, best_of, dense
from tests.simulation.pairs import qasm, question_of, random_pair
from tests.simulation.runner import assert_witness_holds


@pytest.mark.parametrize("seed", range(25))
def test_planted_faults_have_witnesses_that_hold(seed, tmp_path):
    a, b, options = random_pair(seed, faults=("gate", "nudge"))
    question = question_of(a, b, **options | {"exact_phase": False})
    finding = best_of([*METHODS.values()][seed % len(METHODS)], question.problem, 1e-5)
    if finding.refutes(1e-5):
        assert_witness_holds(question, finding.witness, tmp_path)
    else:  # The planted gate must have been one that cannot be observed.
        assert distance(a, b, **options | {"exact_phase": False}).lower < 1e-5


def test_a_basis_input_is_given_as_numbers():
    head = 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] a; qubit[2] b;'
    carry, rest = "ccx a[0], b[0], b[1];", "cx a[0], b[0]; cx a[1], b[1];"
    question = question_of(head + carry + rest, head + rest)
    witness = find_witness(question.problem, Budget())
    assert (witness.kind, witness.analyse) == ("basis", ())
    assert describe_witness(question, witness) == (
        "a = 3 (binary 11), b = 3 (binary 11)",
        "a = 3 (binary 11), b = 2 (binary 10)",
    )


def test_a_lone_register_is_also_given_as_two_halves():
    wrong = "ctrl(2) @ negctrl(3) @ x q[0], q[1], q[2], q[3], q[4], q[5];"
    question = question_of(qasm(6, ["x q[0:1];"]), qasm(6, ["x q[0:1];", wrong]), input="zero")
    words = describe_witness(question, find_witness(question.problem, Budget()))
    assert words.outcome == "q = 3 (binary 000011), so q[0:2] = 3 and q[3:5] = 0"


def test_a_phase_needs_a_product_input():
    question = question_of(qasm(1, ["z q[0];"]), qasm(1, ["id q[0];"]))
    witness = find_witness(question.problem, Budget())
    assert describe_witness(question, witness) == ("q[0] in |+>", "q[0] (in the X basis) = 0")


def test_a_phase_under_many_controls_has_a_witness():
    needle = f"ctrl(49) @ z {', '.join(f'q[{k}]' for k in range(50))};"
    witness = find_witness(
        question_of(qasm(50, ["x q[0];"]), qasm(50, [needle, "x q[0];"])).problem, Budget()
    )
    assert abs(witness.probability_a - witness.probability_b) == pytest.approx(1)


def test_a_global_phase_has_no_witness():
    question = question_of(qasm(1, ["p(1) q[0];"]), qasm(1, ["rz(1) q[0];"]), exact_phase=True)
    assert best_of(dense, question.problem, 1e-5).refutes(1e-5)
    assert find_witness(question.problem, Budget()) is None


def test_drift_over_many_qubits_needs_an_entangled_input(tmp_path):
    question = question_of(qasm(5, ["h q;"]), qasm(5, ["rx(0.001) q;", "h q;"]))
    finding = best_of(dense, question.problem, 2e-3)
    assert finding.witness.kind == "prepared"
    assert finding.witness.probability_a - finding.witness.probability_b == pytest.approx(2.5e-3, rel=1e-4)
    assert_witness_holds(question, finding.witness, tmp_path)


def test_parameters_are_bound(tmp_path):
    texts = (qasm(1, ["input float t;", f"ry({angle}) q[0];"]) for angle in ("t", "-2 * t"))
    question, values = question_of(*texts), {"t": Angle.of(0.75)}
    witness = replace(find_witness(question.problem.bound(values), Budget()), parameters=values)
    assert describe_witness(question, witness).input.endswith("with t = 0.75")
    assert_witness_holds(question, witness, tmp_path)


@pytest.mark.parametrize(
    "statement",
    [
        "if (c != 5) x q[0];",
        "if (c == 1) x q[0];",
        "if (c[0] ^ c[1] ^ c[2]) { c[0] = measure q[1]; x q[0]; } else { h q[0]; }",
        "c[3] = c[0] | c[1]; if (c[3] && !c[2]) ctrl @ negctrl @ sx q[1], q[2], q[0];",
    ],
)
def test_classical_logic_is_written_so_that_qiskit_loads_it(statement, tmp_path):
    start = ["h q[0]; h q[1]; ry(1) q[2];", *(f"c[{k}] = measure q[{k}];" for k in range(3))]
    question = question_of(qasm(3, start, bits=12), qasm(3, [*start, statement], bits=12), input="zero")
    assert_witness_holds(question, find_witness(question.problem, Budget()), tmp_path)


def test_a_file_name_cannot_end_the_header_comment(tmp_path):
    question = question_of(qasm(1, ["x q[0];"]), qasm(1, ["h q[0];"]))
    question.a.circuit.name = "é\nx q[0];\r"
    witness = find_witness(question.problem, Budget())
    header = write_witness(question, witness, tmp_path / "new")[0].read_text().split("OPENQASM")[0]
    assert all(line.startswith("// ") for line in header.splitlines())
