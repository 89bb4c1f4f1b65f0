"""`simulate`, `reduce`, and specifications."""

import cmath
import random
from itertools import product
from pathlib import Path

import pytest
from qiskit import qasm2
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Statevector

from sopverify.budget import GaveUp
from sopverify.calculus.term import parse_term
from sopverify.commands import simulate as simulation
from sopverify.commands.compare import compare
from sopverify.commands.reduce import reduce
from sopverify.commands.simulate import simulate
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.files import read_source, read_text
from sopverify.read.qiskit_circuit import from_qiskit
from tests.oracle import distribution, random_program

SPECS = sorted((Path(__file__).parents[2] / "samples" / "specs").glob("*.sop"))


def circuit(body):
    return read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{body}')


@pytest.mark.parametrize("by_state_vector", [False, True])
def test_amplitudes_match_qiskit(by_state_vector, monkeypatch):
    def gives_up(*_):
        raise GaveUp

    if by_state_vector:
        monkeypatch.setattr(simulation, "lower_event", gives_up)
    for seed in range(10):
        source = random_circuit(3, 3, max_operands=3, seed=seed)
        start, end = (format(random.Random(seed + k).getrandbits(3), "03b") for k in (0, 99))
        state = Statevector.from_label(start[::-1]).evolve(source)
        loaded = from_qiskit(source, "random")
        assert simulate(loaded, start, end, Options()).amplitude == pytest.approx(state[end[::-1]], abs=1e-9)
        marginal = simulate(loaded, start, f"-{end[1]}-", Options())
        assert marginal.probability == pytest.approx(state.probabilities([1])[int(end[1])], abs=1e-9)


def test_probabilities_of_dynamic_circuits_match_the_oracle():
    for seed in range(15):
        source = random_program(random.Random(seed), 3, 12, gates="clifford+t", dynamic=True)
        expected = distribution(source)
        for bits in product((0, 1), repeat=2):
            found = simulate(read_text(source.qasm()), "000", "---{}{}".format(*bits), Options())
            assert found.probability == pytest.approx(expected.get(bits, 0), abs=1e-9), seed


@pytest.mark.parametrize(
    ("gates", "formula"),
    [
        ("x q;", "1"),
        ("h q;", "1 / √2"),
        ("h q; s q;", "i / √2"),
        ("h q; t q; h q;", "(1 - e^(i·(π/4))) / 2"),
        ("", "0"),
    ],
)
def test_exact_amplitudes(gates, formula):
    assert simulate(circuit(f"qubit q; {gates}"), "0", "1", Options()).exact_value == formula


@pytest.mark.parametrize(("start", "end"), [("0", "00"), ("00", "0"), ("0-", "00"), ("00", "02")])
def test_bad_bit_strings_are_refused(start, end):
    with pytest.raises(InputError, match=r"--from|--to"):
        simulate(circuit("qubit[2] q;"), start, end, Options())


def test_a_toffoli_decomposition_reads_as_its_function():
    from qiskit.circuit.library import CCXGate

    reduction = reduce(read_text(qasm2.dumps(CCXGate().definition)), Options())
    assert "|x0, x1, x2 ⊕ x0·x1⟩" in str(reduction.term)
    assert (reduction.clifford, reduction.fingerprint) == (False, None)


def test_fingerprints_that_users_stored_stay_valid():
    bell_pair = reduce(
        circuit("qubit[2] q; bit c; h q[0]; cx q[0], q[1]; s q[1]; c = measure q[0];"), Options()
    )
    assert bell_pair.fingerprint == "v1-7fdf0936ba68273acebf2c7d1a4eff65a211a244b22cab41aa3cf11bf0b242cb"
    assert reduce(bell_pair.term, Options()).fingerprint == bell_pair.fingerprint


def test_unused_bits_and_global_phase_leave_the_fingerprint_alone():
    texts = ["qubit q; z q;", "qubit q; bit[2] c; rz(pi) q;", "qubit q; t q; t q; s q;"]
    assert len({reduce(circuit(text), Options()).fingerprint for text in texts} - {None}) == 1


