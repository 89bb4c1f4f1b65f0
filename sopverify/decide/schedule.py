"""Which method runs when, and for how much work: a pure function of a problem's features.

First come the *openers*, one after another in this process. They settle most pairs, and start no other
process. Then every method gets its share of ever longer *rounds*, until one settles the question.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from sopverify.budget import SECOND
from sopverify.decide.features import Features
from sopverify.structs import NamedTuple

_GLANCE = 0.03 * SECOND
"""Less than starting up costs, so the rules are worth trying this long even where they seldom win."""
_FAIR_TRY = 0.3 * SECOND
"""What a small pair takes at most, when the method suits it."""
_PASS = 40
"""The work for each gate, of a method that gets through a long pair without a setback."""
_QUICK_PASS = 20
"""The rules seldom take less for each gate, of a pair with decimal angles."""
_FIRST_ROUND = 0.03 * SECOND
"""Several times the cost of starting a child process."""
_GROWTH = 1.3
"""An answer waits for the stints before it in its round, so a round adds only this factor to the work."""
_FAVOURED = 4
"""The share of a method that suits the pair, where the others have 1."""
_FEW_WIRES = 10
"""Dense arrays decide any pair this narrow."""
_QUICK_WIRES = 14
"""Up to this width a state vector takes about as long for a gate as the other openers do."""
_STATE_WIRES = 19
"""Up to this width a state vector is the surest way to refute. Beyond it, an observable is."""

_SUITS: dict[str, Callable[[Features], bool]] = {
    "miter": lambda pair: pair.looks_exact,
    "blocks": lambda _: True,
    "frames": lambda pair: not (pair.is_reversible_logic and pair.looks_exact),
    "samples": lambda _: True,
    "cases": lambda _: True,
    "diagrams": lambda pair: pair.is_reversible_logic or pair.looks_exact,
    "dense": lambda pair: pair.wires <= _FEW_WIRES,
    "state-vectors": lambda pair: pair.wires <= _STATE_WIRES,
    "observables": lambda pair: pair.wires > _STATE_WIRES,
}


class Stint(NamedTuple):
    """The method goes on until it has done `work` in all."""

    method: str
    work: float
    is_opener: bool = False
    """An opener runs in this process."""
    is_brief: bool = False
    """Whether it ends at the method's next finding. The first of those is the cheap one."""
    follows_up: bool = False
    """Whether a brief stint goes on after an upper bound that is too large. A refutation then comes next."""


def schedule(features: Features, methods: Sequence[str]) -> Iterator[Stint]:
    """The stints of the named methods, without end."""
    for name, work in _openers(features):
        if name in methods:
            yield Stint(name, work, is_opener=True, is_brief=True, follows_up=name == "frames")
    is_exact_logic = features.is_reversible_logic and features.looks_exact
    if "miter" in methods and is_exact_logic and _PASS * features.gates < _GLANCE:
        # The non-linear rules often finish a small pair sooner than child processes could be started.
        yield Stint("miter", _GLANCE, is_opener=True)
    shares = {name: _FAVOURED if name in _SUITS and _SUITS[name](features) else 1 for name in methods}
    yield from rounds(shares)


def rounds(shares: Mapping[str, int]) -> Iterator[Stint]:
    """In each round the largest shares go first."""
    work, names = _FIRST_ROUND, sorted(shares, key=lambda name: -shares[name])
    while names:
        yield from (Stint(name, shares[name] * work) for name in names)
        work *= _GROWTH


def _openers(pair: Features) -> Iterator[tuple[str, float]]:
    """The rules go first: they need no NumPy, and their proofs are exact."""
    one_pass = _PASS * pair.gates
    if pair.postselects:
        yield "selected-sums", _FAIR_TRY + one_pass if pair.looks_exact else _GLANCE
    elif pair.looks_clifford:
        yield "miter", math.inf  # The rules decide it in polynomial time, and nothing else is as quick.
    elif pair.looks_exact:
        yield "miter", _FAIR_TRY + one_pass
    elif _QUICK_PASS * pair.gates < _GLANCE:
        yield "miter", _GLANCE
    if not pair.is_reversible_logic:  # Else one function was probably built in two ways.
        yield "blocks", 2 * _FAIR_TRY + 4 * one_pass
        if pair.has_parameters:  # Sampling the few gates that are left is cheaper than sampling them all.
            yield "blocks", 4 * _FAIR_TRY + 4 * one_pass
    if not (pair.is_reversible_logic and pair.looks_exact):
        # Where outputs are lost, what the sweep leaves of a fault is longer than the pair itself.
        if pair.has_inputs_and_losses and pair.wires <= _QUICK_WIRES and one_pass < _GLANCE:
            yield "state-vectors", _GLANCE
        yield "frames", 2 * _FAIR_TRY + 4 * one_pass
