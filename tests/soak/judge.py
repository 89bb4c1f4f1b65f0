"""Run sopverify on a case, and check all that it claims against the oracle."""

import importlib
import pkgutil
import random
import re
import traceback
from contextlib import suppress
from itertools import permutations, product
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from sopverify.circuit.model import Layout
from sopverify.commands.compare import compare
from sopverify.diagnose.hints import checked_hints
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.files import read_text
from tests.oracle import Enclosure, Refused, chances, distance
from tests.oracle.program import map_operations, operations
from tests.oracle.wires import named_sets
from tests.soak.each_method import results_by_method
from tests.soak.mutations import BELOW_ROUNDING
from tests.soak.proofs import attacks
from tests.soak.witnesses import WIDEST, witness_fault

INVISIBLE = 1e-11
"""The oracle cannot tell a distance below this from 0."""
MOST_LAYOUTS = 8
NEAR = 4
"""A distance within this factor of the tolerance is near it."""


class Outcome(NamedTuple):
    kind: str
    failed: bool = False
    detail: str = ""
    is_near_tolerance: bool = False
    has_witness: bool = False
    methods: tuple = ()
    """The method of each finding that was judged on its own."""
    mutants: int = 0
    accepted_mutants: int = 0
    """The mutated proofs that were tried, and those that still held, with a true bound."""


def import_methods():
    """sopverify imports a method when it needs it, so each child that it forks would import it anew."""
    for package in ("calculus", "decide", "diagnose", "layout", "lower", "methods", "simulation"):
        path = importlib.import_module(f"sopverify.{package}").__path__
        for module in pkgutil.walk_packages(path, f"sopverify.{package}."):
            importlib.import_module(module.name)


def judge(case, timeout=20.0):
    try:
        truth = None if _may_discard_under_exact_phase(case) else _truth(case, _sample_values(case, 0))
    except Refused:
        truth = None
    if case.proved:
        return _attacked(case, truth) if truth else Outcome("refused")
    try:
        result = _run(case, timeout)
    except InputError as error:
        return Outcome("refused") if truth is None else Outcome("refused good input", True, str(error))
    except Exception as error:
        return _crash(error)
    if truth is None and result.verdict == "unknown" and "postselect" in case.options:
        return Outcome("unknown (whether any run is kept)")
    if truth is None:
        return Outcome("accepted senseless options", True)
    outcome = _weighed(case, result, truth)
    if outcome.failed or case.finds_layout or not case.asks_each_method:
        return outcome
    try:
        for name, alone in results_by_method(result.question, Options(tolerance=case.tolerance), timeout):
            if (own := _weighed(case, alone, truth)).failed:
                return own._replace(kind=f"{own.kind} ({name} alone)")
            outcome = outcome._replace(methods=(*outcome.methods, name))
    except Exception as error:
        return _crash(error)
    return outcome


def _attacked(case, truth):
    mutants = accepted = 0
    try:
        for is_mutant, result in attacks(case):
            if result and (fault := _false_bound(case, result, truth)):
                return Outcome("a false proof was accepted", True, f"{fault}, and not at most {result.upper}")
            mutants, accepted = mutants + is_mutant, accepted + (is_mutant and result is not None)
    except Exception as error:
        return _crash(error)
    kind = f"proofs attacked on a pair that {'differs' if truth.lower > 0 else 'agrees'}"
    return Outcome(kind, mutants=mutants, accepted_mutants=accepted)


