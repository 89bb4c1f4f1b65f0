"""Which pairs each suite holds. A pair's name gives its recipe, and is the key of the cache."""

import sys
from dataclasses import replace
from typing import NamedTuple

from benchmarks.generate import (
    compiled,
    dynamic,
    fault_tolerant,
    formulas,
    loops,
    pipelines,
    sampled,
    stabiliser,
)
from benchmarks.generate.draft import with_fault
from benchmarks.pair import DESCRIPTION, Pair, is_match
from benchmarks.ratios import SMALLER


class Recipe(NamedTuple):
    family: str
    make: object
    arguments: tuple
    fault: str = ""

    @property
    def name(self):
        return "-".join(map(str, [self.make.__name__, *self.arguments, *[self.fault] * bool(self.fault)]))

    def draft(self):
        draft = self.make(*self.arguments)
        return with_fault(draft, self.fault) if self.fault else draft


def _family(family, make, *arguments, fault=""):
    return [Recipe(family, make, each, fault) for each in arguments]


RACE = [
    *_family("small", compiled.on_grid, ("ghz", 4, 1), ("qft", 4, 2), ("grover", 4, 3)),
    *_family("small", compiled.on_grid, ("wstate", 6, 2), fault="dropped"),
    *_family(
        "Qiskit", compiled.on_grid, ("qft", 12, 3), ("qft", 36, 1), ("qpeexact", 25, 0), ("qaoa", 16, 2)
    ),
    *_family("Qiskit", compiled.on_grid, ("vqe_su2", 36, 3), ("wstate", 100, 2), ("randomcircuit", 12, 1)),
    *_family("Qiskit", compiled.on_grid, ("grover", 8, 1), ("cdkm_ripple_carry_adder", 64, 2)),
    *_family("Qiskit", compiled.on_heavy_hex, ("graphstate", 50, 2), ("vqe_two_local", 10, 3), ("dj", 40, 1)),
    *_family("Qiskit, faulty", compiled.on_grid, ("qft", 12, 3), ("vqe_su2", 36, 3), fault="dropped"),
    *_family("Qiskit, faulty", compiled.on_grid, ("cdkm_ripple_carry_adder", 64, 2), fault="dropped"),
    *_family("Qiskit, faulty", compiled.on_grid, ("qft", 36, 1), ("qaoa", 16, 2), fault="nudged"),
    *_family("Qiskit, faulty", compiled.on_grid, ("wstate", 100, 2), fault="nudged"),
    *_family("PyZX", compiled.optimised_random, (8, 300), (20, 600)),
    *_family(
        "PyZX", compiled.optimised_arithmetic, ("cdkm_ripple_carry_adder", 20), ("vbe_ripple_carry_adder", 31)
    ),
    *_family("PyZX, faulty", compiled.optimised_random, (8, 300), (20, 600), fault="dropped"),
    *_family("PyZX, faulty", compiled.optimised_arithmetic, ("cdkm_ripple_carry_adder", 20), fault="nudged"),
    *_family("Clifford", stabiliser.clifford, (8, 200), (30, 1000), (200, 10_000)),
    *_family("Clifford, faulty", stabiliser.clifford, (12, 300), (100, 5000), fault="dropped"),
    *_family("synthesis", compiled.two_adders, (4,), (8,)),
    *_family("synthesis", compiled.two_toffolis, (6,), (20,)),
    *_family("dynamic", dynamic.semiclassical_qft, (8,), (32,), (12, "faulty")),
    *_family("dynamic", dynamic.iterative_phase_estimation, (6,), (16,)),
    *_family("dynamic", dynamic.bernstein_vazirani, (64,)),
    *_family("dynamic", stabiliser.surface_code, (5, 5)),
    *_family(
        "pipeline", pipelines.pipeline, ("ising", 8, "rustiq", "O3", 1), ("hubbard", 16, "rustiq", "hex", 1)
    ),
    *_family("pipeline", pipelines.pipeline, ("clifford_t", 10, "zx", "O1", 1), ("qft", 20, "zx", "O3", 1)),
    *_family("pipeline", pipelines.pipeline, ("toffolis", 12, "cliffords", "O3", 1)),
    *_family("pipeline, faulty", pipelines.pipeline, ("paulis", 12, "rustiq", "O3", 1), fault="dropped"),
    *_family("pipeline, faulty", pipelines.pipeline, ("heisenberg", 16, "zx", "O1", 1), fault="nudged"),
    *_family("fault-tolerant", fault_tolerant.in_clifford_t, ("qft", 6), ("vqe_su2", 16)),
    *_family("fault-tolerant", fault_tolerant.measured_adder, (4,), (64,)),
    *_family("fault-tolerant, faulty", fault_tolerant.in_clifford_t, ("qft", 6), fault="dropped"),
    *_family("fault-tolerant, faulty", fault_tolerant.measured_adder, (16, "faulty")),
    *_family("sampled", sampled.sampled, ("qft", 16), ("qpeinexact", 20), ("qaoa", 20), ("vqe_su2", 49)),
    *_family("sampled", sampled.sampled, ("wstate", 64), ("randomcircuit", 16)),
    *_family("loops", loops.until_success, (25, 12), (6, 4, "plain", "faulty")),
    *_family("loops", loops.active_reset, (50,)),
    *_family("loops", loops.compiled_loop, (12, 2, "line")),
]

