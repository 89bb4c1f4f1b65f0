"""A pair of programs with the options to compare them under, drawn from a seed."""

import json
import random
from dataclasses import dataclass, field, replace

from tests.oracle import Op, Program, Refused, distance, random_program
from tests.oracle.program import members
from tests.soak import mutations, rewrites

DEFAULT_TOLERANCE = 1e-5
NEAR_ONE = (0.3, 0.7, 0.9, 0.99, 1.01, 1.1, 1.5, 3)


@dataclass(frozen=True)
class Case:
    a: Program
    b: Program
    options: dict = field(default_factory=dict)
    """Those that set the meaning, as both the oracle and sopverify take them."""
    tolerance: float = DEFAULT_TOLERANCE
    strategy: str = "auto"
    finds_layout: bool = False
    """Whether sopverify gets `--layout auto` instead of the layout in `options`."""
    prefers_qasm2: bool = False
    writes_witness: bool = False
    asks_each_method: bool = False
    story: tuple = ()
    core: "Case | None" = None
    """For a pair too wide for the oracle, a small one that has the same distance, to within `slack`."""
    slack: float = 0.0
    proved: "Case | None" = None
    """A pair whose proofs are to be passed off as proofs for this one."""

    @property
    def parameters(self):
        return sorted({*self.a.parameters, *self.b.parameters})

    def texts(self):
        return [side.qasm(2 if self.prefers_qasm2 and side.fits_qasm2() else 3) for side in (self.a, self.b)]

    def with_options(self, **options):
        return replace(self, options={**self.options, **options})

    def without_option(self, name):
        return replace(self, options={key: value for key, value in self.options.items() if key != name})

    def with_b(self, b, how):
        return replace(self, b=b, story=(*self.story, how))

    def __str__(self):
        words, files = [], dict(zip(("a.qasm", "b.qasm"), self.texts(), strict=True))
        for name, value in self.options.items():
            flag = "--" + name.replace("_", "-")
            if name == "layout":
                files["layout.json"] = json.dumps({"initial": value[0], "final": value[1]}) + "\n"
                words += [] if self.finds_layout else [f"{flag} layout.json"]
            elif isinstance(value, tuple):
                words += [f"{flag} {register}" for register in value]
            else:
                words.append(flag if value is True else f"{flag} {value}")
        words += ["--layout auto"] * self.finds_layout
        words += [f"--tolerance {self.tolerance}", f"--strategy {self.strategy}"]
        listing = "".join(f"--- {name}\n{text}" for name, text in files.items())
        return f"made by: {', '.join(self.story)}\nsopverify equiv a.qasm b.qasm {' '.join(words)}\n{listing}"


def random_source(rng, gates, dynamic):
    """Its last qubit may have the register "w" to itself, and it may end by measuring into "d"."""
    width = rng.choice([1, 2, 2, 2, 3, 3] if dynamic else [1, 2, 2, 3, 3, 3, 3, 4, 4, 5])
    source = random_program(
        rng, width, rng.randint(1, 14 if dynamic else 24), gates, dynamic, rng.randint(1, 2)
    )
    if width <= 3 and rng.random() < 0.25:
        measured = rng.sample(range(width), rng.choice([width, rng.randint(1, width)]))
        ending = [Op("measure", (qubit,), bit=source.bit_count + k) for k, qubit in enumerate(measured)]
        source = Program(source.qregs, (*source.cregs, ("d", len(measured))), (*source.body, *ending))
    if width > 1 and rng.random() < 0.3:
        source = replace(source, qregs=(("q", width - 1), ("w", 1)))
    return source


def rewritten(rng, source, moves, ancilla=()):
    """The source against itself after the moves, with the options under which the two are equivalent."""
    b = source
    for move in sorted(moves, key=lambda move: move in (rewrites.teleport, rewrites.route)):
        b = move(rng, b)
    identity = list(range(b.qubit_count))
    initial = rng.sample(identity, len(identity)) if rewrites.route in moves else identity
    b, final = rewrites.place(b, initial)
    case = Case(source, b, story=tuple(move.__name__ for move in moves))
    if rewrites.SPARE_BITS in dict(b.cregs):
        case = case.with_options(ignore_bits=(rewrites.SPARE_BITS,))
    if initial != identity or final != identity:
        return _laid_out(replace(case, b=replace(b, qregs=(("q", b.qubit_count),))), initial, final, ancilla)
    if rewrites.SPARE_QUBITS in dict(b.qregs) and rng.random() < 0.5:
        case, ancilla = replace(case, b=_with_spares_first(b)), (*ancilla, rewrites.SPARE_QUBITS)
    return case.with_options(ancilla=ancilla) if ancilla else case