def _weighed(case, result, truth):
    if survived := [warning for warning in result.warnings if warning.startswith("Internal fault")]:
        return Outcome(f"crash ({_headline(survived[0].partition(': ')[2])}, survived)", True, survived[0])
    is_near = truth.upper * NEAR > case.tolerance > truth.lower / NEAR and truth.lower > 0
    said = f"{result.verdict}, exact={result.exact}, in [{result.lower}, {result.upper}]: {result.reason}"
    detail = f"sopverify: {said}\noracle: in [{truth.lower}, {truth.upper}]"
    try:
        fault = (
            _inconsistency(case, result) or _false_bound(case, result, truth) or _false_chance(case, result)
        )
        fault = fault or (result.witness and witness_fault(case, result, truth))
    except Exception as error:
        return _crash(error)
    if fault:
        kind, _, explanation = fault.partition(": ")
        kind += " (layout auto)" * case.finds_layout
        return Outcome(kind, True, f"{explanation}\n{detail}", is_near)
    kind = _kind_of_unknown(case, truth, is_near) if result.verdict == "unknown" else str(result.verdict)
    return Outcome(kind, False, detail, is_near, result.witness is not None)


def _may_discard_under_exact_phase(case):
    is_phase_at_risk = case.options.get("exact_phase") and not case.options.get("clean_ancillas")
    data_a, data_b = _data_qubits(case)
    return case.finds_layout and is_phase_at_risk and len(data_b) > len(data_a)


def _data_qubits(case):
    ancillas = named_sets(case.options.get("ancilla", ()), (case.a.qregs, case.b.qregs), is_placed=True)
    return [
        [qubit for qubit in range(side.qubit_count) if qubit not in own]
        for side, own in zip((case.a, case.b), ancillas, strict=True)
    ]


def _run(case, timeout):
    options = dict(case.options)
    if case.finds_layout:
        options["layout"] = "auto"
    elif "layout" in options:
        options["layout"] = Layout(*options["layout"])
    a, b = (read_text(text, name) for text, name in zip(case.texts(), ("a.qasm", "b.qasm"), strict=True))
    settings = {"tolerance": case.tolerance, "strategy": case.strategy, "timeout": timeout}
    # Hints take a quarter of the time, and are judged only by whether they crash.
    hints = checked_hints if len(case.b.body) % 8 == 0 else lambda *_: ()
    with patch("sopverify.diagnose.hints.checked_hints", hints):
        return compare(a, b, Options(**options, **settings, witness=case.a.qubit_count <= WIDEST))


def _crash(error):
    frame = traceback.extract_tb(error.__traceback__)[-1]
    kind = f"crash ({type(error).__name__} in {Path(frame.filename).name}: {_headline(str(error))})"
    return Outcome(kind, True, "".join(traceback.format_exception(error, limit=-4)))


def _headline(message):
    """The last line of a message, without what differs from case to case."""
    return re.sub(r"\d+", "N", message.strip().rpartition("\n")[2])[:40]


def _kind_of_unknown(case, truth, is_near):
    causes = {
        f"strategy {case.strategy}": case.strategy != "auto",
        "free parameters": case.parameters,
        "wide": case.core,
        "layout auto": case.finds_layout,
        "tolerance 0": case.tolerance == 0 and truth.lower == 0,
        "near the tolerance": is_near,
    }
    return next((f"unknown ({cause})" for cause, applies in causes.items() if applies), "unknown")


def _inconsistency(case, result):
    """With these ruled out, true bounds make a true verdict."""
    if not 0 <= result.lower <= result.upper <= 1:
        return "inconsistent result: the bounds are out of order"
    if result.verdict == "equivalent" and result.upper > case.tolerance:
        return "inconsistent result: the upper bound exceeds the tolerance"
    # A proof that two channels differ needs no size under a tolerance of 0.
    if result.verdict == "not_equivalent" and result.lower <= case.tolerance != 0:
        return "inconsistent result: the lower bound is within the tolerance"
    if result.exact and (result.verdict != "equivalent" or result.upper > 0):
        return "inconsistent result: exact, but with a distance"
    return None