# For each family: its generator, and the arguments at full size, for a tenth of the gates, and for a toy.
_SIZES = {
    "long Clifford": (stabiliser.clifford, (100, 1_000_000), (100, 100_000), (10, 5000)),
    "wide Clifford": (stabiliser.clifford, (1000, 50_000), (316, 5000), (40, 500)),
    "surface code": (stabiliser.surface_code, (25, 25), (8, 25), (3, 3)),
    "memory experiment": (stabiliser.memory_experiment, (25, 25), (8, 25), (3, 3)),
    "routed": (compiled.resynthesised, (10, 64_000), (10, 6400), (3, 100)),
    "long pipeline": (pipelines.long_evolution, (16, 40), (16, 4), (4, 2)),
    "formula": (formulas.qft_formula, (32,), (10,), (4,)),
    "amplitude": (formulas.hidden_shift, (60, 100), (6, 10), (8, 4)),
}
SCALE = [
    recipe
    for family, (make, full, tenth, _) in _SIZES.items()
    for recipe in (Recipe(family + SMALLER, make, tenth), Recipe(family, make, full))
]
SMALL_SCALE = [Recipe(family, make, toy) for family, (make, *_, toy) in _SIZES.items()]

LOOPS = [
    *_family("until success", loops.until_success, (5, 4), (60, 30), (25, 12, "break"), (25, 12, "counted")),
    *_family("until success", loops.until_success, (4, 3, "plain", "faulty"), (30, 15, "break", "faulty")),
    *_family("active reset", loops.active_reset, (7,), (200,), (3, "faulty"), (80, "faulty")),
    *_family("compiled loop", loops.compiled_loop, (4, 1), (50, 2), (6, 3, "line"), (24, 2, "line")),
    *_family("compiled loop", loops.compiled_loop, (2, 1, "full", "faulty"), (4, 2, "line", "faulty")),
    *_family("compiled loop", loops.compiled_loop, (20, 1, "full", "faulty")),
]

PIPELINES = _family("pipeline", pipelines.pipeline, *dict.fromkeys(pipelines.drawn(2026, 40)))

SUITES = {"race": RACE, "loops": LOOPS, "pipelines": PIPELINES, "scale": SCALE, "scale-small": SMALL_SCALE}


def prepare(suite, pattern, cache):
    """The pairs of the suite that are in the cache, after writing there those that match the pattern."""
    pairs = []
    for recipe in SUITES[suite]:
        folder = cache / recipe.name
        if is_match(pattern, recipe) and not (folder / DESCRIPTION).exists():
            print(f"generating {recipe.name}", file=sys.stderr, flush=True)
            folder.mkdir(parents=True, exist_ok=True)
            recipe.draft().write(folder, recipe.name, recipe.family).save(folder)
        if (folder / DESCRIPTION).exists():
            pairs.append(replace(Pair.load(folder), family=recipe.family))
    return pairs
