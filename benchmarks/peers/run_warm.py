"""Print a library's answer for the pair in this folder, and on the next line the seconds that its call took.

The arguments are the time limit, the library and its settings. It first checks two other pairs, so that it
is loaded but has nothing of this pair in its caches.
"""

import json
import sys
import time
from functools import partial
from pathlib import Path

SAMPLES = Path(__file__).parents[2] / "samples"
WARM_UP = [("toffoli.qasm", "toffoli_clifford_t.qasm"), ("qft.qasm", "qft_buggy.qasm")]


def sopverify_answer(limit, a="a.qasm", b="b.qasm", **options):
    return sopverify.compare(a, b, timeout=limit, **options).verdict.value


if sys.argv[2] == "sopverify":
    import sopverify

    check = partial(sopverify_answer, float(sys.argv[1]))
else:
    import run_qcec

    check = partial(run_qcec.answer, float(sys.argv[1]))

for a, b in WARM_UP:
    check(a=str(SAMPLES / a), b=str(SAMPLES / b))
start = time.perf_counter()
print(check(**json.loads(sys.argv[3])), time.perf_counter() - start, sep="\n")
