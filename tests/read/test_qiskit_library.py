"""Every gate of Qiskit's library, saved in every way, is read as the same gate or refused."""

import inspect
import io
from contextlib import suppress

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit import (
    AnnotatedOperation,
    Clbit,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
    Parameter,
)
from qiskit.circuit import library as gates
from qiskit.circuit.exceptions import CircuitError
from qiskit.quantum_info import (
    Operator,
    Pauli,
    SparseObservable,
    SparsePauliOp,
    random_cnotdihedral,
    random_statevector,
    random_unitary,
)
from qiskit.synthesis import MatrixExponential, QDrift, SuzukiTrotter

from sopverify import Verdict, compare
from sopverify.errors import InputError
from sopverify.read.files import read_text
from sopverify.read.qiskit_circuit import from_qiskit
from sopverify.read.qiskit_qpy import from_qpy
from tests.read.running import qiskit_unitary, read, same_channel, same_up_to_phase, unitary

pytestmark = pytest.mark.filterwarnings("ignore")

STATE = random_statevector(4, seed=1).data
ONE, OTHER, TWO = (random_unitary(size, seed=seed).data for seed, size in enumerate((2, 2, 4)))
COMMUTING, CLASHING = SparsePauliOp(["XX", "ZZ"], [1, 0.5]), SparsePauliOp(["XX", "ZI"], [1, 0.5])

KEPT = {
    "MCXGate": [(3, None, 2)],
    "MCPhaseGate": [(0.3, 3, None, 2)],
    "MCXGrayCode": [(3, None, 2)],
    "MCXRecursive": [(5, None, 2)],
    "MCXVChain": [(2, True, None, 1)],
    "MCU1Gate": [(0.3, 3, None, 2)],
    "C3XGate": [(None, 3)],
    "C4XGate": [(None, 3)],
    "MCMTGate": [(gates.RYGate(0.3), 2, 2)],
    "PermutationGate": [([2, 0, 1],)],
    "QFTGate": [(3,)],
    "RVGate": [(0.1, 0.2, 0.3)],
    "DiagonalGate": [([1, 1j, -1, np.exp(0.3j)],)],
    "UnitaryGate": [(TWO,)],
    **{f"UCR{axis}Gate": [([0.3, 0.4],)] for axis in "XYZ"},
    "StatePreparation": [(STATE,), ("r-",), ("l",), (2, 3)],
    "UniformSuperpositionGate": [(3, 3)],
    "HamiltonianGate": [(CLASHING.to_matrix(), 0.4)],
    "PauliEvolutionGate": [(COMMUTING, 0.4)],
    "PauliGate": [("XYZ",)],
    "PauliProductRotationGate": [(Pauli("-XY"), 0.3)],
    "LinearFunction": [([[1, 1], [0, 1]],)],
    "GraphStateGate": [([[0, 1], [1, 0]],)],
}
"""Arguments for the classes that QPY must bring back."""

MAY_BE_LOST = {
    "MCXVChain": [(3,), (3, True, None, 2), (4, True)],
    "MSGate": [(3, 0.3)],
    "UCGate": [([ONE, OTHER], True)],
    "UCPauliRotGate": [([0.3, 0.4], "Y")],
    "Isometry": [(TWO[:, :2], 0, 0)],
    "AndGate": [(2, [1, -1])],
    "OrGate": [(2, [-1, 1])],
    "BitwiseXorGate": [(3, 5)],
    **{f"{name}Gate": [(1,)] for name in ("InnerProduct", "HalfAdder", "FullAdder", "ModularAdder")},
    "MultiplierGate": [(1,)],
    "IntegerComparatorGate": [(2, 1, False)],
    "QuadraticFormGate": [(1, [[1]], [1], 1)],
    "LinearPauliRotationsGate": [(2, 0.3, 0.2, "X")],
    "PolynomialPauliRotationsGate": [(2, [0.1, 0.2, 0.3])],
    "PiecewiseLinearPauliRotationsGate": [(2, [0, 2], [0.1, 0.2], [0.3, 0.4])],
    "PiecewisePolynomialPauliRotationsGate": [(2, [0, 2], [[0.1, 0.2], [0.3, 0.4]])],
    "PiecewiseChebyshevGate": [(np.sin, 2, 1, [0, 2])],
    "ExactReciprocalGate": [(2, 0.25)],
    "LinearAmplitudeFunctionGate": [(2, 1, 0, (0, 1), (0, 1))],
    "PhaseOracleGate": [("a & ~b",)],
    "BitFlipOracleGate": [("a & ~b",)],
}

