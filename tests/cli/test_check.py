"""`equiv --proof`, `check` and `batch --proofs`, and the same from the library."""

import itertools
import json
import shutil

import pytest

import sopverify as library
from sopverify.circuit.model import ROUNDING_PER_GATE
from sopverify.commands.check import question_for
from sopverify.problem.options import Options
from sopverify.proof import file
from sopverify.proof.fields import Rejected
from tests.cli.harness import ROOT, SAMPLES, qasm, sopverify, sopverify_process

STORED = ROOT / "tests" / "proof" / "stored"
TOFFOLI = SAMPLES / "toffoli.qasm", SAMPLES / "toffoli_clifford_t.qasm"
ROUTED = SAMPLES / "qft.qasm", SAMPLES / "qft_routed.qasm"
LAYOUT = "--layout", SAMPLES / "qft_routed.layout.json"


@pytest.fixture
def proved(tmp_path):
    def write(*arguments):
        ran = sopverify("equiv", *arguments, "--proof", tmp_path / "proof", "--json")
        assert (ran.status, ran.json["proof"]) == (0, str(tmp_path / "proof"))
        return tmp_path / "proof"

    return write


def assert_rejected(ran, words):
    assert (ran.status, ran.out) == (2, "")
    assert words in " ".join(ran.err.split())


@pytest.mark.parametrize("name", ["paths", "blocks", "frames"])
def test_a_stored_proof_still_holds(name):
    assert (
        sopverify("check", *(STORED / f"{name}.{end}" for end in ("proof", "a.qasm", "b.qasm"))).status == 0
    )


def test_an_exact_proof_is_checked_without_the_methods_or_numpy(proved):
    arguments = "check", "-", *TOFFOLI, "--tolerance", 0, "--json"
    ran = sopverify_process(*arguments, stdin=proved(*TOFFOLI).read_bytes(), PYTHONPROFILEIMPORTTIME="1")
    assert (ran.status, ran.json["verdict"], ran.json["exact"]) == (0, "equivalent", True)
    assert "sopverify.proof.term" in ran.err
    assert not any(name in ran.err for name in ("numpy", "sopverify.methods", "sopverify.packed"))


def test_the_layout_is_part_of_the_question(proved):
    proof = proved(*ROUTED, *LAYOUT)
    assert sopverify("check", proof, *ROUTED, *LAYOUT).status == 0
    found = sopverify("check", proof, *ROUTED, "--layout", "auto", "--json").json["layout"]
    assert found == json.loads(LAYOUT[1].read_text())
    assert_rejected(sopverify("check", proof, *ROUTED), "another layout")
    assert_rejected(
        sopverify("check", proof, ROUTED[0], SAMPLES / "qft_buggy.qasm", *LAYOUT), "other circuits"
    )
    assert sopverify("check", proved(*ROUTED, "--layout", "auto"), *ROUTED, "--layout", "auto").status == 0


@pytest.mark.parametrize(
    "layout", [None, [[0, 1, 2], [0, 1, -1]], [[0, 1], [0, 1]], [[0, 1, 1]] * 2, [[], []]]
)
def test_a_forged_layout_cannot_drop_a_qubit(tmp_path, layout):
    pair = qasm(tmp_path / "a.qasm", "", 3), qasm(tmp_path / "b.qasm", "x q[2];", 3)
    with pytest.raises((Rejected, library.InputError)):
        question_for(*map(library.load, pair), Options(layout="auto"), layout)


def test_a_carried_layout_may_have_garbage(tmp_path, proved):
    a, b = qasm(tmp_path / "a.qasm", "cx q[0], q[1];"), qasm(tmp_path / "b.qasm", "cx q[1], q[0]; h q[0];")
    b.write_text("// i 1 0\n// o 1\n" + b.read_text())
    for written, checked in itertools.product([(), ("--layout", "auto")], repeat=2):
        assert sopverify("check", proved(a, b, *written), a, b, *checked).status == 0


@pytest.mark.parametrize("body", ["s q[0]; h q[1];", "t q[0]; s q[1];"])
def test_a_name_is_for_the_same_file_as_in_the_search(tmp_path, proved, body):
    """Under the carried layout it is B's, and under any other A's. Each pair passes in one of these ways."""
    a, b = qasm(tmp_path / "a.qasm", "h q[0]; t q[1];"), qasm(tmp_path / "b.qasm", body)
    a.write_text("// i 1 0\n// o 1 0\n" + a.read_text())
    arguments = a, b, "--layout", "auto", "--garbage", "q[0]"
    assert sopverify("check", proved(*arguments), *arguments).status == 0


