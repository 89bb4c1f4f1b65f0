"""The options that change the question mean the same at every door."""

import json

import pytest
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.transpiler import CouplingMap

import sopverify as library
from sopverify.testing import PassChecker
from tests.cli.harness import SAMPLES, qasm, sopverify

FILTER = "qubit w; bit m; cry(pi/2) q[0], w; m = measure w;"

QUESTIONS = [
    ("t q[0];", {"observe": "basis"}),
    ("cx q[0], q[1];", {"zero": ["q[0]"]}),
    ("h q[1];", {"garbage": ["a:q[1]"]}),
    ("qubit w; bit m; h w; cz w, q[0]; m = measure w;", {"postselect": ["m=0"]}),
]


def flags(options):
    return [f"--{name}={value[0] if isinstance(value, list) else value}" for name, value in options.items()]


@pytest.mark.parametrize(("body", "options"), QUESTIONS)
def test_commands_and_library_agree(tmp_path, body, options):
    a, b = qasm(tmp_path / "a.qasm", "id q;"), qasm(tmp_path / "b.qasm", body)
    assert sopverify("equiv", a, b).status == 1
    assert sopverify("equiv", a, b, "--strict", *flags(options)).status == 0
    assert sopverify("equiv", a, b, "--layout", "auto", *flags(options)).status == 0
    assert library.compare(a, b, **options)
    alone = options | ({"ancilla": ["w"]} if "postselect" in options else {})
    term = tmp_path / "b.sop"
    assert sopverify("reduce", b, "-o", term, *flags(alone)).status == 0
    assert sopverify("equiv", term, b, *flags(alone)).status == 0
    plain = {} if "postselect" in options else options
    assert library.reduce(b, **alone).fingerprint == library.reduce(a, **plain).fingerprint is not None


def test_a_manifest_takes_them(tmp_path):
    qasm(tmp_path / "a.qasm", "id q;")
    text = 'version = 1\n[defaults]\nstrict = true\nmatch = "names"\n'
    for number, (body, options) in enumerate(QUESTIONS):
        qasm(tmp_path / f"{number}.qasm", body)
        ((name, value),) = options.items()
        text += f'[[pair]]\na = "a.qasm"\nb = "{number}.qasm"\n{name} = {json.dumps(value)}\n'
    (tmp_path / "pairs.toml").write_text(text)
    assert sopverify("batch", tmp_path / "pairs.toml", "--jobs", 1).status == 0


def test_strict_stops_a_compiler_that_lost_a_qubit(tmp_path):
    a = qasm(tmp_path / "before/c.qasm", "x q[0]; h q[2];", qubits=3)
    b = qasm(tmp_path / "after/c.qasm", "x q[0];")
    assert sopverify("equiv", a, b).status == 0
    ran = sopverify("equiv", a, b, "--strict")
    assert ran.status == 2 and "--ancilla 'a:q[2]'" in ran.err
    assert sopverify("batch", a.parent, b.parent, "--strict").status == 2


def test_the_report_gives_the_chances():
    arguments = ["equiv", SAMPLES / "t.qasm", SAMPLES / "injection.qasm", "--postselect", "m=0"]
    assert sopverify(*arguments, "--json").json["success"] == {"a": 1, "b": 0.5}
    assert "1 / 2 ≈ 0.5" in sopverify(*arguments).out
    assert sopverify(*arguments[:3], "--json").json["success"] is None


@pytest.mark.parametrize("body", [FILTER, "qubit w; bit m; h w; m = measure w; s q[0];"])
def test_witness_files_load_in_qiskit_and_flag_the_kept_runs(tmp_path, body):
    a, b = qasm(tmp_path / "a.qasm", "id q;"), qasm(tmp_path / "b.qasm", body)
    record = sopverify("equiv", a, b, "--postselect=m=0", "--witness", tmp_path / "w", "--json").json
    assert record["witness"]["probability_a"] != pytest.approx(record["witness"]["probability_b"])
    for path in record["witness"]["files"]:
        assert [register.name for register in qasm3.load(path).cregs][-2:] == ["result", "success"]


def test_a_filter_reduces_to_a_term_of_trace_one(tmp_path):
    reduction = library.reduce(qasm(tmp_path / "b.qasm", FILTER, qubits=1), ancilla="w", postselect={"m": 0})
    assert reduction.success == 0.75 and not reduction.warnings
    weights = [library.simulate(reduction.term, start, "-").probability for start in "01"]
    assert weights == pytest.approx([4 / 3, 2 / 3])


@pytest.mark.parametrize(
    ("body", "probability", "chance"),
    [
        ("h q[0];" + FILTER, 1 / 3, 0.75),
        ("h q[0]; qubit w; bit m; cry(pi/4) q[0], w; m = measure w;", 0.46049571322, 0.92677669530),
        ("qubit w; bit m; h w; cx w, q[0]; x w; m = measure w;", 1, 0.5),
    ],
)
def test_simulate_gives_the_probability_among_the_kept_runs(tmp_path, body, probability, chance):
    path = qasm(tmp_path / "a.qasm", body, qubits=1)
    record = sopverify("simulate", path, "--postselect", "m=0", "--to", "1-", "--json").json
    assert (record["probability"], record["success"]) == pytest.approx((probability, chance))
    assert record["exact_value"]


def test_simulate_refuses_a_state_from_which_no_run_is_kept(tmp_path):
    path = qasm(tmp_path / "a.qasm", FILTER, qubits=1)
    assert sopverify("simulate", path, "--postselect", "m=1", "--from", "00", "--to", "1-").status == 2
    assert library.simulate(path, "10", "11", postselect="m=1").probability == 1


@pytest.mark.parametrize(
    "options", [{"garbage": "q[0]", "zero": "q[2]", "observe": "basis"}, {"postselect": "c=0"}]
)
def test_the_pass_checker_follows_them_through_a_layout(options):
    circuit = QuantumCircuit(3, 1)
    circuit.h(0)
    circuit.cx(0, 2)
    circuit.cx(1, 2)
    circuit.measure(2, 0)
    checker = PassChecker(circuit, strict=True, **options)
    device = {
        "coupling_map": CouplingMap.from_line(4),
        "basis_gates": ["rz", "sx", "cx"],
        "seed_transpiler": 1,
    }
    transpile(circuit, **device, initial_layout=[3, 0, 1], optimization_level=0, callback=checker)
    assert len(checker.results) > 2
