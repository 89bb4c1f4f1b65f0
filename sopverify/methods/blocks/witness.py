"""The experiment that shows the eigenphases of a closed middle."""

from __future__ import annotations

import math

from sopverify.budget import Budget
from sopverify.circuit.angle import UNDEFINED, Angle
from sopverify.circuit.gates import gate
from sopverify.circuit.model import Operation
from sopverify.evidence.witness import Witness
from sopverify.linalg.small import image
from sopverify.methods.blocks.closing import Closing
from sopverify.methods.blocks.factor import A
from sopverify.methods.blocks.parts import unitary_of
from sopverify.methods.blocks.rest import lifted
from sopverify.methods.blocks.synthesis import preparing_pair, unprepared
from sopverify.problem.problem import Problem


def witness_of(closing: Closing, whole: Problem, budget: Budget) -> Witness | None:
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
        budget.spend(200 << len(part.entries))
        unitary = unitary_of(part, A, budget)
        prepare += preparing_pair(spread.states, numbers)
        arrive += preparing_pair([image(unitary, state) for state in spread.states], numbers)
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
    budget.spend(6 * len(whole.a.gates))
    try:
        return lifted(closing.middle, whole, entries, exits, witness)
    except UNDEFINED:
        return None
