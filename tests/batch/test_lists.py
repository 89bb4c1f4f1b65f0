"""QPY lists pair up entry by entry."""

import sys
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qpy

from tests.cli.harness import sopverify


@pytest.fixture(autouse=True)
def _workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(path, *angles):
    circuits = [QuantumCircuit(1) for _ in angles]
    for circuit, angle in zip(circuits, angles, strict=True):
        circuit.rx(angle, 0)
    Path(path).parent.mkdir(exist_ok=True)
    with open(path, "wb") as stream:
        qpy.dump(circuits, stream)


def statuses(*arguments):
    ran = sopverify("batch", *arguments, "--json", "--jobs", 1)
    return ran.status, {pair["name"]: pair["status"] for pair in ran.json["pairs"]}


def test_equiv_points_to_a_batch_that_works():
    save("a.qpy", 1, 2)
    save("b.qpy", 1, 3)
    refused = sopverify("equiv", "a.qpy", "b.qpy")
    assert refused.status == 2
    assert "sopverify batch A.qpy B.qpy" in refused.err
    assert statuses("a.qpy", "b.qpy") == (1, {"b.qpy[0]": "equivalent", "b.qpy[1]": "not_equivalent"})


def test_lists_of_unequal_length_never_pass():
    for name, before, after in (("grew", [1, 2], [1, 2, 3]), ("one", [1], [1, 2]), ("shrank", [1, 2], [1])):
        save(f"x/{name}.qpy", *before)
        save(f"y/{name}.qpy", *after)
    status, found = statuses("x", "y")
    assert (status, len(found), set(found.values())) == (2, 5, {"error"})


def test_a_list_is_compiled_once():
    save("x/list.qpy", 1, 2, 3)
    Path("toy.py").write_text("import shutil, sys; shutil.copy(*sys.argv[1:]); open('runs', 'a').write('.')")
    command = f"'{sys.executable}' -S toy.py {{input}} {{output}}"
    status, found = statuses("x", "--compile", command, "--keep", "kept")
    assert (status, list(found)) == (0, [f"list.qpy[{k}]" for k in range(3)])
    assert Path("runs").read_text() == "."
    assert Path("kept/list.qpy").is_file()
