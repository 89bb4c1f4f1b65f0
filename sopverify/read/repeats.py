"""Changes to long lists of operations, made once for each object that repeats in them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import chain

from sopverify.circuit.model import Operation

_LONG = 256


def distinct(operations: Sequence[Operation]) -> Collection[Operation]:
    """Each object once. A long expansion is mostly repeats of a few."""
    return dict(zip(map(id, operations), operations, strict=True)).values()


def interned(operations: list[Operation]) -> list[Operation]:
    """Makes equal operations one object, so that later changes to a long list are made once for each."""
    if len(operations) < _LONG:
        return operations
    first: dict[Operation, Operation] = {}
    return replaced(operations, lambda old: [first.setdefault(old, old)])


def replaced(
    operations: Sequence[Operation], change: Callable[[Operation], list[Operation]]
) -> list[Operation]:
    """Replaces each operation by a list. Repeats of one object still share their replacements."""
    if len(operations) == 1:
        return change(operations[0])
    changed = {id(old): change(old) for old in distinct(operations)}
    return list(chain.from_iterable(map(changed.__getitem__, map(id, operations))))
