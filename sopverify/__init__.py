"""Prove that two quantum circuits do the same thing, or show where they differ.

The names in `__all__`, and those of `sopverify.testing`, are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sopverify.api.functions import check, compare, graph_state, load, reduce, simulate
    from sopverify.api.results import Result
    from sopverify.calculus.term import Term
    from sopverify.circuit.model import Layout
    from sopverify.decide.result import Verdict
    from sopverify.errors import InputError

__version__ = "0.2.0"

__all__ = [
    "InputError",
    "Layout",
    "Result",
    "Term",
    "Verdict",
    "check",
    "compare",
    "graph_state",
    "load",
    "reduce",
    "simulate",
]

_HOMES = {
    "InputError": "errors",
    "Layout": "circuit.model",
    "Result": "api.results",
    "Term": "calculus.term",
    "Verdict": "decide.result",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:
    # Names load on first use, so that the command line pays only for what it runs.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'sopverify' has no attribute {name!r}")
        return getattr(import_module(f"sopverify.{_HOMES.get(name, 'api.functions')}"), name)
