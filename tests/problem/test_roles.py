"""WIRES, the roles of qubits, and matching by name."""

import random

import pytest

from sopverify.circuit.model import Layout
from sopverify.errors import InputError
from sopverify.problem.wire_lists import find_wires
from tests.problem.asking import ask, circuit, passes

TELEPORT = """qubit[3] q; bit[2] m; h q[1]; cx q[1], q[2]; cx q[0], q[1]; h q[0]; m = measure q[0:1];
if (m[1]) x q[2]; if (m[0]) z q[2];"""
BORROWING = "qubit d; qubit[2] q; cx d, q[1]; cx q[0], d; cx d, q[1];"


@pytest.mark.parametrize(
    ("text", "in_a", "in_b"),
    [
        ("q", [1, 2], [0, 1, 2, 3]),
        ("a:q", [1, 2], []),
        ("b:q[1]", [], [1]),
        ("q[1:3]", [2], [1, 2, 3]),
        ("q[-1]", [2], [3]),
        ("w", [0], []),
        ("$2", [2], [2]),
    ],
)
def test_wires(text, in_a, in_b):
    found = find_wires(text, "--zero", "qubit", circuit("qubit w; qubit[2] q;"), circuit("qubit[4] q;"))
    assert [list(side.wires) for side in found] == [in_a, in_b]


def test_a_physical_qubit_is_that_of_the_file_that_writes_it():
    found = find_wires("$1", "--zero", "qubit", circuit("qubit[3] q;"), circuit("x $3;"))
    assert [list(side.wires) for side in found] == [[], [1]]


@pytest.mark.parametrize("text", ["q[2]", "q[1:2]", "q[1:0]", "q[-3]", "$2", "b:w", "c", "q[0", "", "c:q"])
@pytest.mark.parametrize("option", ["ancilla", "zero", "garbage"])
def test_wires_that_no_file_has_are_refused(option, text):
    with pytest.raises(InputError, match=f"--{option} .*there is no") as refusal:
        find_wires(text, f"--{option}", "qubit", circuit("qubit w; bit c;"), circuit("qubit[2] q;"))
    assert refusal.value.remedy


@pytest.mark.parametrize(
    ("a", "b", "options", "fault"),
    [
        (
            "qubit[3] q; ccx q[0], q[1], q[2];",
            "qubit[3] q; rccx q[0], q[1], q[2];",
            {"observe": "basis"},
            "x q[0];",
        ),
        ("qubit[2] q;", "qubit[2] q; cx q[0], q[1];", {"zero": "q[0]"}, "x q[0];"),
        ("qubit[2] q;", "qubit[2] q; cx q[0], q[1];", {"zero": "b:q[0]"}, "z q[1];"),
        ("qubit[2] q;", "qubit[2] q; h q[0];", {"garbage": "q[0]"}, "cx q[0], q[1];"),
        ("qubit[2] q; x q[1];", "x $2; h $1;", {"ancilla": "$1"}, "x $0;"),
        ("qubit q; bit[2] c;", "qubit q; bit[2] c; c[1] = 1;", {"ignore_bits": "c[1]"}, "c[0] = 1;"),
        ("qubit u; qubit v; x u;", "qubit v; qubit u; x u;", {"match": "names"}, "x v;"),
        ("qubit[2] q; cx q[0], q[1];", BORROWING, {"garbage": "d", "observe": "basis"}, "cx d, q[0];"),
        (
            "qubit q;",
            TELEPORT,
            {"garbage": "b:q[0]", "ancilla": "b:q[1]", "zero": "b:q[2]", "ignore_bits": "m"},
            "z q[2];",
        ),
    ],
)
def test_an_option_forgives_one_thing_and_not_another(a, b, options, fault):
    assert not passes(a, b)
    assert passes(a, b, **options)
    assert not passes(a, b + fault, **options)


def test_a_long_circuit_of_relative_phase_toffolis_is_proved_in_the_basis():
    rng = random.Random(0)
    gates = "".join("ccx q[{}], q[{}], q[{}];".format(*rng.sample(range(40), 3)) for _ in range(200))
    a = f"qubit[40] q; h q[0]; {gates}"
    assert ask(a, a.replace("ccx", "rccx"), observe="basis", strategy="miter").exact


def test_a_phase_before_a_hadamard_gate_is_seen_in_the_basis():
    assert not passes(
        "qubit[2] q; h q[1]; cx q[1], q[0];",
        "qubit[2] q; cz q[0], q[1]; h q[1]; cx q[1], q[0];",
        observe="basis",
    )


def test_a_kept_qubit_that_one_file_lacks_must_end_in_zero():
    assert passes("qubit q;", "qubit w; qubit q; x w; x w;", zero="w")
    assert not passes("qubit q;", "qubit w; qubit q; x w;", zero="w")


def test_garbage_need_not_be_clean():
    assert passes("qubit[2] q;", "qubit[3] q; x q[1];", garbage="q[1]", clean_ancillas=True)
    assert not passes("qubit[2] q;", "qubit[3] q; x q[2];", garbage="q[1]", clean_ancillas=True)


@pytest.mark.parametrize("layout", [Layout((1, 0), (1, 0)), "carried"])
def test_a_role_follows_the_layout_to_a_device_register_of_the_same_name(layout):
    def verdict(gates):
        carried = Layout((1, 0), (1, 0)) if layout == "carried" else None
        b = circuit(f"qubit[2] q; {gates}", layout=carried)
        return passes("qubit[2] q;", b, garbage="q[0]", layout=None if carried else layout)

    assert verdict("h q[1];")
    assert not verdict("h q[0];")


def test_the_search_does_not_hide_an_output_in_the_garbage_of_b():
    result = ask("qubit q; h q;", "qubit r; qubit d; x r;", garbage="d", layout="auto")
    assert result.verdict == "not_equivalent"


def test_roles_that_a_file_declares():
    roles = {"zero_qubits": frozenset({0}), "garbage_qubits": frozenset({0})}
    b = circuit("qubit[3] v; cx v[0], v[1]; x v[2]; x v[0];", **roles)
    assert not ask("qubit[2] q; x q[1];", b).warnings and passes("qubit[2] q; x q[1];", b)
    assert passes("qubit[3] q; x q[2];", b) and not passes("qubit[3] q; x q[1];", b)
    assert not ask(b, "qubit[3] q; x q[2];").warnings


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ancilla": "q", "zero": "q[0]"}, "named by --ancilla and by --zero"),
        ({"garbage": "q[0]", "exact_phase": True}, "no global phase"),
        ({"observe": "basis", "exact_phase": True}, "no global phase"),
        ({"match": "names"}, "share no name"),
        ({"match": "size"}, "match cannot be"),
        ({"garbage": "r[0]", "layout": Layout((0, 1), (0, 1))}, "which is garbage"),
        ({"zero": "q[0] r[1:2]"}, "another role"),
    ],
)
def test_roles_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        ask("qubit[2] q;", "qubit[3] r; qubit s; qubit t2;", **options)
