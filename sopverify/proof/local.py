"""The steps that multiply out a few wires.

Putting one isometry in the place of another moves a channel by at most the operator norm of the difference.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from sopverify.circuit.angle import Angle
from sopverify.proof.fields import bit, indices, require
from sopverify.proof.matrices import Unitary, distance, start
from sopverify.proof.pair import EdgeGate, Network, Pair

if TYPE_CHECKING:
    from sopverify.proof.pair import Placed


def _product(gates: Iterable[Placed], is_zero: Sequence[bool]) -> Unitary:
    product = start(tuple(is_zero))
    for kind, wires in gates:
        product = product.then(kind.unitary, wires)
    return product


def _fused(side: Network, numbers: Any, ins: Any, outs: Any) -> Unitary:
    gates, ends = side.cut_out(indices(numbers), indices(ins), indices(outs))
    require(gates, "there are no gates")
    return _product(gates, [False] * len(ins)).reordered(ends)


def fuse(pair: Pair, which: Any, numbers: Any, ins: Any, outs: Any) -> None:
    """A subcircuit becomes one gate: its exact product."""
    side = pair.sides[bit(which)]
    side.add(EdgeGate(_fused(side, numbers, ins, outs), ins, outs))


def move(pair: Pair, at_end: Any, numbers: Any, ins: Any, outs: Any) -> None:
    """The first gates of A, or its last, are undone on both sides. That leaves their inverse on B.

    One unitary on the inputs, or on the outputs, changes no distance. Measuring can only bring two channels
    closer, so the outputs that this touches stop being measured.
    """
    a, b = pair.sides
    inverse, fresh = _fused(a, numbers, ins, outs).inverse(), b.new_edges(len(ins))
    outer, inner = (outs, ins) if bit(at_end) else (ins, outs)
    of_a, of_b = (a.outputs, b.outputs) if at_end else (a.inputs, b.inputs)
    require(all(edge in of_a for edge in outer), "the gates are not on inputs, or on outputs, alone")
    partners = [of_a.pop(edge) for edge in outer]
    for partner in partners:
        del of_b[partner]
    of_a.update(zip(inner, fresh, strict=True))
    of_b.update(zip(fresh, inner, strict=True))
    if at_end:
        a.classical.difference_update(outer)
        b.classical.difference_update(partners)
    b.add(EdgeGate(inverse, partners, fresh) if at_end else EdgeGate(inverse, fresh, partners))


def rewrite(pair: Pair, which: Any, numbers: Any, ins: Any, outs: Any, gates: Any) -> None:
    """Other gates take the place of a subcircuit. They need only agree with it where zeros are 0."""
    side = pair.sides[bit(which)]
    old, ends = side.cut_out(indices(numbers), indices(ins), indices(outs))
    new, is_zero = pair.read_gates(gates, len(ins)), [edge in side.zeros for edge in ins]
    order, classical, kept = _by_role(side, outs)
    before = _product(old, is_zero).reordered([ends[wire] for wire in order])
    _charge(pair, side, *distance(before, _product(new, is_zero).reordered(order), classical, kept))
    side.put_in(new, ins, outs)


def part(pair: Pair, numbers_a: Any, ins_a: Any, numbers_b: Any, ins_b: Any) -> None:
    """Removes a tensor factor that both channels have. The distances of tensor factors at most add up."""
    a, b = pair.sides
    inputs = [a.inputs[edge] for edge in indices(ins_a) if edge in a.inputs]
    require(inputs == [edge for edge in indices(ins_b) if edge in b.inputs], "the parts have other inputs")
    (first, wires_a), (second, wires_b) = _whole(a, numbers_a, ins_a), _whole(b, numbers_b, ins_b)
    edges = list(wires_a)
    order, classical, kept = _by_role(a, edges)
    outs_a = [edges[position] for position in order]
    outs_b = [a.outputs[edge] for edge in outs_a[:kept]] + [edge for edge in wires_b if edge in b.garbage]
    require(wires_b.keys() == set(outs_b), "the parts have other outputs")
    first = first.reordered([wires_a[edge] for edge in outs_a])
    second = second.reordered([wires_b[edge] for edge in outs_b])
    _charge(pair, a, *distance(first, second, classical, kept))
    for side, ins, outs in ((a, ins_a, outs_a), (b, ins_b, outs_b)):
        for links, loose, gone in ((side.inputs, side.zeros, ins), (side.outputs, side.garbage, outs)):
            loose.difference_update(gone)
            for edge in gone:
                links.pop(edge, None)
        side.classical.difference_update(outs)


def _whole(side: Network, numbers: Any, ins: list[int]) -> tuple[Unitary, dict[int, int]]:
    """Some wires from their start to their end, and the wire of each edge that they end on."""
    require(all(edge in side.inputs or edge in side.zeros for edge in ins), "a part must begin at the start")
    wire_of = {edge: wire for wire, edge in enumerate(ins)}
    product = _product(side.take(indices(numbers), wire_of), [edge in side.zeros for edge in ins])
    require(
        all(edge in side.outputs or edge in side.garbage for edge in wire_of), "a part must reach the end"
    )
    return product, wire_of


def _by_role(side: Network, edges: list[int]) -> tuple[list[int], int, int]:
    """Their positions, with the measured first and garbage last; how many are measured; how many kept."""
    roles = [0 if edge in side.classical else 2 if edge in side.garbage else 1 for edge in edges]
    return sorted(range(len(edges)), key=roles.__getitem__), roles.count(0), len(roles) - roles.count(2)


def _charge(pair: Pair, side: Network, error: float, phase: float) -> None:
    pair.error += error
    if pair.exact_phase:
        side.phase += Angle.of(phase)
