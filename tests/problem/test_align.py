"""What the options and the defaults mean, each shown by a pair whose verdict it changes."""

import pytest

from sopverify.circuit.model import Layout
from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.read.files import read_text


def circuit(body):
    return read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{body}')


def passes(a, b, **options):
    result = compare(circuit(a), circuit(b), Options(**options))
    assert result.verdict != "unknown"
    return bool(result)


@pytest.mark.parametrize(
    ("a", "b", "options"),
    [
        ("qubit[2] q;", "qubit[2] q; cx q[0], q[1];", {"input": "zero"}),
        ("qubit q; bit c; c = measure q;", "qubit q; bit c; c = measure q; h q;", {"observe": "bits"}),
        ("qubit[2] q; x q[0];", "qubit[2] q; x q[1];", {"layout": Layout((1, 0), (1, 0))}),
        ("qubit[2] q;", "qubit[2] q; swap q[0], q[1];", {"layout": Layout((0, 1), (1, 0))}),
        ("qubit q; x q;", "qubit w; qubit q; h w; x q;", {"ancilla": ("w",)}),
        ("qubit q; bit m;", "qubit q; bit m; m = 1;", {"ignore_bits": ("m",)}),
        ("qubit[2] q; x q[1];", "x $0;", {"layout": Layout((7, 0), (7, 0))}),
    ],
)
def test_an_option_makes_the_pair_pass(a, b, options):
    assert passes(a, b, **options)
    assert not passes(a, b)


@pytest.mark.parametrize(
    ("a", "b", "options"),
    [
        ("qubit q;", "qubit[2] q; x q[1];", {"clean_ancillas": True}),
        ("qubit q; qubit w; x w;", "qubit q; qubit w; x w;", {"ancilla": ("w",)}),
        ("qubit q; z q;", "qubit q; rz(pi) q;", {"exact_phase": True}),
        ("qubit q;", "qubit q; rz(pi / 2**70) q;", {"tolerance": 0}),
    ],
)
def test_an_option_makes_the_pair_fail(a, b, options):
    if "ancilla" in options:
        assert passes(a, b, **options)
        options = {**options, "clean_ancillas": True}
    assert passes(a, b)
    assert not passes(a, b, **options)


def test_measured_qubits_follow_their_bits_and_the_rest_take_freed_places():
    a = "qubit[3] q; bit c; h q[0]; c = measure q[0];"
    b = "qubit[3] q; bit c; h q[0]; swap q[0], q[2]; c = measure q[2];"
    assert align(circuit(a), circuit(b), Options()).layout == Layout((0, 1, 2), (2, 1, 0))
    assert passes(a, b) and passes(b, a)


def test_bits_match_by_name_then_by_position_and_a_missing_one_is_zero():
    a = "qubit q; bit m; bit n; m = measure q;"
    assert passes(a, "qubit q; bit n; bit m; m = measure q;")
    assert passes(a, "qubit q; bit[1] c; c[0] = measure q;")
    assert not passes(a, "qubit q; bit[2] c; c[1] = measure q;")


def test_a_wide_condition_is_computed_once():
    body = "qubit[300] q; qubit r; bit[300] c; c = measure q;" + "if (c == 2048) h r;" * 50
    gates = align(circuit(body), circuit(body), Options()).problem.a.gates
    assert sorted(len(gate.qubits) for gate in gates) == [2] * 50 + [301]


def test_a_layout_that_a_file_carries_is_used_and_its_garbage_is_discarded():
    a, b = circuit("qubit[2] q; x q[0];"), circuit("qubit[3] q; x q[2]; h q[0];")
    b.layout = Layout((2, 0, 1), (2, -1, 1))
    assert compare(a, b, Options())
    b.layout = Layout((2, 0, 1), (2, 0, 1))
    assert compare(a, b, Options()).verdict == "not_equivalent"


def test_a_compiled_circuit_that_is_compiled_again_is_matched_by_its_wires():
    once, twice = circuit("qubit[3] q; x q[2];"), circuit("qubit[3] q; x q[0];")
    once.layout, twice.layout = Layout((2, 0), (2, 0)), Layout((1, 2, 0), (1, 2, 0))
    assert compare(once, twice, Options())
    assert compare(twice, once, Options())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ancilla": ("work",)}, "no qubit register"),
        ({"ignore_bits": ("q",)}, "no classical register"),
        ({"observe": "bits", "ignore_bits": ("c",)}, "no bits to observe"),
        ({"exact_phase": True}, "no global phase"),
        ({"layout": Layout((0,), (0,))}, "has 1 entries"),
        ({"layout": Layout((0, 0), (0, 1))}, "twice"),
        ({"layout": Layout((0, 1), (0, 2))}, "names qubit 2"),
        ({"tolerance": 1.0}, "tolerance"),
        ({"tolerance": float("nan")}, "tolerance"),
        ({"timeout": 0}, "timeout"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause):
    text = "qubit[2] q; bit[2] c; c = measure q;"
    with pytest.raises(InputError, match=cause) as refusal:
        passes(text, text, **options)
    assert refusal.value.remedy


def test_a_carried_layout_also_places_the_ancillas_of_the_original():
    a, b = circuit("qubit w; qubit q; h q; x w;"), circuit("qubit[3] r; h r[0]; x r[2];")
    b.layout = Layout((2, 0), (2, 0))
    assert compare(a, b, Options(ancilla=("w",))) and compare(b, a, Options(ancilla=("w",)))
    assert compare(a, b, Options(ancilla=("w",), clean_ancillas=True)).verdict == "not_equivalent"


def test_the_search_for_a_layout_honours_the_garbage_of_a_carried_one():
    a, b = circuit("qubit[2] q; x q[0]; h q[1];"), circuit("qubit[3] q; x q[2];")
    b.layout = Layout((2, 0, 1), (2, -1, 1))
    assert compare(a, b, Options(layout="auto"))


def test_both_sides_copy_a_measurement_if_one_must():
    head = "qubit[2] q; bit c; c = measure q[0]; if (c) h q[1];"
    problem = align(circuit(head), circuit(head + "h q[0]; h q[0];"), Options()).problem
    assert problem.a.gates == problem.b.gates[:-2]