@pytest.mark.parametrize("strategy", ["auto", "miter"])
@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_sample_circuits_meet_their_specifications(spec, strategy):
    term, text = read_source(str(spec)), spec.with_suffix(".qasm").read_text()
    good = read_text(text)
    options = Options(
        strategy=strategy, ancilla=tuple(r.name for r in good.qubit_registers[1:] if r.name == "anc")
    )
    assert compare(term, good, options).exact
    assert compare(good, term, options).exact
    assert compare(term, read_text(f"{text}\nh {good.qubit_name(0)};"), options).verdict == "not_equivalent"


@pytest.mark.parametrize(
    ("spec", "options", "verdict"),
    [
        ("sum[x0] |x0><x0|", {}, "equivalent"),
        ("2 sum[x0] |x0><x0|", {}, "not_equivalent"),
        ("2 |0><0|", {}, "not_equivalent"),  # Its overlap with the identity is that of the identity.
        ("sum[x0] |x0> !{x0} <x0|", {}, "not_equivalent"),
        ("-1 sum[x0] |x0><x0|", {}, "equivalent"),
        ("-1 sum[x0] |x0><x0|", {"exact_phase": True}, "not_equivalent"),
        ("|0><0|", {"input": "zero"}, "equivalent"),
        ("param t; sum[x0] e^(i(t*x0)) |x0><x0|", {}, "not_equivalent"),
    ],
)
def test_no_shortcut_assumes_that_a_term_is_unitary(spec, options, verdict):
    assert compare(parse_term(spec), circuit("qubit q;"), Options(**options)).verdict == verdict


def test_a_term_of_another_shape_is_refused():
    with pytest.raises(InputError, match="2 inputs and 2 outputs"):
        compare(parse_term("sum[x0, x1] |x0, x1><x0, x1|"), circuit("qubit q;"), Options())


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ("exp(-700)*exp(-699)*exp(700)*exp(699)", "1", "equivalent"),
        ("exp(-700)*exp(-699)*exp(700)*exp(700)", "1", "not_equivalent"),
        ("param a; exp(2*a)", "param a; exp(a)*exp(a)", "unknown"),
    ],
)
def test_scalars_beyond_the_range_of_floats(first, second, verdict):
    assert (
        compare(parse_term(f"{first} |x><x|"), parse_term(f"{second} |x><x|"), Options()).verdict == verdict
    )


def test_a_scalar_that_is_zero_without_showing_it_refutes_nothing():
    zero = parse_term("(sin(1)^2 + cos(1)^2 + sqrt(3)*sqrt(3) - 4) |x><x|")
    assert compare(zero, parse_term("0 |x><x|"), Options(tolerance=0)).verdict == "unknown"


@pytest.mark.parametrize(
    ("gates", "verdict"), [("cx q, w; cx q, w;", "equivalent"), ("x w;", "not_equivalent")]
)
def test_a_term_needs_no_entries_for_clean_ancillas(gates, verdict):
    options = Options(ancilla=("w",), clean_ancillas=True)
    assert compare(parse_term("|x><x|"), circuit(f"qubit w; qubit q; {gates}"), options).verdict == verdict


def test_simulating_extreme_numbers():
    turned = simulate(circuit(f"qubit q; p({2**400}) q;"), "1", "1", Options())
    assert turned.amplitude == pytest.approx(cmath.exp(1j * 2.0**400), abs=1e-12)
    with pytest.raises(InputError, match="too large"):
        simulate(parse_term("1e200 |x><x|"), "1", "1", Options())


def test_a_circuit_with_rounded_gates_gives_nothing_exact():
    rounded = circuit("qubit q; x q;")
    rounded.has_rounded_gates = True
    assert compare(parse_term("|1 xor x><x|"), rounded, Options()).upper >= rounded.rounding > 0
    simulated = simulate(rounded, "0", "1", Options())
    assert simulated.exact_value is None and simulated.error >= rounded.rounding
