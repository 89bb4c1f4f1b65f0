"""Values on their way between a worker and its parent."""

from __future__ import annotations

import copyreg
import io
import pickle
from typing import IO, Any

from sopverify.circuit import logic
from sopverify.circuit.logic import Logic

_LENGTH_BYTES = 8


def packed(value: object) -> bytes:
    """A pickle, however deep the expressions in it: the carries of a long sum would overflow the stack."""
    seen: set[Logic] = set()

    def innermost_first(whole: Logic) -> tuple[Any, ...]:
        parts = [] if whole in seen else _new_parts(whole, seen)[:-1]
        return _expression, (parts, whole.kind, whole.operands, whole.bit, whole.negated)

    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = {**copyreg.dispatch_table, Logic: innermost_first}
    pickler.dump(value)
    return stream.getvalue()


def _new_parts(whole: Logic, seen: set[Logic]) -> list[Logic]:
    """As `Logic.parts`, without those that earlier expressions share."""
    parts, stack = [], [(whole, False)]
    while stack:
        part, is_expanded = stack.pop()
        if is_expanded:
            parts.append(part)
        elif part not in seen:
            seen.add(part)
            stack += [(part, True), *((operand, False) for operand in part.operands)]
    return parts


def _expression(_parts: list[Logic], *fields: Any) -> Logic:
    """Expressions compare by identity, so a constant or a plain bit must be the one that is here already."""
    new = Logic(*fields)
    if new.constant is not None:
        return logic.TRUE if new.constant else logic.FALSE
    return logic.bit(new.bit) if new.kind == "bit" and not new.negated else new


def send(stream: IO[bytes], message: bytes) -> None:
    """The stream has no buffer, and so no lock that a fork could leave held."""
    rest = memoryview(len(message).to_bytes(_LENGTH_BYTES) + message)
    while rest:
        rest = rest[stream.write(rest) :]


def receive(stream: IO[bytes]) -> bytes:
    """Raises EOFError if the other side has gone."""
    return _read(stream, int.from_bytes(_read(stream, _LENGTH_BYTES)))


def _read(stream: IO[bytes], size: int) -> bytes:
    parts = []
    while size:
        if not (part := stream.read(min(size, 1 << 20))):
            raise EOFError
        parts.append(part)
        size -= len(part)
    return b"".join(parts)
