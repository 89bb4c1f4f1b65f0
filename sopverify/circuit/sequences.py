"""What is asked of a sequence of operations, whether it is a list or `Columns`. This imports no NumPy."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeGuard

from sopverify.circuit.model import Operation

if TYPE_CHECKING:
    from sopverify.circuit.columns import Columns

MOST_PACKED_QUBITS = 5
"""Every row is as wide as the widest operation, so a wider one keeps a circuit a list."""


def is_columns(operations: Sequence[Operation]) -> TypeGuard[Columns]:
    return hasattr(operations, "kinds")


def kind_counts(operations: Sequence[Operation]) -> Iterable[tuple[Operation, int]]:
    """Operations, each with how many it stands for. Those differ from it only in qubits and angles."""
    return operations.counts() if is_columns(operations) else zip(operations, repeat(1))


def touched_qubits(operations: Sequence[Operation]) -> set[int]:
    if is_columns(operations):
        return operations.touched()
    return set(chain.from_iterable(map(attrgetter("qubits"), operations)))


def fit_in_columns(listed: Sequence[Operation]) -> bool:
    return max(map(len, map(attrgetter("qubits"), listed)), default=0) <= MOST_PACKED_QUBITS


def are_worth_packing(listed: Sequence[Operation], packed_count: int) -> bool:
    """Whether some objects should join so many operations in columns, and not the other way round."""
    return 2 * len(listed) < packed_count and fit_in_columns(listed)


def joined(first: Sequence[Operation], second: Sequence[Operation]) -> Sequence[Operation]:
    if is_columns(first) and are_worth_packing(second, len(first)):
        return first.followed_by(second) if second else first
    return [*first, *second]


def joined_lines(first: Sequence[int], second: Sequence[int]) -> Sequence[int]:
    """The lines of `Columns` are a compact array, and stay one."""
    if not second:
        return first
    both: Any = first[:]
    both.extend(second)
    return both  # type: ignore[no-any-return]
