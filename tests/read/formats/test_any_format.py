"""What holds for each format of lines: it is recognised, read as people save it, and never crashes."""

import random
import re

import pytest

from sopverify.batch.discovery import SUFFIXES
from sopverify.errors import InputError
from sopverify.read.files import FORMATS, read_file
from tests.read.formats.test_quipper import subroutine

SAMPLES = {
    ".stim": """RX 2
REPEAT 2 {
  MPP(0.1) !X0*Y1 Z2
  CX rec[-1] 1 0 2
  DETECTOR(1, 2) rec[-1] rec[-2]
}
MRY[tag] !0
OBSERVABLE_INCLUDE(1) rec[-3]
""",
    ".qc": """.v a b c
.i a b
.c 1
BEGIN g(x y)
tof x' y
END
BEGIN
g^2 c a
Rz(3pi/2^4) b
t3 a b c
END
""",
    ".real": """.version 2.0
.numvars 3
.variables a b c
.inputs a b 0
.outputs a g f
.constants --1
.garbage -1-
.begin
t3 -a b c
f3 a b c
p a b c
v+ a b
.end
""",
    ".quipper": """Inputs: 0:Qbit, 1:Cbit
QInit1(2)
Comment["c"](0:"x")
QRot["R(2pi/%)",4.0]*(0) with controls=[+1c,-2] with nocontrol
Subroutine(x2)["f", shape "s"]* (2) -> (2) with controls=[+0]
QMeas(2)
CDiscard(1)
Outputs: 0:Qbit, 2:Cbit
"""
    + subroutine('QInit0(1)\nQGate["W"](0,1)\nGPhase() with t=0.5\nQTerm0(1)'),
}
FORMS = {
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "spaces at the ends": lambda text: text.replace("\n", " \n ").encode(),
    "a comment in a code page": lambda text: f"{text}# café".encode("cp1252"),
}


def meaning(circuit):
    return [repr(operation) for operation in circuit.operations], circuit.lines


@pytest.mark.parametrize("suffix", SAMPLES)
def test_saved_forms_read_the_same_with_or_without_the_suffix(suffix, tmp_path):
    (tmp_path / f"c{suffix.upper()}").write_text(SAMPLES[suffix])
    expected = meaning(read_file(tmp_path / f"c{suffix.upper()}"))
    (tmp_path / "c").write_text(SAMPLES[suffix])
    assert meaning(read_file(tmp_path / "c")) == expected
    for form in FORMS.values():
        (tmp_path / f"d{suffix}").write_bytes(form(SAMPLES[suffix]))
        assert meaning(read_file(tmp_path / f"d{suffix}")) == expected


@pytest.mark.parametrize("suffix", [".qc", ".real", ".quipper"])
def test_a_file_that_was_cut_off_is_refused(suffix):
    lines = SAMPLES[suffix].splitlines()
    for count in range(len(lines)):
        with pytest.raises(InputError):
            format_of(suffix).read("\n".join(lines[:count]), "c")


def test_a_batch_finds_every_format():
    assert {suffix for known in FORMATS for suffix in known.suffixes} == set(SUFFIXES)


def format_of(suffix):
    return next(known for known in FORMATS if suffix in known.suffixes)


@pytest.mark.parametrize("suffix", SAMPLES)
def test_damage_gives_a_circuit_or_an_error(suffix):
    rng, tokens = random.Random(suffix), re.findall(r"\w+|\W", SAMPLES[suffix])
    strangers = [*tokens, "9" * 30, "1e999", "-", "", "²", "\ufffd"]
    refused = 0
    for _ in range(400):
        damaged = list(tokens)
        for _ in range(rng.randint(1, 2)):
            damaged[rng.randrange(len(damaged))] = rng.choice(strangers)
        try:
            circuit = format_of(suffix).read("".join(damaged), "c")
        except InputError as error:
            refused += 1
            assert error.remedy
            continue
        for operation in circuit.operations:
            assert len(set(operation.qubits)) == len(operation.qubits) and operation.bit < circuit.bit_count
            assert all(0 <= qubit < circuit.qubit_count for qubit in operation.qubits)
    assert 0 < refused < 400
