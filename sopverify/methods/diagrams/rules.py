"""The rules that remove path variables. Q is any Boolean function, and R any phase, free of y."""

from __future__ import annotations

import math
from collections.abc import Iterable

from sopverify.evidence.trace import Stage
from sopverify.linalg.rounding import above
from sopverify.methods.diagrams.pathsum import Formula, PathSum
from sopverify.methods.diagrams.slices import Slices
from sopverify.methods.diagrams.units import EIGHTH_TURN, HALF_TURN, QUARTER_TURN, TURN, TURN_BITS, TURNS
from sopverify.structs import NamedTuple


class Slope(NamedTuple):
    """A derivative of the phase that is a constant plus π·`sign`."""

    turns: int
    """The constant's part in TURNS, below a half turn."""
    has_other_units: bool
    sign: Formula


def slope_along(term: PathSum, path: int) -> Slope | None:
    """The derivative of the phase along a variable, if only its half turn varies."""
    turns, has_other_units, sign = 0, False, term.diagrams.false
    for unit, derivative in reversed(term.derivative(path).items()):
        for position, digit in derivative.digits():
            if unit == TURNS and position == TURN_BITS - 1:
                sign = digit
            elif not term.diagrams.is_constant(digit):
                return None
            elif unit == TURNS:
                turns |= digit.valid() << position
            else:
                has_other_units |= digit.valid()
    return Slope(turns, has_other_units, term.formula(sign, term.neighbours(path)))


def settle(term: PathSum, stage: Stage) -> None:
    """Applies (Elim), (HH) and (ω) until none fits a variable that no wire holds."""
    while term.touched:
        waiting = [path for path in term.touched if not term.holders[path]]
        term.touched.clear()
        for path in sorted(waiting, key=term.paths.__getitem__, reverse=True):
            term.diagrams.spend(50)
            if path in term.paths and not term.holders[path]:
                term.touched.discard(path)
                _sum_out(term, path, stage)


def _sum_out(term: PathSum, path: int, stage: Stage) -> None:
    slope = slope_along(term, path)
    if slope is None or slope.has_other_units:
        return
    if slope.turns == QUARTER_TURN:
        stage.record("ω", term.name(path))
        _apply_omega(term, path, slope.sign)
    elif slope.turns == 0 and not slope.sign.function.satisfiable():
        stage.record("Elim", term.name(path))
        _apply_elim(term, path)
    elif slope.turns == 0 and (solved := term.linear_path(slope.sign, slope.sign.paths)) is not None:
        stage.record("HH", f"{term.name(path)}, {term.name(solved)}")
        _apply_hh(term, path, solved, slope.sign)


def _apply_elim(term: PathSum, path: int) -> None:
    """(Elim): Σ_y e^{iR} = 2 e^{iR}."""
    term.remove_path(path)
    term.scale += 2


def _apply_hh(term: PathSum, path: int, solved: int, sign: Formula) -> None:
    """(HH): Σ_{y,z} e^{iπ·y(z ⊕ Q) + iR} |O> = 2 (e^{iR} |O>)[z ← Q], for Q free of z."""
    term.remove_path(path)
    term.remove_path(solved, term.cofactor(sign, solved, 0))
    term.scale += 2


def _apply_omega(term: PathSum, path: int, sign: Formula) -> None:
    """(ω): Σ_y e^{iy(π/2 + πQ) + iR} = √2 e^{iπ/4 − iQπ/2 + iR}."""
    term.remove_path(path)
    term.global_phase[TURNS] += EIGHTH_TURN
    term.add_phase(TURNS, -QUARTER_TURN, sign)
    term.scale += 1


def isolate(term: PathSum, wires: Iterable[int], stage: Stage) -> None:
    """(ket): a wire y ⊕ Q becomes y under the change of variable y ← y ⊕ Q.

    Each wire in turn takes a variable that no earlier one has, which may leave others on no wire at all.
    """
    owned: set[int] = set()
    for wire in wires:
        formula = term.wires[wire]
        path = term.linear_path(formula, formula.paths - owned)
        if path is not None:
            owned.add(path)
            if formula != term.literal(path):
                stage.record("ket", term.name(path))
                term.substitute(path, formula)


def round_slope(term: PathSum, path: int, allowance: float, stage: Stage) -> None:
    """(round): y·(kπ/2 + ε) becomes y·kπ/2, when |ε| ≤ `allowance` and k and ε depend on inputs alone.

    Some wire must be y or ¬y. Then the term M changes by Π M (e^{iε} − 1), where Π projects on that wire's
    value, so by at most max|ε| in operator norm. Exporters write the smallest rotations of a QFT as 0.
    """
    if term.neighbours(path) or len(derivative := term.derivative(path)) > 1:
        return
    lowest, digits = derivative[TURNS].slices()
    if len(digits) < 4:
        return
    # Less its nearest quarter turn, the derivative has its eighth turn as its sign.
    excess = Slices(lowest, digits[:-2])
    largest = max(abs(excess.extreme(term.diagrams.true, sign)[0]) for sign in (1, -1))
    error = above(largest / TURN * math.tau, 3)
    if 0 < error <= allowance:
        stage.record("round", term.name(path))
        for unit, _, formula in (summands := term.summands_with(path)):
            term.take((unit, formula.function))
        for unit, multiple, formula in summands:
            term.add_phase(unit, multiple, term.cofactor(formula, path, 0))
        for multiple, digit in zip((QUARTER_TURN, QUARTER_TURN, HALF_TURN), digits[-3:], strict=True):
            term.add_phase(TURNS, multiple, term.product([term.literal(path), Formula(digit)]))
        term.charge(error)
