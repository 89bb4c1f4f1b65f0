"""Gates of the table for blocks, frames and states."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from sopverify.circuit.angle import ZERO, Angle
from sopverify.circuit.model import Operation
from sopverify.fuse.blocks import Exchange, Piece, Share
from sopverify.fuse.single import SINGLE_ROUNDING, Single, euler_angles, single_of
from sopverify.linalg.plain import dagger, on_vectors
from sopverify.problem.problem import Dilation
from sopverify.structs import dataclass, field

_SNAP = 1e-12


@dataclass
class GateList:
    """Collects gates that are within `error` of what it was given, once multiplied by e^{i·phase}."""

    source: Dilation
    gates: list[Operation] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    error: float = 0.0
    phase: Angle = ZERO

    def write_pieces(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            if isinstance(piece, Share):
                self.write_single(piece.wire, piece.matrix)
            elif isinstance(piece, Exchange):
                self._write(Operation("swap", piece.wires), 0)
            else:
                for index in piece.indices:
                    gate = self.source.gates[index]
                    moved = Operation(gate.name, piece.wires_of(gate), gate.angles, gate.controls)
                    self._write(moved, self.source.lines[index])

    def write_single(self, wire: int, single: Single) -> None:
        theta, phi, lam, gamma = euler_angles(single)
        is_diagonal = abs(theta) < _SNAP
        name, values = ("p", [phi + lam]) if is_diagonal else ("u", [theta, phi, lam])
        angles, phase = tuple(map(_snapped, values)), _snapped(gamma)
        unit = complex(math.cos(phase.phase()), math.sin(phase.phase()))
        gaps = (
            abs(unit * ours - theirs) for ours, theirs in zip(single_of(name, angles), single, strict=True)
        )
        self.error += math.hypot(*gaps) + 2 * SINGLE_ROUNDING  # Those of the gate and of `unit`.
        self.phase += phase
        if any(angles):
            self._write(Operation(name, (wire,), angles), 0)

    def _write(self, gate: Operation, line: int) -> None:
        self.gates.append(gate)
        self.lines.append(line)


def _snapped(value: float) -> Angle:
    """An exact eighth of a turn where that is meant, so that the exact methods still see it."""
    eighths = round(value * 4 / math.pi)
    return Angle.of_pi(eighths % 8, 4) if abs(value - eighths * math.pi / 4) < _SNAP else Angle.of(value)


def preparing_pair(states: Sequence[Sequence[complex]], wires: Sequence[int]) -> list[Operation]:
    """Gates that take |0...00> and |0...01> to two orthogonal states, phases included."""
    columns = [list(state) for state in states]
    gates: list[Operation] = []
    size, width = len(columns[0]), len(wires)
    gray = [index ^ index >> 1 for index in range(size)]
    for column in (0, 1):
        # Each turn empties one entry into its neighbour in the Gray code, which differs in one bit.
        for position in range(size - 1, column, -1):
            kept, emptied = gray[position - 1], gray[position]
            x, y = columns[column][kept], columns[column][emptied]
            if (length := math.hypot(abs(x), abs(y))) < _SNAP or abs(x - length) + abs(y) < _SNAP:
                continue
            x, y = x / length, y / length
            turn = (x.conjugate(), y.conjugate(), -y, x)
            for state in columns:
                state[kept], state[emptied] = on_vectors(turn, (state[kept], state[emptied]))
            gates.append(_two_level(dagger(turn), kept, emptied, wires))
    if width == 1:
        gates.append(_two_level((1, 0, 0, columns[1][1]), 0, 1, wires))
    return gates[::-1]


def unprepared(gates: Sequence[Operation]) -> list[Operation]:
    """The inverse of gates from `preparing_pair`, in as many gates."""
    return [one._replace(angles=tuple(-one.angles[k] for k in (0, 2, 1, 3))) for one in reversed(gates)]


def _two_level(matrix: Single, first: int, second: int, wires: Sequence[int]) -> Operation:
    """A 2×2 unitary on two basis states that differ in one bit."""
    target = len(wires) - (first ^ second).bit_length()
    others = [position for position in range(len(wires)) if position != target]
    values = tuple(first >> (len(wires) - 1 - position) & 1 for position in others)
    angles = euler_angles(matrix if first < second else matrix[::-1])
    qubits = tuple(wires[position] for position in (*others, target))
    return Operation("phased_u", qubits, tuple(map(_snapped, angles)), values)
