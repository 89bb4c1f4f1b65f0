"""Proposes a layout for a circuit that was resynthesised as a whole, and so shares no blocks with A.

Its Pauli rotations, as they look on the inputs, are still those of A under the initial layout. Once a frame
sweep has cancelled them, each output of A is on the wire that has the same Z. The caller checks the result.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from sopverify.budget import Budget, DoesNotApply
from sopverify.circuit.model import Circuit, Layout
from sopverify.layout.likeness import Mark, likeliest_places
from sopverify.linalg.tableau import Tableau
from sopverify.methods.frames.pairing import SMALL, SURPLUS, Orientation
from sopverify.methods.frames.pieces import Cut, cut, narrowed
from sopverify.methods.frames.sources import angles_in, form_of, recovered_form
from sopverify.problem.bits import match_bits
from sopverify.problem.options import Options
from sopverify.problem.problem import Dilation
from sopverify.problem.purify import LOW, Purified
from sopverify.rotations.form import QUARTER, Form
from sopverify.structs import replace

_GRAIN = math.e / 2000
"""Angles are compared in these steps. No round number lies on the edge between two."""


def propose_by_rotations(a: Circuit, b: Circuit, options: Options, budget: Budget) -> Layout | None:
    """None unless the sweep gets through under the likeliest initial layout."""
    width = b.qubit_count if b.qubit_registers else max(a.qubit_count, b.qubit_count)
    if not 0 < a.qubit_count <= width:
        return None
    has_parameters = bool(a.parameters or b.parameters)
    bits = match_bits(a, b, options)
    first, readings_a = _unitary(a, a.qubit_count, [port.position for port, _ in bits], budget)
    second, readings_b = _unitary(b, width, [port.position for _, port in bits], budget)
    source = narrowed(first, has_parameters, budget)
    target = cut(narrowed(second, has_parameters, budget), has_parameters, budget)
    form = form_of(source, budget)
    recovered, _ = recovered_form(target, angles_in([source], budget), budget)
    marks = (
        _marks(form, dict(zip(source.outputs, readings_a, strict=True)), budget),
        _marks(recovered, dict(zip(target.outputs, readings_b, strict=True)), budget),
    )
    initial = tuple(likeliest_places(*marks, a.qubit_count, width, budget))
    final = _final(source, form, target, initial, budget)
    return Layout(initial, final) if final else None


def _unitary(circuit: Circuit, width: int, bits: Sequence[int], budget: Budget) -> tuple[Dilation, list[int]]:
    """Its gates, from qubit n to qubit n; and into which of the bits each qubit is measured, or −1."""
    budget.spend(len(circuit.operations))
    purified = Purified(circuit, width, ())
    if purified.wire_count > width:
        raise DoesNotApply("it is no unitary")
    ends = tuple(purified.qubit_wires)
    readings = {purified.bit_signals.get(bit, LOW).wire: number for number, bit in enumerate(bits)}
    side = Dilation(purified.gates, purified.lines, tuple(range(width)), (), ends, ())
    return side, [readings.get(wire, -1) for wire in ends]


def _marks(form: Form, outputs: Mapping[int, int], budget: Budget) -> list[Mark]:
    """The rotations, and then X and Z on each output, in a frame that no compiler's choice changes.

    A rotation may have taken quarter turns from the Clifford, which turn all later axes. So each angle is
    brought into (−π/4, π/4]. Each output wire comes with its bit, which may break a symmetry of the gates.
    """
    frame, marks = Form(Tableau({position: position for position in range(len(outputs))})), []
    for row in form.stack:
        budget.spend(10 + 2 * (row.axis.x | row.axis.z).bit_count() + len(outputs) / 2)
        axis, sign = frame.plain(frame.undo.image(row.axis))
        quarters = math.ceil((sign * row.angle - _GRAIN) / QUARTER - 0.5)
        if quarters % 4:
            frame.undo.append_turn(axis, -quarters)
        steps = round((sign * row.angle - quarters * QUARTER) / _GRAIN)
        if steps or row.free:
            marks.append(Mark(axis, (steps, row.free and (row.free if sign > 0 else -row.free))))
    for wire, reading in outputs.items():
        for letter, image in (("x", form.undo.of_x(wire)), ("z", form.undo.of_z(wire))):
            budget.spend(10 + 2 * (image.x | image.z).bit_count())
            axis, sign = frame.plain(frame.undo.image(image))
            marks.append(Mark(axis, (letter, sign, reading)))
    return marks


def _final(
    source: Dilation, form: Form, target: Cut, initial: tuple[int, ...], budget: Budget
) -> tuple[int, ...] | None:
    """Goes by Z alone, since a compiler may drop diagonal gates before a measurement."""
    spare = tuple(sorted(set(target.side.wires).difference(initial)))
    target = replace(target, side=replace(target.side, inputs=initial, zeros=spare))
    sweep = Orientation(source, form, source.outputs, target, frozenset(), True, SMALL).sweep(budget)
    if not sweep.force(sweep.advance(target.pieces), SURPLUS):
        return None
    sweep.settle()
    swept = sweep.form
    place_of = {swept.plain(swept.undo.of_z(wire))[0]: place for place, wire in enumerate(target.outputs)}
    wanted = [swept.plain(form.undo.of_z(wire))[0] for wire in source.outputs]
    return tuple(place_of[axis] for axis in wanted) if all(axis in place_of for axis in wanted) else None
