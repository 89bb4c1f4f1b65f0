"""Whole pipelines: a seeded source, a resynthesis of all of it, and then a compiler for a device."""

import asyncio
import random
import re

import pyzx
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import CollectCliffords, HLSConfig

from benchmarks.generate.compiled import _algorithm, _grid, _in_gates, _text
from benchmarks.generate.draft import APPROXIMATELY, TOLERANCE, Draft

PLAIN_GATES = ["h", "x", "z", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "cx", "cz"]


def _evolution(qubits, terms):
    """One first-order Trotter step of terms (letters, qubits, coefficient), in their order."""
    circuit = QuantumCircuit(qubits)
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, qubits)), range(qubits))
    return circuit


def _bonds(rng, qubits):
    return [rng.sample(range(qubits), 2) for _ in range(3 * qubits // 2)]


def ising(rng, qubits):
    """The same few angles over and over."""
    step = [("ZZ", bond, 0.21) for bond in _bonds(rng, qubits)] + [("X", [q], 0.34) for q in range(qubits)]
    return _evolution(qubits, step * rng.randint(2, 4))


def heisenberg(rng, qubits, steps=3):
    bonds = sorted({tuple(sorted(edge)) for edge in _grid(qubits).get_edges()})
    step = [(letters, bond, rng.uniform(0.05, 0.4)) for bond in bonds for letters in ("XX", "YY", "ZZ")]
    return _evolution(qubits, (step + [("Z", [q], rng.uniform(-0.3, 0.3)) for q in range(qubits)]) * steps)


def hubbard(rng, qubits):
    """Hopping and repulsion of fermions, by the Jordan-Wigner map."""
    step = []
    for first, last in map(sorted, _bonds(rng, qubits)):
        hop, repulsion = rng.uniform(0.05, 0.5), rng.uniform(0.05, 0.3)
        step += [(end + "Z" * (last - first - 1) + end, range(first, last + 1), hop) for end in "XY"]
        step += [("ZZ", [first, last], repulsion), ("Z", [first], -repulsion), ("Z", [last], -repulsion)]
    return _evolution(qubits, step * 2)


def paulis(rng, qubits):
    supports = [rng.sample(range(qubits), rng.randint(1, min(6, qubits))) for _ in range(8 * qubits)]
    return _evolution(
        qubits, [("".join(rng.choices("XYZ", k=len(s))), s, rng.uniform(-1, 1)) for s in supports]
    )


def _random_gates(rng, qubits, names):
    circuit = QuantumCircuit(qubits)
    for name in rng.choices(names, k=20 * qubits):
        getattr(circuit, name)(*rng.sample(range(qubits), 1 + name.count("c")))
    return circuit


def clifford_t(rng, qubits):
    return _random_gates(rng, qubits, ["h", "s", "t", "tdg", "cx", "cx", "cz"])


def toffolis(rng, qubits):
    return _random_gates(rng, qubits, ["h", "x", "s", "cx", "cx", "cx", "cz", "ccx"])


def _from_the_bench(name):
    """On one register, since tket sorts registers by name."""
    return lambda _, qubits: QuantumCircuit(qubits).compose(_algorithm(name, qubits))


EVOLUTIONS = {make.__name__: make for make in (ising, heisenberg, hubbard, paulis)}
_BENCH = ("qft", "qpeinexact", "draper_qft_adder", "cdkm_ripple_carry_adder", "vqe_su2", "wstate", "qnn")
SOURCES = (
    EVOLUTIONS | {"clifford_t": clifford_t, "toffolis": toffolis} | {n: _from_the_bench(n) for n in _BENCH}
)


def _rustiq(source):
    config = HLSConfig(PauliEvolution=[("rustiq", {"preserve_order": True, "upto_phase": True})])
    return transpile(
        source, basis_gates=[*PLAIN_GATES, "sx", "sxdg"], optimization_level=0, hls_config=config
    )


def _cliffords(source):
    collected = PassManager([CollectCliffords(max_block_width=12)]).run(_in_gates(source, PLAIN_GATES))
    return _in_gates(collected, PLAIN_GATES)


def _read(qasm):
    return qasm2.loads(qasm, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def _zx(source):
    # PyZX rounds each angle to a fraction of π, by default a coarse one, and reads no exponents.
    pyzx.settings.float_to_fraction_max_denominator = 1 << 40
    qasm = qasm2.dumps(_in_gates(source, PLAIN_GATES))
    graph = pyzx.Circuit.from_qasm(re.sub(r"[\d.]+e-\d+", lambda n: f"{float(n[0]):.20f}", qasm)).to_graph()
    pyzx.full_reduce(graph)
    return _read(pyzx.extract_circuit(graph).to_basic_gates().to_qasm())


def _through_tket(circuit, name, **settings):
    from pytket import OpType, passes
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

    converted = circuit_from_qasm_str(qasm2.dumps(_in_gates(circuit, PLAIN_GATES)))
    getattr(passes, name)(**settings).apply(converted)
    converted.replace_implicit_wire_swaps()
    passes.DecomposeBoxes().apply(converted)
    passes.AutoRebase({OpType.CX, OpType.U3}).apply(converted)
    return _read(circuit_to_qasm_str(converted))


RESYNTHESES = {
    "rustiq": _rustiq,
    "cliffords": _cliffords,
    "zx": _zx,
    "greedy": lambda source: _through_tket(source, "GreedyPauliSimp"),
    "none": lambda source: source,
}


def _routed(circuit, rng, level, is_wider):
    """On a grid of the same width, or on a heavy-hex device of 19 or 57 qubits."""
    qubits = circuit.num_qubits
    compiled = transpile(
        circuit,
        basis_gates=["rz", "sx", "x", rng.choice(["cx", "cz"])],
        coupling_map=CouplingMap.from_heavy_hex(3 if qubits <= 19 else 5) if is_wider else _grid(qubits),
        optimization_level=level,
        seed_transpiler=rng.randrange(1000),
        qubits_initially_zero=False,
    )
    layout = compiled.layout
    return compiled, (layout.initial_index_layout(), layout.final_index_layout(filter_ancillas=False))


def _through_bqskit(circuit, rng):
    """BQSKit cuts it into blocks of two qubits, and fits each by numerical search with the fewest cx."""
    from bqskit.compiler import PassData
    from bqskit.ir.lang.qasm2 import OPENQASM2Language
    from bqskit.passes import QuickPartitioner

    blocks = OPENQASM2Language().decode(qasm2.dumps(_in_gates(circuit, PLAIN_GATES)))
    asyncio.run(QuickPartitioner(2).run(blocks, PassData(blocks)))
    fitted = type(blocks)(blocks.num_qudits)
    for block in blocks:
        fitted.append_circuit(_fitted(block.get_unitary(), rng), block.location)
    return _read(fitted.to("qasm")), None


def _fitted(unitary, rng):
    from bqskit import Circuit
    from bqskit.ir.gates import CNOTGate, U3Gate

    template = Circuit(unitary.num_qudits)
    while True:
        for qubit in range(unitary.num_qudits):
            template.append_gate(U3Gate(), qubit)
        template.instantiate(unitary, multistarts=2, seed=rng.randrange(1000), ftol=1e-16, gtol=1e-16)
        if template.get_unitary().get_distance_from(unitary) < 1e-6:
            return template
        if unitary.num_qudits == 2:
            template.append_gate(CNOTGate(), (0, 1))


FINISHES = {
    "O1": lambda circuit, rng: _routed(circuit, rng, 1, is_wider=False),
    "O3": lambda circuit, rng: _routed(circuit, rng, 3, is_wider=False),
    "hex": lambda circuit, rng: _routed(circuit, rng, 2, is_wider=True),
    "peephole": lambda circuit, _: (_through_tket(circuit, "FullPeepholeOptimise"), None),
    "bqskit": _through_bqskit,
}


def pipeline(source, qubits, resynthesis, finish, seed):
    """Each name is a key of SOURCES, RESYNTHESES or FINISHES."""
    rng = random.Random(f"{source} {qubits} {seed}")
    circuit = SOURCES[source](rng, qubits)
    return _draft(circuit, *FINISHES[finish](RESYNTHESES[resynthesis](circuit), rng))


def long_evolution(qubits, steps):
    """Trotter steps of a Heisenberg model, as one Pauli network, routed and resynthesised."""
    rng = random.Random(qubits)
    circuit = heisenberg(rng, qubits, steps)
    return _draft(circuit, *FINISHES["O3"](_rustiq(circuit), rng))


def _draft(source, compiled, layout):
    """With a tolerance, since Qiskit rounds a block that is nearly a simpler one."""
    a, b = _text(_in_gates(source, PLAIN_GATES)), _text(compiled)
    return Draft(a, b, list(TOLERANCE), layout=layout, qcec={"otherwise": APPROXIMATELY})


def drawn(seed, count):
    """The arguments of so many random pipelines. The slow compilers get narrow ones."""
    rng = random.Random(seed)
    for _ in range(count):
        source = rng.choice(list(SOURCES))
        resynthesis = rng.choice(["cliffords", "zx", "greedy", *["rustiq"] * 3 * (source in EVOLUTIONS)])
        finish = rng.choices(list(FINISHES), [2, 3, 3, 2, 1])[0]
        qubits = 2 * rng.randint(*{"bqskit": (3, 4), "peephole": (4, 6)}.get(finish, (5, 14)))
        yield source, qubits, resynthesis, finish, seed
