"""The runs made so far, kept on disk, so that a race can be run in parts and resumed."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from benchmarks.measure import Run, library_of

QUICK_SECONDS = 2.0
"""A run this short is noisy, and cheap to repeat."""

_PACKAGES = {"qcec": "mqt.qcec", "pyzx": "pyzx", "stim": "stim"}


@cache
def edition(tool):
    """Changes with the code that a run of the tool measures."""
    library = library_of(tool)
    if library == "sopverify":
        release, files = "", sorted(Path(find_spec("sopverify").origin).parent.rglob("*.py"))
    else:
        release = version(_PACKAGES[library]) if library in _PACKAGES else ""
        files = [Path(__file__).parent / "peers" / f"run_{library}.py"]
    return f"{release}+{hashlib.sha256(b''.join(map(Path.read_bytes, files))).hexdigest()[:12]}"


class Journal:
    """A file with one line of JSON for each run. Runs of another edition of a tool are passed over."""

    def __init__(self, path, forget_quick_runs=False):
        self._path = path
        lines = path.read_text().splitlines(keepends=True) if path.exists() else []
        records = [json.loads(line) for line in lines if line.endswith("\n")]
        self._records = [r for r in records if not (forget_quick_runs and _is_quick(Run(**r["run"])))]
        if len(self._records) < len(lines):
            path.write_text("".join(f"{json.dumps(record)}\n" for record in self._records))

    def add(self, pair, tool, limit, run):
        record = {"pair": pair, "tool": tool, "edition": edition(tool), "limit": limit, "run": run._asdict()}
        self._records.append(record)
        with self._path.open("a") as file:
            print(json.dumps(record), file=file)

    def wants_run(self, pair, tool, limit, repeats):
        runs = self._runs(pair, tool, limit)
        return not runs or (len(runs) < repeats and all(map(_is_quick, runs)))

    def result(self, pair, tool, limit):
        """The run of median time, or None. A wrong answer is never outvoted."""
        runs = sorted(self._runs(pair, tool, limit), key=lambda run: run.seconds)
        return next((run for run in runs if run.grade == "wrong"), runs[len(runs) // 2]) if runs else None

    def _runs(self, pair, tool, limit):
        """The runs that tell how it goes under this limit. A miss says nothing of a longer one."""
        runs = []
        for record in self._records:
            if (record["pair"], record["tool"]) == (pair, tool) and record["edition"] == edition(tool):
                run = Run(**record["run"])
                if record["limit"] >= limit or run.is_answer:
                    is_late = run.seconds > limit and run.grade == "right"
                    runs.append(run._replace(grade="timeout") if is_late else run)
        return runs


def _is_quick(run):
    return run.seconds < QUICK_SECONDS
