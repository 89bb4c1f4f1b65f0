"""Takes the steps of a proof one at a time, and gives the bound that they prove."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from sopverify.problem.problem import Problem
from sopverify.proof.fields import listed, require
from sopverify.proof.file import FORMAT, VERSION
from sopverify.proof.pair import Pair
from sopverify.proof.paths import Paths
from sopverify.proof.rotations import Rotations, expand

_SLACK = 1 + 2.0**-16
"""Errors are sums and products of positive doubles. This covers the rounding of 2^36 such operations."""

_EXACT_STEPS = {"idle": 1, "open": 2, "keep": 2, "drop": 2, "cancel": 2}
_LOCAL_STEPS = {"fuse": 4, "move": 4, "rewrite": 5, "part": 4}
_ENDINGS: dict[str, tuple[Callable[..., Paths | Rotations], int, dict[str, int]]] = {
    "rotations": (Rotations, 5, {"gates": 2}),
    "paths": (
        Paths,
        2,
        {"gates": 2, "shift": 2, "sum": 2, "release": 1, "round": 1, "discard": 2, "join": 2},
    ),
}
"""Each step has its number of fields."""

Steps = dict[str, tuple[Callable[..., None], int]]


class Checker:
    """After a step has raised Rejected, it is of no more use."""

    def __init__(self, problem: Problem) -> None:
        self.pair = pair = Pair(problem)
        self._is_finished = False
        self._allowed: Steps = {
            **{name: (getattr(pair, name), count) for name, count in _EXACT_STEPS.items()},
            **{name: (partial(self._local, name), count) for name, count in _LOCAL_STEPS.items()},
            **{name: (partial(self._begin, name), count) for name, (_, count, _) in _ENDINGS.items()},
            "expand": (partial(expand, pair), 5),
        }

    def take(self, step: Any) -> None:
        name, *fields = listed(step) or [None]
        require(type(name) is str and name in self._allowed, "no such step may come here")
        act, count = self._allowed[name]
        require(len(fields) == count, f"the step must have {count} fields after its name")
        act(*fields)

    def bound(self, tolerance: float) -> float:
        """The proved bound on the distance. It is 0 only if nothing was rounded."""
        require(self._is_finished, "the steps end before the proof does")
        bound = self.pair.error * _SLACK
        require(bound <= tolerance, f"it proves a distance of at most {bound:.3g}, not {tolerance:g}")
        return bound

    def _local(self, name: str, *fields: Any) -> None:
        """Importing NumPy takes longer than checking most exact proofs."""
        getattr(import_module("sopverify.proof.local"), name)(self.pair, *fields)

    def _begin(self, name: str, *fields: Any) -> None:
        begin, _, steps = _ENDINGS[name]
        ending = begin(self.pair, *fields)
        self._allowed = {step: (getattr(ending, step), count) for step, count in steps.items()}
        self._allowed["equal"] = partial(self._finish, ending), 0

    def _finish(self, ending: Paths | Rotations) -> None:
        ending.equal()
        self._is_finished, self._allowed = True, {}


def check_header(header: Any) -> None:
    require(type(header) is dict and header.get("format") == FORMAT, "this is not a proof file")
    version = header.get("version")
    require(
        type(version) is int and version == VERSION, f"only version {VERSION} of the format is known here"
    )


def digest_of(problem: Problem) -> str:
    """Names a problem, so that a proof for another is refused at once. No bound rests on it."""
    digest = hashlib.sha256(f"{sorted(problem.classical)} {int(problem.exact_phase)}\n".encode())
    texts: dict[Any, str] = {}
    for side in (problem.a, problem.b):
        number = {wire: position for position, wire in enumerate(side.wires)}
        digest.update(f"{len(side.inputs)} {len(number)} {[number[w] for w in side.outputs]}\n".encode())
        for name, wires, angles, controls, *_ in side.gates:
            text = texts.get(angles) or texts.setdefault(angles, f"({', '.join(map(str, angles))})")
            digest.update(f"{name}{text} {list(controls)} {[number[w] for w in wires]}\n".encode())
    return digest.hexdigest()
