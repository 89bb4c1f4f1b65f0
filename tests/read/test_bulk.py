"""Reading in bulk gives the circuit, the lines, the warnings and the errors of reading one by one."""

import pickle
import random

import pytest

from sopverify.circuit.columns import Columns
from sopverify.errors import InputError
from sopverify.read import limits
from sopverify.read.files import read_text
from sopverify.read.qasm import flat, text_cache
from tests.read.test_shortcuts import spelled

LONG_NAME = "a_register_with_a_name_of_many_characters"
VERSION_2 = f"""OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[12];\nqreg w[3];\nqreg {LONG_NAME}[2];
creg c[2];\ngate g(t) x, y {{ rz(t/2) x; cx x, y; }}\n"""
VERSION_3 = f"""OPENQASM 3.0;\nqubit[12] q;\nqubit[3] w;\nqubit[2] {LONG_NAME};\nbit[2] c;\nint k = 0;
input float a;\nlet é = q[2:3];\ngate g(t) x, y {{ rz(t/2) x; cx x, y; }}\n"""
GATES = [("h", 0, 1), ("sdg", 0, 1), ("cx", 0, 2), ("swap", 0, 2), ("ccx", 0, 3), ("rz", 1, 1), ("cp", 1, 2)]
GATES += [("u3", 3, 1), ("cu3", 3, 2)]
ANGLES = ["pi/2", "-pi", "0", "1e-05", "1.5e-07", "0.25*pi", "pi*-0.5", "007.50", "1.", "0." + "3" * 29]
RARE = [
    *["h w", "cx q[0],w", "barrier q", "barrier q[0],q[1]", "measure q[1] -> c[0]", "reset q[2]", ""],
    *["if(c==1) x q[0]", "g(0.5) q[0],q[1]", "h q[01]", "h\tq[1]", "cx q[0],\nq[1]", "rz((pi)) q[0]"],
    *["rz(sin(0.5)) q[0]", f"h {LONG_NAME}[1]", "/* é ; */ h q[0]", "// x q[0];\nh q[1]", "h() q[0]"],
    *["rz(0.5,) q[0]", "cx q[0],q[1],", "rz(0." + "1" * 60 + ") q[0]", "c4x q[0],q[1],q[2],q[3],q[4]"],
]
RARE_IN_3 = ["k = (k + 1) % 3", "x w[k]", "rz(k) q[0]", "rz(2*a) q[0]", "h é[0]", "inv @ s q[0]", "h q[-1]"]
RARE_IN_3 += ["c[1] = measure q[0]", "gphase(0.5)", "rz(π) q[0]", "rz(tau) q[0]", "rz(tau) q[0]", "h q[(1)]"]
ONCE = ["gate h x { s x; } h q[0]", "qreg late[2]; h late[1]", "opaque sdg x", "qreg euler[1]"]
ONCE_IN_3 = ["float tau = 0.5", "end", "if (c[0]) end", "ctrl(5) @ x q[0],q[1],q[2],q[3],q[4],q[5]"]
FAULTS = [
    *["cx q[1],q[1]", "ccx q[0],q[1],q[0]", "cp(0.5) q[1],q[1]", "h q[12]", f"h q[{1 << 64}]", "h q[0],q[1]"],
    *["cx q[0]", "rz q[0]", "h(0.5) q[0]", "rz(0.5,0.5) q[0]", "u3(0.5,0.5) q[0],q[1]", "cp(0.5,q[0])q[1]"],
    *["cx q[0])q[1]", "cx q[0](q[1]", "rz(0.5,q[0]", "rz(0.5(q[0]", "u3(0.5)0.5,0.5) q[0]", "rz(0.5)"],
    *[
        "rz(q[0]) 0.5",
        "rz(0.5.5) q[0]",
        "rz(٣.5) q[0]",
        "cx q[0],q[1]\0",
        "h c[0]",
        "ccx q[0],q[1])q[2]",
        "hq[0]",
    ],
]


def random_text(rng, length=400):
    is_3 = rng.random() < 0.5
    comma, gap, end = (
        rng.choice([",", ", ", " , "]),
        rng.choice([" ", " ", "  "]),
        rng.choice([";", ";", " ;"]),
    )
    breaks = rng.choice([["\n"], ["\r\n"], ["\n  "], ["\n", "\n", "\n\n", " ", ""]])
    rare, share = RARE + RARE_IN_3 * is_3, rng.choice([0, 0.01, 0.05, 0.2])

    def statement():
        if rng.random() < share:
            return rng.choice(rare)
        name, angle_count, qubit_count = rng.choice(GATES)
        angles = [rng.choice([repr(rng.uniform(-4, 4)), rng.choice(ANGLES)]) for _ in range(angle_count)]
        qubits = rng.sample(["q[0]", "q[1]", "q[10]", "q[11]", "w[1]"], qubit_count)
        return name + f"({comma.join(angles)})" * bool(angles) + gap + comma.join(qubits)

    statements = [statement() for _ in range(length)]
    if rng.random() < 0.4:
        statements[rng.randrange(length)] = rng.choice(ONCE + ONCE_IN_3 * is_3)
    return (VERSION_3 if is_3 else VERSION_2) + "".join(rng.choice(breaks) + one + end for one in statements)