STANDARD = [gate for gate in gates.get_standard_gate_name_mapping().values() if isinstance(gate, Gate)]
KEPT |= {gate.base_class.__name__: [(0.3, 0.7, 1.1, 1.9)[: len(gate.params)]] for gate in STANDARD}


def holding(*operations):
    circuit = QuantumCircuit(max(1, operations[0].num_qubits))
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits))
    return circuit


def dumped(circuit, **options):
    stream = io.BytesIO()
    qpy.dump(circuit, stream, **options)
    return stream.getvalue()


def through_qpy(circuit, **options):
    return from_qpy(dumped(circuit, **options), "c.qpy")


def test_the_tables_hold_the_whole_library():
    """A new class may be one that QPY changes in silence."""
    classes = {name for name, kind in vars(gates).items() if inspect.isclass(kind) and issubclass(kind, Gate)}
    without_definition, internal = "WeightedSumGate", "MCGupDiag"
    assert classes - {*KEPT, *MAY_BE_LOST, without_definition, internal} == set()


@pytest.mark.parametrize(
    ("name", "arguments", "is_kept"),
    [(name, each, table is KEPT) for table in (KEPT, MAY_BE_LOST) for name in table for each in table[name]],
)
def test_a_gate_and_its_inverse_survive_or_are_refused(name, arguments, is_kept):
    gate = (getattr(gates, name, None) or getattr(gates.data_preparation, name))(*arguments)
    try:
        inverse = gate.inverse()
    except CircuitError:  # Qiskit cannot copy some kinds of parameter.
        inverse = AnnotatedOperation(gate, InverseModifier())
    for circuit in (holding(gate), holding(inverse)):
        expected = qiskit_unitary(circuit)
        assert np.allclose(unitary(from_qiskit(circuit)), expected)
        with suppress(*(() if is_kept else (InputError,))):
            assert np.allclose(unitary(through_qpy(circuit)), expected)
        for export in (qasm2.dumps, qasm3.dumps):
            try:
                text = export(circuit)
            except Exception:  # Qiskit's exporters fail on some gates, each in its own way.
                continue
            with suppress(InputError):
                assert same_up_to_phase(unitary(read_text(text)), expected)


@pytest.mark.parametrize("version", [13, qpy.QPY_VERSION])
def test_each_preparation_keeps_its_own_direction_at_any_depth(version):
    forward = gates.StatePreparation(STATE)
    inner = holding(forward.inverse(), gates.CXGate(), forward).to_gate()
    circuit = holding(
        forward, gates.CZGate(), AnnotatedOperation(forward.inverse(), InverseModifier()), inner
    )
    circuit.name = "StatePreparation"
    found = through_qpy(circuit, version=version)
    assert np.allclose(unitary(found), qiskit_unitary(circuit))
    assert not [warning for warning in found.warnings if "label" in warning]


def test_a_preparation_with_its_own_label():
    labelled = gates.StatePreparation(STATE, label="mine")
    assert "read as not inverted" in through_qpy(holding(labelled)).warnings[0]
    for ambiguous in (labelled.inverse(), labelled.inverse().inverse()):
        with pytest.raises(InputError, match="does not record whether"):
            through_qpy(holding(ambiguous))


def test_open_controls_that_an_old_format_would_lose_are_refused():
    data = bytearray(dumped(holding(gates.MCXGate(5, ctrl_state=2)), version=13))
    data[len("QISKIT")] = 12
    with pytest.raises(InputError, match="open controls"):
        from_qpy(bytes(data), "c.qpy")


