"""Values on their way between a worker and its parent."""

from __future__ import annotations

import io
import math
import pickle
from time import monotonic
from typing import IO, Any

from sopverify.budget import OutOfTime
from sopverify.circuit import logic
from sopverify.circuit.logic import Logic
from sopverify.circuit.model import Operation

_LENGTH_BYTES = 8


class _TimedBuffer(io.BytesIO):
    """A pickler writes as it goes, which lets a deadline stop it."""

    def __init__(self, deadline: float) -> None:
        super().__init__()
        self._deadline = deadline

    def write(self, piece: Any) -> int:
        if monotonic() > self._deadline:
            raise OutOfTime
        return super().write(piece)


class _Pickler(pickle.Pickler):
    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self._seen: set[Logic] = set()

    def reducer_override(self, value: Any) -> Any:
        if type(value) is Operation:  # Most of a large message. This way runs no Python code to load one.
            return tuple.__new__, (Operation, value[:])
        if type(value) is Logic:
            # The innermost parts go first: the carries of a long sum would overflow the stack.
            parts = _new_parts(value, self._seen)[:-1]
            return _expression, (parts, value.kind, value.operands, value.bit, value.negated)
        if isinstance(value, str) and not type(value).__module__.startswith("sopverify."):
            # A worker cannot import a class of the user's script, such as an enumeration of options.
            return str, (str.__str__(value),)
        return NotImplemented


def packed(value: object, deadline: float = math.inf) -> bytes:
    stream = _TimedBuffer(deadline)
    _Pickler(stream).dump(value)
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