def _with_spares_first(source):
    spares, width = source.qregs[-1], source.qubit_count
    moved, _ = rewrites.place(source, [(qubit + spares[1]) % width for qubit in range(width)])
    return replace(moved, qregs=(spares, *source.qregs[:-1]))


def _laid_out(case, initial, final, ancilla):
    kept = [qubit for qubit, (name, _) in enumerate(members(case.a.qregs)) if name not in ancilla]
    case = case.with_options(
        layout=tuple(tuple(wires[qubit] for qubit in kept) for wires in (initial, final))
    )
    return case.with_options(ancilla=ancilla) if ancilla else case


def compiled(rng, source, level, ancilla=()):
    from tests.soak.compilers import transpiled  # Qiskit takes long to import.

    b, initial, final = transpiled(rng, source, level)
    return _laid_out(Case(source, b, story=(f"Qiskit level {level}",)), initial, final, ancilla)


def random_moves(rng, source):
    moves = rewrites.PURE_MOVES + (() if source.is_pure else rewrites.DYNAMIC_MOVES)
    chosen = rng.choices(moves, k=rng.choice([0, 1, 2, 2, 3, 3]))
    if source.qubit_count <= 3 and rng.random() < 0.35:
        chosen.append(rng.choice(rewrites.ANCILLA_MOVES))
    return chosen


def random_case(seed):
    rng = random.Random(seed)
    gates = rng.choices(["clifford", "clifford+t", "dyadic", "any", "free"], [3, 5, 2, 4, 1])[0]
    source = random_source(rng, gates, dynamic=rng.random() < 0.45)
    ancilla = ("w",) if "w" in dict(source.qregs) and rng.random() < 0.6 else ()
    if rng.random() < 0.08:
        case = compiled(rng, source, rng.randrange(4), ancilla)
    else:
        case = rewritten(rng, source, random_moves(rng, source), ancilla)
    case = replace(
        _with_random_options(rng, case),
        tolerance=rng.choice([*[DEFAULT_TOLERANCE] * 6, 0.0, 0.0, 1e-9, 1e-3, 0.05, 0.4]),
        strategy=rng.choice(["auto", "auto", "auto", "miter", "normal-form"]),
        prefers_qasm2=rng.random() < 0.5,
        writes_witness=rng.random() < 0.1,
    )
    return with_random_fault(rng, case, gates)


def _with_random_options(rng, case):
    def chance(probability):
        return rng.random() < probability

    if chance(0.25):
        case = case.with_options(input="zero")
    if chance(0.3 if case.a.cregs else 0.005):
        case = case.with_options(observe="bits")
    if case.a.cregs and chance(0.2):
        case = case.with_options(
            ignore_bits=(*case.options.get("ignore_bits", ()), rng.choice(case.a.cregs)[0])
        )
    discards_ancillas = case.a.qubit_count != case.b.qubit_count or "ancilla" in case.options
    if chance(0.25 if discards_ancillas else 0.02):
        case, discards_ancillas = case.with_options(clean_ancillas=True), False
    if chance(0.15 if case.a.is_pure and case.b.is_pure and not discards_ancillas else 0.01):
        case = case.with_options(exact_phase=True)
    if chance(0.03):
        case = case.without_option("ignore_bits")
    if chance(0.08) and "ignore_bits" not in case.options:
        renamed = tuple((f"other_{name}", size) for name, size in case.b.cregs)
        case = case.with_b(replace(case.b, cregs=renamed), "other names for bits")
    if chance(0.15 if "layout" in case.options else 0.02) and case.b.qubit_count <= 4:
        return replace(case, finds_layout=True)
    if chance(0.05 if case.a.is_pure else 0.2):
        case = case.without_option("layout")
    if "layout" not in case.options and chance(0.3):
        case = replace(case, a=case.b, b=case.a, story=(*case.story, "sides exchanged"))
    return case


def with_random_fault(rng, case, gates):
    draw = rng.random()
    if draw < 0.35:
        return case
    if draw < 0.6:
        return case.with_b(mutations.mutate(rng, case.b, gates), "mutated")
    if draw < 0.64:
        return case.with_b(mutations.nudge_below_rounding(rng, case.b), "nudged below rounding")
    size = (case.tolerance or 1e-9) * rng.choice(NEAR_ONE)
    case = case.with_b(mutations.nudge(rng, case.b, size), "nudged")
    return case if draw < 0.85 or case.parameters else _with_tolerance_near_the_distance(rng, case)


def _with_tolerance_near_the_distance(rng, case):
    try:
        tolerance = distance(case.a, case.b, **case.options, rounds=4).lower * rng.choice(NEAR_ONE)
    except Refused:
        return case
    return replace(case, tolerance=float(f"{tolerance:.4g}")) if 0 < tolerance < 0.99 else case
