"""Every method. A new one is a folder under `methods`, and a line here."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module

from sopverify.budget import Budget
from sopverify.decide.features import Features
from sopverify.evidence.finding import Finding
from sopverify.methods.method import Rest, Search, Task
from sopverify.structs import NamedTuple


class Method(NamedTuple):
    title: str
    """What reports call it."""
    home: str
    """Its `Search`, as "module:function" under `sopverify.methods`. It is imported when it first runs."""
    needs: Callable[[Features], bool] = lambda _: True
    takes: frozenset[bool] = frozenset({False})
    """The values of `Problem.postselects` that it can take. Most would misread a map that is no channel."""

    def applies(self, features: Features) -> bool:
        return features.postselects in self.takes and self.needs(features)

    def search(self, task: Task, budget: Budget) -> Iterator[Finding | Rest]:
        """Only for a task that it applies to."""
        module, function = self.home.split(":")
        search: Search = getattr(import_module(f"sopverify.methods.{module}"), function)
        return search(task, budget)


_SELECTED, _EITHER = frozenset({True}), frozenset({False, True})


def _has_parameters(features: Features) -> bool:
    return features.has_parameters


def _is_numeric(features: Features) -> bool:
    return not features.has_parameters


METHODS = {
    "miter": Method("the path-sum miter", "pathsum.miter:search"),
    "normal-form": Method("path-sum normal forms", "pathsum.normal_forms:search"),
    "blocks": Method("block cancellation", "blocks.search:search"),
    "frames": Method("the frame sweep", "frames.prove:search"),
    "samples": Method("sampled parameters", "samples:search", _has_parameters, _EITHER),
    "cases": Method("cases by sign", "cases:search", lambda features: features.has_cases),
    "state-vectors": Method("state vectors", "states.search:search", _is_numeric),
    "observables": Method("Pauli observables", "observables.search:search", _is_numeric),
    "diagrams": Method("decision diagrams", "diagrams.search:search"),
    "low-rank": Method("states of low rank", "low_rank.search:search", _is_numeric),
    "dense": Method("dense arrays", "dense.search:search", _is_numeric),
    "selected-sums": Method("path sums of the kept runs", "pathsum.selected:search", takes=_SELECTED),
    "selected-arrays": Method("arrays of the kept runs", "dense.selected:search", _is_numeric, _SELECTED),
    "heralded": Method("keeping every run", "heralded:search", takes=_SELECTED),
    "selected-gadgets": Method("post-selected gadgets", "dense.windows:search", takes=_SELECTED),
}

STRATEGIES = {
    # The normal forms decide nothing that the miter does not.
    "auto": tuple(name for name in METHODS if name != "normal-form"),
    "miter": ("miter", "selected-sums", "heralded", "samples"),
    "normal-form": ("normal-form", "heralded", "samples"),
}
"""The methods that each value of `--strategy` allows."""
