"""Print MQT QCEC's answer for the pair in this folder. The arguments are the time limit and the settings."""

import json
import sys
import time
from importlib import resources

from mqt import core, qcec
from mqt.qcec.pyqcec import ApplicationScheme

ANSWERS = {
    "no_information": "unknown",
    "equivalent_up_to_global_phase": "equivalent",
    # This says only that the sampled states agreed up to a phase each.
    "equivalent_up_to_phase": "probably_equivalent",
}


def answer(limit, otherwise=None, **settings):
    """`otherwise` has the settings of a weaker and slower question, for when the first is not proved."""
    deadline = time.monotonic() + limit
    found = _verify(deadline, **settings)
    if found not in ("equivalent", "not_equivalent") and (left := deadline - time.monotonic()) > 0.1:
        # The default portfolio can give up early, when its two incomplete checkers disagree.
        second = _verify(deadline - left / 2 * bool(otherwise), **settings, method="alternating")
        found = found if second == "unknown" else second
    if otherwise and found != "equivalent" and deadline - time.monotonic() > 0.1:
        return _verify(deadline, **settings | otherwise)
    return found


def _verify(deadline, a="a.qasm", b="b.qasm", optimization_level=None, zeros_from=None, **settings):
    if optimization_level is not None:
        # What `verify_compilation` sets. It would also warn that the circuits do not measure.
        profile = resources.files("mqt.qcec") / "profiles" / f"qiskit_O{optimization_level}.profile"
        settings |= {"alternating_scheme": ApplicationScheme.gate_cost, "profile": str(profile)}
    circuits = core.load(a), core.load(b)
    for circuit in circuits if zeros_from is not None else ():
        for qubit in range(zeros_from, circuit.num_qubits):
            circuit.set_circuit_qubit_ancillary(qubit)
    results = qcec.verify(*circuits, timeout=deadline - time.monotonic(), seed=1, **settings)
    return ANSWERS.get(results.equivalence.name, results.equivalence.name)


if __name__ == "__main__":
    print(answer(float(sys.argv[1]), **json.loads(sys.argv[2])))