def _false_bound(case, result, truth):
    for enclosure in _under_the_upper_bound(case, result, truth):
        if enclosure.lower > result.upper:
            is_wrong = result.verdict == "equivalent" and enclosure.lower > case.tolerance
            kind = "wrong verdict" if is_wrong else "wrongly exact" if result.exact else "wrong upper bound"
            return f"{kind}: the distance is at least {enclosure.lower}"
    for enclosure in _over_the_lower_bound(case, result, truth):
        if result.verdict == "not_equivalent" and enclosure.upper <= case.tolerance:
            return f"wrong verdict: the distance is at most {enclosure.upper}"
        if enclosure.upper < result.lower:
            return f"wrong lower bound: the distance is at most {enclosure.upper}"
    return None


def _false_chance(case, result):
    if result.verdict == "unknown" and not (result.success and all(result.success.values())):
        return None  # The time ran out first.
    if not case.options.get("postselect") or case.finds_layout:
        return None
    truths = chances(case.a, case.b, **case.options, values=_sample_values(case, 0))
    for stated, truth in zip(result.success.values(), truths, strict=True):
        if not (case.parameters if stated is None else abs(stated - truth) < 1e-9):
            return f"wrong chance: {result.success}, where the oracle has {truths}"
    return None


def _under_the_upper_bound(case, result, truth):
    """The upper bound holds for all values of the parameters, under the layout that was found."""
    if case.finds_layout:
        if result.verdict != "equivalent":
            return
        case = case.with_options(layout=tuple(result.layout))
        truth = _truth(case, _sample_values(case, 0))
    yield truth
    if case.parameters and result.upper < 1:
        yield _truth(case, _sample_values(case, 1))


def _over_the_lower_bound(case, result, truth):
    """The lower bound holds for some values of the parameters, under every layout if none was given."""
    if result.lower == 0 and result.verdict != "not_equivalent":
        return
    if not case.parameters:
        yield truth
        for other in _other_layouts(case):
            with suppress(Refused):  # It puts an output on garbage, or keeps no run.
                yield _truth(other, {})
    elif result.witness and not case.finds_layout:
        # A double would move a parameter near 1e12 by enough to change the distance.
        values = {name: float(v) if v.pi else v.rational for name, v in result.witness.parameters.items()}
        yield _truth(case, dict.fromkeys(case.parameters, 0.0) | values)
    elif truth.upper < INVISIBLE:
        # What vanishes at a random point vanishes everywhere.
        yield Enclosure(0, truth.upper and INVISIBLE)


def _other_layouts(case):
    if not case.finds_layout:
        return []
    data_a, data_b = _data_qubits(case)
    layouts = list(product(permutations(data_b, len(data_a)), repeat=2))
    chosen = random.Random(len(case.b.body)).sample(layouts, min(MOST_LAYOUTS, len(layouts)))
    return [case.with_options(layout=layout) for layout in chosen]


def _sample_values(case, seed):
    rng = random.Random(seed)
    return {name: rng.uniform(-7, 7) for name in case.parameters}


def _truth(case, values):
    """The oracle's enclosure, sharpened at 0 by what is known of the angles."""
    if case.core:
        lower, upper = _truth(case.core, values)
        return Enclosure(max(0, lower - case.slack), upper + case.slack)

    def enclosure(a, b):
        return distance(a, b, **case.options, values=values, rounds=8)

    truth = enclosure(case.a, case.b)
    if truth.upper > INVISIBLE:
        return truth
    angles = {angle for side in (case.a, case.b) for op in operations(side.body) for angle in op.angles}
    if all(map(_is_coarse, angles)):
        # So few gates with such angles cannot come this close without being equal.
        return Enclosure(0, 0)
    if BELOW_ROUNDING in angles and enclosure(_magnified(case.a), _magnified(case.b)).lower > INVISIBLE:
        # The difference is analytic in that angle and not identically 0, so it has no root this near 0.
        return Enclosure(5e-324, truth.upper)
    return truth


def _is_coarse(angle):
    return not re.search(r"\d{3}|\de", str(angle))


def _magnified(source):
    def rewrite(op):
        return [op._replace(angles=(0.1,)) if op.angles == (BELOW_ROUNDING,) else op]

    return source.with_body(map_operations(source.body, rewrite))
