"""The rules for pure terms: the systems Clif and Clif+.

Each rule is a matcher, which changes nothing, and an applier. The equations count phases in turns, as
the paper does, and Q̂ is the lift of Q. A matcher declines a step that would make the term too large.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from enum import Enum, auto
from functools import partial

from sopverify.calculus.draft import Draft
from sopverify.calculus.phases import lifted_size
from sopverify.calculus.polynomial import FALSE, TRUE, Boolean, is_linear, isolated_variables, variable
from sopverify.circuit.angle import PI
from sopverify.structs import NamedTuple


class Site(Enum):
    """Where a rule is tried."""

    INTERNAL_VARIABLE = auto()
    DISCARDED_VARIABLE = auto()
    DISCARDED_ROW = auto()
    BRA_ROW = auto()
    KET_ROW = auto()


class Match(NamedTuple):
    variables: tuple[int, ...]
    polynomial: Boolean = FALSE
    row: int = -1


class Rule(NamedTuple):
    name: str
    site: Site
    match: Callable[[Draft, int], Match | None]
    apply: Callable[[Draft, Match], None]


def match_elim(draft: Draft, y0: int) -> Match | None:
    unused = y0 not in draft.phase.monomials and not draft.phase.neighbours[y0]
    return Match((y0,)) if unused else None


def apply_elim(draft: Draft, match: Match) -> None:
    """(Elim)  Σ_{y0} t → 2·t, if y0 is nowhere in t."""
    draft.sum_out(match.variables[0], root_two=2)


def match_hh(draft: Draft, y0: int, max_degree: float = math.inf) -> Match | None:
    constraint = _cofactor(draft, y0, {0: FALSE, 4: TRUE}, max_degree)
    if constraint is None:
        return None
    # Solving for the variable that comes last leaves the earlier entries, the bra above all, as they are.
    first_row = draft.ends.first_row
    isolated = sorted(isolated_variables(constraint), key=lambda y: (first_row(y), y), reverse=True)
    candidates = [y for y in isolated if first_row(y) >= draft.input_count] or isolated
    solved = cheapest_substitution(draft, ((y, constraint ^ variable(y)) for y in candidates))
    return solved and Match((y0, *solved.variables), solved.polynomial)


def apply_hh(draft: Draft, match: Match) -> None:
    """(HH)  Σ_{y0,y1} e^{2πi(y0/2·(y1 + Q̂))} t → 2·t[y1 ← Q].

    y0 is nowhere in t or Q, and y1 is not in Q. The sum over y0 is 2 where y1 = Q, and 0 elsewhere.
    """
    y0, y1 = match.variables
    draft.sum_out(y0, root_two=2)
    draft.substitute(y1, match.polynomial)
    draft.variables.remove(y1)


def match_omega(draft: Draft, y0: int, max_degree: float = math.inf) -> Match | None:
    cofactor = _cofactor(draft, y0, {2: FALSE, 6: TRUE}, max_degree)
    if cofactor is None or not (is_linear(cofactor) or draft.can_grow(lifted_size(PI / 2, len(cofactor)))):
        return None
    return Match((y0,), cofactor)


def apply_omega(draft: Draft, match: Match) -> None:
    """(ω)  Σ_{y0} e^{2πi(y0/4 + y0/2·Q̂)} t → √2 e^{2πi(1/8 − Q̂/4)} t, if y0 is nowhere in t or Q.

    3·y0/4 is the case Q ⊕ 1.
    """
    draft.sum_out(match.variables[0], root_two=1)
    draft.phase.add((), PI / 4)
    draft.phase.add_lifted(PI / -2, match.polynomial)


def match_zero(draft: Draft, y0: int) -> Match | None:
    phase = draft.phase
    alone = phase.others.get((y0,)) is PI and len(phase.monomials[y0]) == 1 and not phase.neighbours[y0]
    return Match((y0,)) if alone and not draft.is_null else None


def apply_zero(draft: Draft, match: Match) -> None:
    """(Z)  s·Σ_{y0} e^{2πi·y0/2} t → Σ_{y0} e^{2πi·y0/2} |0, ..., 0⟩⟨0, ..., 0|, if y0 is nowhere in t."""
    draft.make_null()


def match_entry(draft: Draft, row: int) -> Match | None:
    entry, discards = draft.ends.entries[row], draft.discards
    if len(entry) < 2:
        return None
    new = [y for y in isolated_variables(entry) if draft.ends.first_row(y) == row]
    if not new:
        return None
    new.sort(key=lambda y: (len(draft.ends.holders[y,]), -y))
    whole = frozenset(entry)
    options = [(y, whole) for y in new if y not in discards.monomials]
    known = frozenset(filter(discards.determine, entry))
    if len(known) > 1:
        options += [(y, known) for y in new if discards.only_row(y) is not None]
    return cheapest_substitution(draft, options)


def apply_entry(draft: Draft, match: Match) -> None:
    """(bra), (ket)  t → t[y0 ← y0 ⊕ Q], for an entry y0 ⊕ Q ⊕ R with y0 in no earlier entry, Q or R.

    The bra's entries come before the ket's. If y0 is in no discarded polynomial then R is 0, and the
    entry becomes y0. If y0 is one of them, and in no other, then Q is made of discarded variables and 1.
    Then discarding y0 ⊕ Q is discarding y0, so the discards stay as they are.
    """
    (y0,) = match.variables
    draft.phase.substitute(y0, match.polynomial)
    draft.ends.substitute(y0, match.polynomial)


def cheapest_substitution(draft: Draft, options: Iterable[tuple[int, Boolean]]) -> Match | None:
    """The first (variable, value) among those that add the fewest monomials, if the draft has room."""
    best, least = None, math.inf
    for index, value in options:
        growth = draft.growth(index, value)
        if growth < least:
            best, least = Match((index,), value), growth
        if not least:
            break
    return best if draft.can_grow(least) else None


def _cofactor(draft: Draft, y0: int, constants: dict[int, Boolean], max_degree: float) -> Boolean | None:
    """Q ⊕ constants[k], if the phase in y0 is y0·(k/8 + Q̂/2) turns for one of the keys k."""
    own = draft.phase.coefficient((y0,)).eighths()
    if own not in constants:
        return None
    part = draft.phase.half_turn_part(y0, max_degree)
    return None if part is None else part | constants[own]


ELIM = Rule("Elim", Site.INTERNAL_VARIABLE, match_elim, apply_elim)
HH = Rule("HH", Site.INTERNAL_VARIABLE, match_hh, apply_hh)
LINEAR_HH = HH._replace(match=partial(match_hh, max_degree=1))
OMEGA = Rule("ω", Site.INTERNAL_VARIABLE, match_omega, apply_omega)
LINEAR_OMEGA = OMEGA._replace(match=partial(match_omega, max_degree=1))
ZERO = Rule("Z", Site.INTERNAL_VARIABLE, match_zero, apply_zero)
BRA = Rule("bra", Site.BRA_ROW, match_entry, apply_entry)
KET = Rule("ket", Site.KET_ROW, match_entry, apply_entry)
