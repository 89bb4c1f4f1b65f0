"""The experiment that shows the eigenphases of a closed middle."""

from __future__ import annotations

import math
from collections.abc import Mapping

from sopverify.budget import Budget
from sopverify.circuit.angle import Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.methods.blocks.closing import Closing, isometry
from sopverify.methods.blocks.factor import A
from sopverify.methods.blocks.rest import surroundings_of
from sopverify.methods.blocks.synthesis import preparing_pair, unprepared


def witness_of(closing: Closing, values: Mapping[str, Angle], budget: Budget) -> Witness:
    """Superposes the two telling states of all parts at once, and then reads off their relative phase."""
    entries: list[int] = []
    exits: list[int] = []
    prepare: list[Operation] = []
    arrive: list[Operation] = []
    switches, angle = [], 0.0
    for part, _, _, _, spread in closing.telling:
        assert spread is not None
        numbers = range(len(entries), len(entries) + len(part.entries))
        entries += [link.wires[A] for link in part.entries]
        exits += [link.wires[A] for link in part.exits]
        unitary = isometry(part, A, budget)
        prepare += preparing_pair(spread.states, numbers)
        arrive += preparing_pair([unitary @ state for state in spread.states], numbers)
        switches.append(numbers[-1])
        angle += spread.angle
    lead = switches[0]
    fan_out = [gate("cx", lead, switch) for switch in switches[1:]]
    # The lead qubit now has the phase 0 or `angle`. Measuring across their bisector tells them apart best.
    turn = gate("p", lead, angles=[Angle.of((math.pi - angle) / 2)])
    gap = math.sin(angle / 2)
    witness = Witness(
        "prepared" if len(entries) > 1 else "product",
        (gate("h", lead), *fan_out, *prepare),
        (*unprepared(arrive), *fan_out, turn, gate("h", lead)),
        (lead,),
        (0,),
        (1 + gap) / 2,
        (1 - gap) / 2,
        error=closing.error,
    )
    return surroundings_of(closing.middle, values).lift(witness, entries, exits)
