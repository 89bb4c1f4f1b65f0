"""A batch on a real Dask cluster, on loopback."""

import json
import os
import pickle
import shutil
import signal
import subprocess
from pathlib import Path

import psutil
from distributed import LocalCluster

from sopverify.batch.cluster import PackedPair
from sopverify.batch.pair import BatchPair
from tests.cli.harness import COMMAND, PATIENCE, qasm, wait_for

PAIRS = 24


def write_pairs(tmp_path, count):
    """Pair 0 has a fault on line 5 of B."""
    for index in range(count):
        qasm(tmp_path / f"x/{index}.qasm", 'include "../gates.inc";\nbell q[0], q[1];')
        qasm(tmp_path / f"y/{index}.qasm", f"h q[1];\n{'cx' if index else 'cz'} q[1], q[0];")
        (tmp_path / f"y/{index}.layout.json").write_text('{"initial": [1, 0], "final": [1, 0]}')
    (tmp_path / "gates.inc").write_text("gate bell a, b { h a; cx a, b; }")


def test_task_needs_none_of_the_clients_files(tmp_path):
    folder = tmp_path / "client"
    write_pairs(folder, 2)
    settings = {"layout": str(folder / "y/1.layout.json")}
    task = pickle.dumps(
        PackedPair(BatchPair.of("1", str(folder / "x/1.qasm"), str(folder / "y/1.qasm"), settings))
    )
    shutil.rmtree(folder)
    outcome = pickle.loads(task)()
    assert outcome.grade == "equivalent"
    assert f"A  {folder}/x/1.qasm" in outcome.text


def test_batch_survives_a_killed_worker(tmp_path):
    write_pairs(tmp_path, PAIRS)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)
        command = [*COMMAND, "batch", "x", "y", "--scheduler", cluster.scheduler_address, "--json"]
        with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as batch:
            # A worker gets its child when it takes its first pair, so it now dies holding one.
            wait_for(victim.children)
            os.kill(victim.pid, signal.SIGKILL)
            report = json.loads(batch.communicate(timeout=PATIENCE)[0])
    assert batch.returncode == 1
    assert {grade: count for grade, count in report["counts"].items() if count} == {
        "equivalent": PAIRS - 1,
        "not_equivalent": 1,
    }
    wrong = report["pairs"][0]
    assert Path(wrong["b"]) == Path("y/0.qasm")
    assert 5 in wrong["suspects"]["b"]
    assert "sopverify-" not in json.dumps(report)
