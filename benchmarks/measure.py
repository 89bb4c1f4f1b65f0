"""Run one tool on one pair: as a whole process, or "warm", as one call of a library that is loaded."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

TOOLS = ("sopverify", "qcec", "pyzx", "stim", "scan", "sopverify-warm", "qcec-warm")
GRACE_SECONDS = 1.0
"""How long past the limit a tool may take to say what it had found. An answer that late is still a miss."""
SECONDS_BETWEEN_SAMPLES = 0.5

_PEERS = Path(__file__).parent / "peers"


class Run(NamedTuple):
    grade: str
    """"right", "wrong", "probably right", "probably wrong", "unknown", "timeout", "error" or "scanned"."""
    seconds: float
    megabytes: float
    message: str = ""

    @property
    def is_answer(self):
        return self.grade in ("right", "wrong", "scanned")


def library_of(tool):
    return tool.removesuffix("-warm")


def run_tool(tool, pair, folder, limit):
    library = library_of(tool)
    settings = json.dumps(_keywords(pair.arguments[3:]) if library == "sopverify" else pair.peers[library])
    if tool == "sopverify":
        command = ["-m", "sopverify", *pair.arguments, "--timeout", str(limit), "--json"]
    elif tool == library:
        command = [str(_PEERS / f"run_{tool}.py"), str(limit), settings]
    else:
        command = [str(_PEERS / "run_warm.py"), str(limit), library, settings]
    output, errors, seconds, peak = _run_process([sys.executable, *command], folder, limit + GRACE_SECONDS)
    answer = _sopverify_answer(output) if tool == "sopverify" else _last_line(output)
    if tool != library and answer:
        answer, seconds = output.split()[-2], float(answer)
    grade = grade_answer(answer, pair.expected, is_late=seconds > limit)
    return Run(grade, seconds, peak / 1e6, _last_line(errors) if grade == "error" else "")


def _keywords(options):
    """Options of `sopverify equiv` that each take a value, as arguments of `sopverify.compare`."""
    pairs = zip(options[::2], options[1::2], strict=False)
    return {
        flag[2:].replace("-", "_"): float(value) if flag == "--tolerance" else value for flag, value in pairs
    }


def _last_line(text):
    return text.strip().rpartition("\n")[2]


def _sopverify_answer(output):
    try:
        report = json.loads(output)
    except ValueError:
        return ""
    if "probability" in report:
        return f"probability {round(report['probability'], 6):g}"
    return report.get("verdict", "")


def grade_answer(answer, expected, is_late):
    if answer.startswith("probably_"):
        return "probably right" if answer == f"probably_{expected}" else "probably wrong"
    is_definite = answer in ("equivalent", "not_equivalent") or answer.startswith("probability")
    if is_definite and answer != expected:
        return "wrong"
    if is_late:
        return "timeout"
    if is_definite:
        return "right"
    return answer if answer in ("unknown", "scanned") else "error"


def _run_process(command, folder, limit):
    """Standard output, standard error, the seconds on the clock, and the most bytes held at once."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=errors, start_new_session=True)
        ended, samples = threading.Event(), []
        watcher = threading.Thread(target=_watch, args=(process.pid, start + limit, ended, samples))
        watcher.start()
        try:
            _, process.returncode, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
        finally:
            ended.set()
            watcher.join()
        output.seek(0)
        errors.seek(0)
        largest_process = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return output.read(), errors.read(), seconds, max([largest_process, *samples])


def _watch(pid, deadline, ended, samples):
    """Sample the memory of a process with its children, and leave none of them running past the deadline."""
    while not ended.wait(min(SECONDS_BETWEEN_SAMPLES, deadline - time.perf_counter())):
        if time.perf_counter() >= deadline:
            break
        with suppress(psutil.Error):
            leader = psutil.Process(pid)
            if children := leader.children(recursive=True):
                # The proportional size counts a page that forked processes share once.
                usages = [member.memory_full_info() for member in (leader, *children)]
                samples.append(sum(getattr(usage, "pss", usage.uss) for usage in usages))
    with suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)
