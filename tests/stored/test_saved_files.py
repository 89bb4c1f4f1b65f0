"""The first release wrote or read the files in `saved`. They stand for those of users: never renew them."""

import json
from pathlib import Path

import pytest

from tests.cli.harness import sopverify

SAVED = Path(__file__).parent / "saved"

REPORTS = {
    "equiv": (["unitary.qasm", "routed.qasm"], ["verdict", "exact", "tolerance", "layout"]),
    "reduce": (["clifford.qasm"], ["term", "clifford", "fingerprint", "inputs", "outputs"]),
    "simulate": (["unitary.qasm", "--from", "010", "--to", "111"], ["probability", "from", "to"]),
    "batch": (["pairs.toml", "--jobs", "1"], ["passed", "counts"]),
}
"""The arguments that gave each saved report, and the keys whose values must stay."""


@pytest.fixture(autouse=True)
def _among_the_saved_files(monkeypatch):
    monkeypatch.chdir(SAVED)


@pytest.mark.parametrize(
    "name", ["rotations.sop", "measured.sop", "unitary.sop", "measured.zh.json", "unitary.zh.json"]
)
def test_a_saved_term_still_means_its_circuit(name, tmp_path):
    source = Path(name.partition(".")[0] + ".qasm")
    assert sopverify("equiv", name, source, "--strict").status == 0
    changed = tmp_path / "changed.qasm"
    changed.write_text(source.read_text("utf-8") + "x q[1];\n", "utf-8")
    assert sopverify("equiv", name, changed).status == 1


def test_a_saved_layout_still_places_the_qubits():
    ran = sopverify("equiv", "unitary.qasm", "routed.qasm", "--layout", "routed.layout.json", "--json")
    assert ran.status == 0 and ran.json["layout"] == json.loads(Path("routed.layout.json").read_text())


def lost_keys(old, new, path=""):
    if isinstance(old, list) and isinstance(new, list):
        return [key for x, y in zip(old, new, strict=False) for key in lost_keys(x, y, path)]
    if not isinstance(old, dict):
        return [] if isinstance(old, str) == isinstance(new, str) else [path]
    if not isinstance(new, dict):
        return [path]
    # The rules that fire belong to the method that decides.
    kept = [key for key in old if key in new and key != "rules"]
    inner = [lost for key in kept for lost in lost_keys(old[key], new[key], f"{path}.{key}")]
    return [f"{path}.{key}" for key in old if key not in new] + inner


@pytest.mark.parametrize("command", REPORTS)
def test_a_report_keeps_its_keys_and_answers(command):
    arguments, fixed = REPORTS[command]
    old, new = json.loads(Path(f"{command}.json").read_text()), sopverify(command, *arguments, "--json").json
    assert not lost_keys(old, new)
    assert {key: new[key] for key in ("schema", *fixed)} == {key: old[key] for key in ("schema", *fixed)}