def damaged(rng, text):
    at = rng.randrange(len(text) // 2, len(text))
    return text[:at] + rng.choice(["", *"(),; \n0.q[]-e"]) + text[at + rng.choice([0, 1, 1, 5]) :]


def outcome(text):
    try:
        circuit = read_text(text)
    except InputError as error:
        return str(error)
    operations = [(*old[:5], spelled(old.value), spelled(old.condition)) for old in circuit.operations]
    return operations, list(circuit.lines), circuit.warnings, circuit.qubit_count, circuit.bit_count


@pytest.fixture
def both_ways(monkeypatch):
    monkeypatch.setattr(flat, "_CHUNK", 200)
    monkeypatch.setattr(flat, "_STRETCH", 1500)
    monkeypatch.setattr(flat, "_TAKEN_PER_OTHER", 2)

    def check(text):
        monkeypatch.setattr(flat, "_LONG_RUN", 1 << 30)
        expected = outcome(text)
        monkeypatch.setattr(flat, "_LONG_RUN", 0)
        assert outcome(text) == expected
        return expected

    return check


@pytest.mark.parametrize("seed", range(30))
def test_random_and_damaged_texts(seed, both_ways, monkeypatch):
    monkeypatch.setattr(text_cache, "_SLOT_BITS", 2 if seed % 3 == 0 else 10)
    rng = random.Random(seed)
    text = random_text(rng)
    both_ways(text)
    both_ways(damaged(rng, text))


KNOWN = (
    "\nh q[0];\ncx q[0],q[1];\nrz(0.5) q[0];\ncp(0.5) q[0],q[1];\nccx q[0],q[1],q[2];\nu3(0.5,0.5,0.5) q[1];"
)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_among_known_statements_is_refused(fault, both_ways):
    assert isinstance(both_ways(f"{VERSION_2}{KNOWN * 9}\n{fault};{KNOWN * 3}"), str)


@pytest.mark.parametrize("statement", RARE + RARE_IN_3 + ONCE + ONCE_IN_3)
def test_any_other_statement_among_known_ones(statement, both_ways):
    known = f"{KNOWN}\nrz(tau) q[0];\nsdg q[0];" * 5
    both_ways(f"{VERSION_3}measure q[2] -> c[0];{known}\n{statement};{known}")


@pytest.mark.parametrize(
    "statement",
    ["cx q[0], q[1]", "rz(pi*0.25) q[0]", "u3(0.5*pi, pi, 1.0e-05) q[1]", "  cx $0 , $1 ", "rz (0.5)$1"],
)
def test_the_spellings_of_exporters_are_held_in_columns(statement, both_ways):
    text = "OPENQASM 3.0;\n" + "qubit[2] q;" * ("q[" in statement) + f"\n{statement};" * 200
    both_ways(text)
    operations = read_text(text).operations
    assert isinstance(operations, Columns)
    assert pickle.loads(pickle.dumps(operations)) == list(operations)


def test_an_included_file_keeps_the_line_of_its_include(tmp_path, both_ways):
    (tmp_path / "long.inc").write_text(KNOWN * 30)
    _, lines, *_ = both_ways(f'{VERSION_2}{KNOWN * 30}\ninclude "{tmp_path / "long.inc"}";{KNOWN * 30}')
    assert len(set(lines[180:360])) == 1


def test_the_limit_on_operations_holds(both_ways, monkeypatch):
    monkeypatch.setattr(limits, "OPERATIONS", limits.OPERATIONS._replace(most=300))
    monkeypatch.setattr(flat, "_LONG_RUN", 0)
    assert "over the limit of 300" in outcome(VERSION_2 + KNOWN * 100)


@pytest.mark.parametrize(("rounds", "is_scanned"), [(1, True), (7, False)])
def test_a_long_circuit_is_scanned_unless_it_measures_all_along(monkeypatch, rounds, is_scanned):
    monkeypatch.setattr(flat, "_LONG_RUN", 1 << 15)
    monkeypatch.setattr(flat, "_TAKEN_PER_OTHER", 1)
    one_round = "cx q[0], q[1];\n" * (3500 // rounds) + "measure q[0] -> c[0];\n" * 30
    assert isinstance(read_text(VERSION_2 + one_round * rounds).operations, Columns) == is_scanned