def test_an_annotated_pauli_keeps_its_phase():
    base = Pauli("-iXY")
    circuit = holding(AnnotatedOperation(base, [InverseModifier(), ControlModifier(1)]))
    expected = holding(gates.UnitaryGate(Operator(base).adjoint()).control(1, annotated=True))
    assert np.allclose(unitary(from_qiskit(circuit)), qiskit_unitary(expected))


def test_an_annotated_dihedral_element():
    base = random_cnotdihedral(2, seed=1)
    circuit = holding(AnnotatedOperation(base, InverseModifier()))
    assert same_up_to_phase(unitary(from_qiskit(circuit)), qiskit_unitary(base.to_circuit().inverse()))


@pytest.mark.parametrize(
    ("name", "bit_count", "meaning", "is_certain"),
    [
        ("measure_2", 1, "c[0] = measure q[0];", True),
        ("measure_reset", 1, "c[0] = measure q[0]; reset q[0];", True),
        ("measure_x", 1, "c[0] = measure q[0];", False),
        ("reset_2", 0, "reset q[0];", True),
        ("xslow", 0, "x q[0];", True),
    ],
)
def test_instructions_of_ibms_runtime(name, bit_count, meaning, is_certain):
    circuit = QuantumCircuit(1, 1)
    circuit.append(Instruction(name, 1, bit_count, []), [0], range(bit_count))
    found = through_qpy(circuit)
    assert same_channel(found, read(f"qubit[1] q; bit[1] c; {meaning}"))
    assert bool(found.warnings) != is_certain


def test_faulty_definitions_are_refused():
    too_wide = Gate("wide", 1, [])
    too_wide.definition = QuantumCircuit(2)
    for gate, words in (
        (too_wide, "more than it is given"),
        (gates.StatePreparation(7, 2), "cannot build the definition"),
        (gates.HamiltonianGate(np.eye(2), Parameter("t")), "cannot build the definition"),
    ):
        with pytest.raises(InputError, match=words):
            from_qiskit(holding(gate))


@pytest.mark.parametrize(
    ("operator", "synthesis", "is_approximate"),
    [
        (COMMUTING, None, False),
        ([COMMUTING, SparsePauliOp("YY")], SuzukiTrotter(), False),
        (SparseObservable.from_list([("1Z", 1), ("Z0", 2)]), None, False),
        (SparseObservable.from_list([("1Z", 1), ("XX", 2)]), None, True),
        ([COMMUTING, SparsePauliOp("ZI")], None, True),
        (CLASHING, None, True),
        (CLASHING, MatrixExponential(), False),
        (COMMUTING, QDrift(seed=1), True),
    ],
)
def test_a_product_formula_is_named_when_it_is_not_the_exponential(operator, synthesis, is_approximate):
    gate = gates.PauliEvolutionGate(operator, 0.4, synthesis=synthesis)
    found = from_qiskit(holding(gate))
    assert np.allclose(unitary(found), Operator(gate.to_matrix()).reverse_qargs().data) != is_approximate
    assert any("product formula" in warning for warning in found.warnings) == is_approximate


def test_a_refutation_of_a_product_formula_says_so():
    gate = gates.PauliEvolutionGate(CLASHING, 0.4)
    result = compare(holding(gate), holding(gates.UnitaryGate(gate.to_matrix())))
    assert result.verdict is Verdict.NOT_EQUIVALENT
    assert "product formula (LieTrotter)" in str(result)


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 0, 1, 3), (3, 1, 2, 0)])
def test_loose_and_scattered_bits_match_their_export(order):
    bits = [Clbit() for _ in range(4)]
    circuit = QuantumCircuit(QuantumRegister(4, "q"), [bits[k] for k in order])
    circuit.add_register(ClassicalRegister(name="c", bits=bits[:2]))
    circuit.measure(range(4), bits)

    def readouts(found):
        return {operation.qubits: found.bit_name(operation.bit) for operation in found.operations}

    assert readouts(from_qiskit(circuit)) == readouts(read_text(qasm3.dumps(circuit)))
