"""Which pairs each suite holds. A pair's name gives its recipe, and is the key of the cache."""

import re
import sys
from typing import NamedTuple

from benchmarks.generate import compiled, dynamic, formulas, loops, stabiliser
from benchmarks.generate.draft import with_fault
from benchmarks.pair import DESCRIPTION, Pair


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
]

SCALE = [
    Recipe("long Clifford", stabiliser.clifford, (100, 1_000_000)),
    Recipe("wide Clifford", stabiliser.clifford, (1000, 50_000)),
    Recipe("surface code", stabiliser.surface_code, (25, 25)),
    Recipe("memory experiment", stabiliser.memory_experiment, (25, 25)),
    Recipe("routed, a tenth", compiled.resynthesised, (10, 6400)),
    Recipe("routed", compiled.resynthesised, (10, 64_000)),
    Recipe("formula", formulas.qft_formula, (32,)),
    Recipe("amplitude", formulas.hidden_shift, (60, 100)),
]

SMALL_SCALE = [
    recipe._replace(arguments=arguments)
    for recipe, arguments in zip(
        SCALE, [(10, 5000), (40, 500), (3, 3), (3, 3), (3, 10), (3, 100), (4,), (8, 4)], strict=True
    )
]

LOOPS = [
    *_family("until success", loops.until_success, (5, 4), (60, 30), (25, 12, "break"), (25, 12, "counted")),
    *_family("until success", loops.until_success, (4, 3, "plain", "faulty"), (30, 15, "break", "faulty")),
    *_family("active reset", loops.active_reset, (7,), (200,), (3, "faulty"), (80, "faulty")),
    *_family("compiled loop", loops.compiled_loop, (4, 1), (50, 2), (6, 3, "line"), (24, 2, "line")),
    *_family("compiled loop", loops.compiled_loop, (2, 1, "full", "faulty"), (4, 2, "line", "faulty")),
    *_family("compiled loop", loops.compiled_loop, (20, 1, "full", "faulty")),
]

SUITES = {"race": RACE, "loops": LOOPS, "scale": SCALE, "scale-small": SMALL_SCALE}


def prepare(suite, pattern, cache):
    """The pairs whose name or family matches the pattern. Those not yet in the cache are written there."""
    pairs = []
    for recipe in SUITES[suite]:
        folder = cache / recipe.name
        if re.search(pattern, f"{recipe.family} {recipe.name}"):
            if not (folder / DESCRIPTION).exists():
                print(f"generating {recipe.name}", file=sys.stderr, flush=True)
                folder.mkdir(parents=True, exist_ok=True)
                recipe.draft().write(folder, recipe.name, recipe.family).save(folder)
            pairs.append(Pair.load(folder))
    return pairs