@pytest.mark.parametrize(
    ("b", "weaker", "stronger"),
    [
        ("z q[0];", "--input zero", ""),
        ("z q[0];", "--observe basis", ""),
        ("x q[1];", "--ancilla q[1]", "--ancilla q[1] --clean-ancillas"),
        ("gphase(1);", "", "--exact-phase"),
        ("rz(0.001) q[0];", "--tolerance 0.01", ""),
    ],
)
def test_a_proof_for_a_weaker_question_is_rejected(tmp_path, proved, b, weaker, stronger):
    pair = qasm(tmp_path / "a.qasm", ""), qasm(tmp_path / "b.qasm", b)
    proof = proved(*pair, *weaker.split())
    assert sopverify("check", proof, *pair, *weaker.split()).status == 0
    assert_rejected(sopverify("check", proof, *pair, *stronger.split()), "the proof is rejected")


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: b"", "not a proof file"),
        (lambda text: b"\x80\x04pickle", "not a proof file"),
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text[: text.rindex(b'["end"')], "cut short"),
        (lambda text: text[:-9], "cut short"),
        (lambda text: text + b"[]\n", "goes on"),
        (lambda text: text.replace(b'"version":1', b'"version":2'), "only version 1"),
        (lambda text: text.replace(b'"version"', b' "version"'), "checksum is wrong"),
        (lambda text: text.replace(b'["join"', b"\xff"), "not JSON"),
        (lambda text: text.replace(b'["join"', b"[" * 100_000), "not JSON"),
        (lambda text: text.replace(b'["join"', b" " * file.MAX_LINE_BYTES, 1), "longer than 16 MiB"),
        (lambda text: text.replace(b'["paths",0', b'["paths",2'), "step 1 (paths) does not hold"),
    ],
)
def test_a_damaged_file_is_bad_input(proved, damage, words):
    proof = proved(*TOFFOLI)
    proof.write_bytes(damage(proof.read_bytes()))
    assert_rejected(sopverify("check", proof, *TOFFOLI), words)


def test_an_oversized_or_missing_file_is_bad_input(proved, monkeypatch, tmp_path):
    proof = proved(*TOFFOLI)
    proof.write_bytes(proof.read_bytes().replace(b"\n", b"\r\n"))
    assert sopverify("check", proof, *TOFFOLI).status == 0
    monkeypatch.setattr(file, "MAX_BYTES", 300)
    assert_rejected(sopverify("check", proof, *TOFFOLI), "larger than")
    assert_rejected(sopverify("check", tmp_path / "absent", *TOFFOLI), "cannot read the proof")


@pytest.mark.parametrize(
    ("body", "options", "words"),
    [
        ("bit m; h q[0]; m = measure q[0];", ["--postselect", "m=0"], "post-selection"),
        ("bit m = 1; while (m) { h q[0]; m = measure q[0]; }", [], "loops"),
    ],
)
def test_where_there_is_no_proof_the_verdict_stands(tmp_path, proved, body, options, words):
    pair = [qasm(tmp_path / "a.qasm", body)] * 2
    ran = sopverify("equiv", *pair, *options, "--proof", tmp_path / "none", "--json")
    assert (ran.status, ran.json["proof"], (tmp_path / "none").exists()) == (0, None, False)
    assert any("No proof" in warning and words in warning for warning in ran.json["warnings"])
    assert sopverify("equiv", *pair, *options, "--proof", tmp_path / "none", "--strict").status == 2
    assert_rejected(sopverify("check", proved(*TOFFOLI), *pair, *options), words)


def test_a_refutation_writes_no_proof_and_an_input_is_never_overwritten(tmp_path):
    pair = qasm(tmp_path / "a.qasm", ""), qasm(tmp_path / "b.qasm", "x q;")
    assert sopverify("equiv", *pair, "--proof", tmp_path / "proof").status == 1
    assert not (tmp_path / "proof").exists()
    assert_rejected(sopverify("equiv", pair[0], pair[0], "--proof", pair[0]), "overwrite")


def test_a_check_that_runs_out_of_time_is_no_rejection(proved):
    assert sopverify("check", proved(*TOFFOLI), *TOFFOLI, "--timeout", 1e-9).status == 3


def test_strict_holds_for_check(tmp_path, proved):
    pair = qasm(tmp_path / "a.qasm", "x q[1];"), qasm(tmp_path / "b.qasm", "", 1)
    assert sopverify("check", proved(*pair), *pair, "--json").json["warnings"]
    assert_rejected(sopverify("check", proved(*pair), *pair, "--strict"), "--strict")


def test_a_batch_keeps_its_proofs_in_the_directory(tmp_path):
    a, b = (shutil.copy(path, tmp_path) for path in TOFFOLI)
    pairs = [f'[[pair]]\nname = "{name}"\na = "{a}"\nb = "{b}"\n' for name in ("x/y", "../y")]
    (tmp_path / "pairs.toml").write_text("version = 1\n" + "".join(pairs))
    ran = sopverify("batch", tmp_path / "pairs.toml", "--proofs", tmp_path / "out", "--jsonl", "-", "-j", 1)
    paths = {json.loads(line)["proof"] for line in ran.out.splitlines()}
    assert paths == {str(tmp_path / "out" / name) for name in ("x/y.proof", "%../y.proof")}
    assert all(sopverify("check", path, a, b).status == 0 for path in paths)


def test_the_library(tmp_path):
    result = library.compare(*TOFFOLI, proof=True)
    result.write_proof(tmp_path / "proof")
    assert library.check(result.proof, *TOFFOLI, tolerance=0).exact
    assert library.check(tmp_path / "proof", *TOFFOLI, layout="auto")
    with pytest.raises(library.InputError, match="other options"):
        library.check(result.proof, *TOFFOLI, input="zero")
    with pytest.raises(TypeError, match="tolerence"):
        library.check(result.proof, *TOFFOLI, tolerence=0)
    with pytest.raises(library.InputError, match="no proof"):
        library.compare(*TOFFOLI).write_proof(tmp_path / "other")


def test_the_rounding_of_a_reader_is_counted():
    rounded = library.load(TOFFOLI[1])
    rounded.has_rounded_gates = True
    proof = library.compare(*TOFFOLI, proof=True).proof
    assert library.check(proof, TOFFOLI[0], rounded).upper >= ROUNDING_PER_GATE * len(rounded.operations)
