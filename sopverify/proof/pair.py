"""The two circuits that a proof works on, and the exact steps on them.

A circuit is a graph without cycles. Its *edges* are the pieces of wire between gates, and each gate is an
exact unitary. Every step keeps this true: the distance that was asked for is at most `Pair.error` plus the
distance of the pair as it now is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from sopverify.circuit.angle import ZERO, Angle
from sopverify.problem.problem import Dilation, Problem
from sopverify.proof.fields import bit, index, indices, integer, listed, real, require, require_room
from sopverify.proof.gates import Named

if TYPE_CHECKING:
    from sopverify.proof.matrices import Unitary

    Placed = tuple[Named | Unitary, Sequence[int]]
    """A gate, and the wires that it is on."""

_ID = Named("id")
MAX_ENTRIES = 1 << 26
"""Of all the matrices that are gates of one side."""


class EdgeGate(NamedTuple):
    kind: Named | Unitary
    ins: Sequence[int]
    outs: Sequence[int]

    @property
    def entries(self) -> int:
        return 0 if isinstance(self.kind, Named) else 1 << 2 * len(self.ins)


@dataclass
class Network:
    """An edge that no gate makes is an input or a zero. One that no gate takes is an output or garbage."""

    gates: dict[int, EdgeGate] = field(default_factory=dict)
    inputs: dict[int, int] = field(default_factory=dict)
    outputs: dict[int, int] = field(default_factory=dict)
    """Like `inputs`, each with its partner on the other side."""
    zeros: set[int] = field(default_factory=set)
    garbage: set[int] = field(default_factory=set)
    classical: set[int] = field(default_factory=set)
    """The outputs that are measured. Their partners are too."""
    phase: Angle = ZERO
    gate_count: int = 0
    edge_count: int = 0
    """Gates and edges are numbered as they are made."""
    _new_entries: int = 0
    """Those added since the entries of all gates were last counted."""

    def new_edges(self, count: int) -> list[int]:
        self.edge_count += count
        return list(range(self.edge_count - count, self.edge_count))

    def add(self, gate: EdgeGate) -> None:
        self.gates[self.gate_count] = gate
        self.gate_count += 1
        self._new_entries += gate.entries
        if self._new_entries > MAX_ENTRIES // 4:
            self._new_entries, held = 0, sum(one.entries for one in self.gates.values())
            require(held <= MAX_ENTRIES, "its matrices need more memory than a proof may")

    def take(self, numbers: Sequence[int], wire_of: dict[int, int]) -> Iterator[Placed]:
        """Removes gates in an order in which they can act. `wire_of` holds the edges reached so far."""
        for number in numbers:
            try:
                kind, ins, outs = self.gates.pop(number)
                wires = [wire_of.pop(edge) for edge in ins]
            except KeyError:
                require(False, f"gate {number} does not exist, or cannot act next")
            wire_of.update(zip(outs, wires, strict=True))
            yield kind, wires

    def cut_out(self, numbers: list[int], ins: list[int], outs: list[int]) -> tuple[list[Placed], list[int]]:
        """Removes a subcircuit. Gives its gates, with wire k starting at `ins[k]`; and the wire of each out.

        The circuit is something, then the subcircuit, then something, unless a path leaves the subcircuit
        and comes back. Such a path would close a cycle, since each of `ins` that a gate makes must lead to
        each of `outs` that a gate takes.
        """
        wire_of = {edge: wire for wire, edge in enumerate(ins)}
        gates = list(self.take(numbers, wire_of))
        # An edge of `ins` that one of these gates makes would have lost its wire.
        are_outs = len(ins) == len(outs) and wire_of.keys() == set(outs)
        require(are_outs and wire_of.keys().isdisjoint(ins), "the gates have other edges")
        require_room(len(ins), len(ins))
        sources = [1 << wire for wire in range(len(ins))]
        for _, wires in gates:
            if len(wires) > 1:
                joined = 0
                for wire in wires:
                    joined |= sources[wire]
                for wire in wires:
                    sources[wire] = joined
        made = sum(1 << k for k, edge in enumerate(ins) if edge not in self.inputs and edge not in self.zeros)
        for edge in outs:
            is_last = edge in self.outputs or edge in self.garbage
            require(is_last or not made & ~sources[wire_of[edge]], "other gates may lie between these")
        return gates, [wire_of[edge] for edge in outs]

    def put_in(self, gates: list[Placed], ins: list[int], outs: list[int]) -> None:
        """Wire k runs from `ins[k]` to `outs[k]`. One with no gate gets an identity, to keep its edges."""
        last = {wire: position for position, (_, wires) in enumerate(gates) for wire in wires}
        edges = list(ins)
        for position, (kind, wires) in enumerate(gates):
            before = [edges[wire] for wire in wires]
            for wire in wires:
                edges[wire] = outs[wire] if last[wire] == position else self.new_edges(1)[0]
            self.add(EdgeGate(kind, before, [edges[wire] for wire in wires]))
        for wire in range(len(ins)):
            if wire not in last:
                self.add(EdgeGate(_ID, [ins[wire]], [outs[wire]]))


class Pair:
    def __init__(self, problem: Problem) -> None:
        require(not problem.postselects, "there are no proofs for post-selection")
        require(problem.is_pure or not problem.exact_phase, "a channel has no global phase")
        self.exact_phase = problem.exact_phase
        self.error = problem.rounding
        self.sides = Network(), Network()
        self.kinds: dict[tuple[str, tuple[Angle, ...], tuple[int, ...]], Named] = {}
        a, b = (self._load(side, one) for side, one in zip(self.sides, (problem.a, problem.b), strict=True))
        for wire in range(len(problem.a.inputs)):
            self.link_inputs(wire, wire)
        for output, edges in enumerate(zip(a, b, strict=True)):
            self.link_outputs(*edges)
            for side, edge in zip(self.sides, edges, strict=True):
                side.classical.update([edge] if output in problem.classical else [])
        self.atoms = list({atom: 0 for _, angles, _ in self.kinds for one in angles for atom, _ in one.atoms})

    def _load(self, side: Network, dilation: Dilation) -> list[int]:
        """Returns the edges of the outputs."""
        edge_of = dict(zip(dilation.wires, side.new_edges(len(dilation.wires)), strict=True))
        side.zeros = {edge_of[wire] for wire in dilation.zeros}
        for name, wires, angles, controls, *_ in dilation.gates:
            kind = self.kinds.get((name, angles, controls))
            if kind is None:
                kind = self.kinds[name, angles, controls] = Named(name, angles, controls)
            if wires:
                outs = side.new_edges(len(wires))
                side.add(EdgeGate(kind, [edge_of[wire] for wire in wires], outs))
                edge_of.update(zip(wires, outs, strict=True))
            else:
                side.phase += angles[0]
        side.garbage = {edge_of[wire] for wire in dilation.garbage}
        return [edge_of[wire] for wire in dilation.outputs]

    def link_inputs(self, a: int, b: int) -> None:
        self.sides[0].inputs[a], self.sides[1].inputs[b] = b, a

    def link_outputs(self, a: int, b: int) -> None:
        self.sides[0].outputs[a], self.sides[1].outputs[b] = b, a

    def read_gates(self, value: Any, width: int) -> list[Placed]:
        """Each is [wires, entries of a matrix] or [wires, name, angles, values of the controls]."""
        gates: list[Placed] = []
        for entry in map(listed, listed(value)):
            require(len(entry) == 2 or (len(entry) == 4 and type(entry[1]) is str), "a gate was expected")
            wires = indices(entry[0])
            kind: Named | Unitary
            if len(entry) == 2:
                from sopverify.proof.matrices import given

                kind = given(entry[1], len(wires))
            else:
                key = entry[1], tuple(map(self._angle, listed(entry[2]))), tuple(map(bit, listed(entry[3])))
                kind = self.kinds.get(key) or self.kinds.setdefault(key, Named(*key))
            require(0 < kind.width == len(wires) and max(wires) < width, "a gate has the wrong wires")
            gates.append((kind, wires))
        return gates

    def _angle(self, value: Any) -> Angle:
        """Radians, or a sum of [unit, numerator, denominator]. The units are 1, π, and then the atoms."""
        if type(value) is not list:
            return Angle.of(real(value))
        total = ZERO
        for unit, numerator, denominator in (map(integer, listed(part, 3)) for part in value):
            require(0 <= unit < 2 + len(self.atoms) and denominator > 0, "an angle was expected")
            base = Angle(unit, 1 - unit) if unit < 2 else Angle.of_atom(self.atoms[unit - 2])
            total += base * numerator / denominator
        return total

    def idle(self, which: Any) -> None:
        """A wire that starts in |0> and is discarded changes no channel."""
        require(not self.exact_phase, "nothing may be discarded where the global phase counts")
        side = self.sides[bit(which)]
        (edge,) = side.new_edges(1)
        side.zeros.add(edge)
        side.garbage.add(edge)

    def open(self, a: Any, b: Any) -> None:
        """Two zeros become an input. The distance over all inputs is no less than that for |0>."""
        for side, edge in zip(self.sides, (a, b), strict=True):
            require(index(edge) in side.zeros, "that edge is no zero")
            side.zeros.remove(edge)
        self.link_inputs(a, b)

    def keep(self, a: Any, b: Any) -> None:
        """Two garbage edges become an output. Discarding it could only bring the channels closer."""
        for side, edge in zip(self.sides, (a, b), strict=True):
            require(index(edge) in side.garbage, "that edge is no garbage")
            side.garbage.remove(edge)
        self.link_outputs(a, b)

    def drop(self, which: Any, numbers: Any) -> None:
        """A gate whose wires are all discarded after it changes no channel."""
        side = self.sides[bit(which)]
        for number in indices(numbers):
            require(number in side.gates, f"gate {number} does not exist")
            _, ins, outs = side.gates.pop(number)
            require(side.garbage.issuperset(outs), f"gate {number} is not on garbage alone")
            side.garbage.difference_update(outs)
            side.garbage.update(ins)

    def cancel(self, numbers_a: Any, numbers_b: Any) -> None:
        """One unitary on the inputs of both sides changes no distance."""
        a, b = self.sides
        for x, y in zip(indices(numbers_a), indices(listed(numbers_b, len(numbers_a))), strict=True):
            require(x in a.gates and y in b.gates, "a gate does not exist")
            one, other = a.gates.pop(x), b.gates.pop(y)
            require(one.kind is other.kind, f"gates {x} and {y} differ")
            for edge, partner in zip(one.ins, other.ins, strict=True):
                require(a.inputs.pop(edge, None) == partner, f"gates {x} and {y} are not on the same inputs")
                del b.inputs[partner]
            for edges in zip(one.outs, other.outs, strict=True):
                self.link_inputs(*edges)
