"""Gating a Qiskit pipeline: green when it is right, red with the pass and the lines when it is not."""

import pickle

import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit.library import CZGate, HGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap, PassManager, TransformationPass

from sopverify import Verdict
from sopverify.testing import BrokenPass, PassChecker

BASIS = ["rz", "sx", "x", "cx"]


class CzToCx(TransformationPass):
    """With `buggy`, it gets the last CZ the wrong way round."""

    def __init__(self, buggy=False):
        super().__init__()
        self.buggy = buggy

    def run(self, dag):
        nodes = dag.op_nodes(CZGate)
        for node in nodes:
            rule = QuantumCircuit(2)
            rule.append(HGate(), [1])
            rule.cx(*((1, 0) if self.buggy and node is nodes[-1] else (0, 1)))
            rule.append(HGate(), [1])
            dag.substitute_node_with_dag(node, circuit_to_dag(rule))
        return dag


class ForgetRouting(TransformationPass):
    def run(self, dag):
        del self.property_set["final_layout"]
        return dag


def tangle(measured=False):
    """It needs routing on a line, and has a swap for Qiskit to elide."""
    circuit = QuantumCircuit(4)
    circuit.h(0)
    circuit.cz(0, 1)
    circuit.t(1)
    circuit.cx(0, 2)
    circuit.swap(1, 3)
    circuit.ry(0.3, 2)
    circuit.cx(0, 1)
    circuit.cz(2, 3)
    circuit.cx(3, 0)
    if measured:
        circuit.measure_all()
    return circuit


def pipeline(level, width=5, **settings):
    line = CouplingMap.from_line(width)
    return generate_preset_pass_manager(
        level, basis_gates=BASIS, coupling_map=line, seed_transpiler=2, **settings
    )


@pytest.mark.parametrize(
    ("level", "width", "measured", "settings"),
    [
        (0, 5, False, {}),
        (1, 4, False, {}),
        (2, 4, False, {"initial_layout": [2, 0, 3, 1]}),
        (2, 6, False, {"layout_method": "dense", "routing_method": "basic"}),
        (3, 5, True, {}),
    ],
)
def test_right_pipeline_passes_under_its_own_layout(level, width, measured, settings):
    circuit, manager = tangle(measured), pipeline(level, width, **settings)
    manager.pre_init = PassManager([CzToCx()])
    checker = PassChecker(circuit)
    layout = manager.run(circuit, callback=checker).layout
    assert checker.results[0][0] == "CzToCx"
    assert all(result for _, result in checker.results)
    assert checker.results[-1][1].layout == (
        tuple(layout.initial_index_layout(True)),
        tuple(layout.final_index_layout()),
    )


@pytest.mark.parametrize("stage", ["pre_init", "post_routing"])
def test_planted_bug_names_the_pass_and_the_lines(stage):
    circuit, manager = tangle(), pipeline(1)
    setattr(manager, stage, PassManager([CzToCx(buggy=True)]))
    with pytest.raises(BrokenPass) as caught:
        manager.run(circuit, callback=PassChecker(circuit))
    failure = pickle.loads(pickle.dumps(caught.value))
    assert (failure.pass_name, failure.result.verdict) == ("CzToCx", Verdict.NOT_EQUIVALENT)
    assert str(failure).startswith("CzToCx (pass ")
    marked = [line.partition("│")[2].split()[0] for line in str(failure).splitlines() if "▶" in line]
    assert {"cz", "cx"} <= set(marked)


def test_pass_that_only_loses_the_permutation_is_caught():
    circuit, manager = tangle(), pipeline(0, routing_method="basic")
    manager.post_routing = PassManager([ForgetRouting()])
    with pytest.raises(BrokenPass, match=r"^ForgetRouting"):
        manager.run(circuit, callback=PassChecker(circuit))


def test_undecided_pass_fails_unless_allowed():
    circuit = tangle()
    with pytest.raises(BrokenPass, match="could not be proved"):
        transpile(circuit, basis_gates=BASIS, callback=PassChecker(circuit, timeout=1e-9))
    checker = PassChecker(circuit, timeout=1e-9, allow_unknown=True)
    transpile(circuit, basis_gates=BASIS, callback=checker)
    assert {result.verdict for _, result in checker.results} == {Verdict.UNKNOWN}


def test_borrowed_ancillas_are_explained():
    circuit = QuantumCircuit(7)
    circuit.mcx([0, 1, 2, 3], 4)
    with pytest.raises(BrokenPass, match=r"(?s)^HighLevelSynthesis.*qubits_initially_zero=False"):
        transpile(circuit, basis_gates=BASIS, callback=PassChecker(circuit))
    checker = PassChecker(circuit, input="zero")
    transpile(circuit, basis_gates=BASIS, callback=checker)
    assert checker.results[-1][1]
