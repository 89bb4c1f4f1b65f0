"""From a pair that the frame sweep cannot finish to the lines at fault."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sopverify.budget import Budget
from sopverify.diagnose.blocks.explain import Fit
from sopverify.diagnose.frames.follow import Passage, Terms, on_wires, sightings, undone
from sopverify.diagnose.frames.pin import Pinner, Spot
from sopverify.evidence.finding import Fault
from sopverify.methods.frames.leftover import from_the_far_end, has_leftover, is_narrow, leftover_of
from sopverify.methods.frames.pairing import Orientation
from sopverify.methods.frames.pieces import as_written
from sopverify.methods.frames.prove import pairings
from sopverify.methods.frames.several import extras_of
from sopverify.methods.method import Task
from sopverify.structs import replace

_MAX_LINES = 60
_MAX_SIGHTINGS = 150


def locate(task: Task, budget: Budget) -> tuple[Fault, ...]:
    """Pinned only if a few narrow faults explain all the difference."""
    problem = task.problem
    if problem.parameters:
        return ()
    for pairing in pairings(problem, budget, is_a_first=True):
        if has_leftover(pairing) and (faults := _one(pairing, budget) or _several(pairing, budget)):
            return faults
    return ()


def _one(pairing: Orientation, budget: Budget) -> tuple[Fault, ...]:
    pairing = replace(pairing, target=as_written(pairing.target, budget))
    front = pairing.sweep(budget)
    back = from_the_far_end(pairing, front, front.advance(pairing.target.pieces), budget)
    if not back or not is_narrow(leftover := leftover_of(pairing, front, back, budget)):
        return ()
    noise = _noise(leftover.error)
    terms = on_wires(leftover.rotations, front.form.undo, list(front.pending), noise)
    passages = [Passage(*step) for step in front.steps] + undone(back.steps)
    pinner = Pinner(pairing.target.side, 4 * noise, budget)
    fault = terms and _fault(pairing, list(_spots(terms, passages, len(front.steps), noise, pinner, budget)))
    if not fault:
        return ()
    origins = {origin for row in back.form.stack if not row.is_below(noise) for origin in row.origins}
    lines = {pairing.source.lines[origin] for origin in origins if isinstance(origin, int)} - {0}
    in_source = tuple(sorted(lines))[:_MAX_LINES]
    if pairing.is_source_a:
        return (fault if fault.description else replace(fault, lines_a=in_source),)
    return (replace(fault, lines_b=in_source),)


def _several(pairing: Orientation, budget: Budget) -> tuple[Fault, ...]:
    if not (found := extras_of(pairing, budget)):
        return ()
    pairing, sweep, extras = found
    noise = _noise(pairing.error(sweep, budget))
    passages = [Passage(*step) for step in sweep.steps]
    pinner, faults = Pinner(pairing.target.side, 4 * noise, budget), []
    is_whole = True
    for extra in extras:
        terms = on_wires(extra.rotations, extra.undo, list(sweep.pending), noise)
        spots = list(_spots(terms, passages, extra.step, noise, pinner, budget)) if terms else []
        if fault := _fault(pairing, spots, _MAX_LINES // len(extras)):
            faults.append(fault)
        elif extra.size > 4 * noise:
            is_whole = False
    return tuple(faults if is_whole else map(_as_partial, faults))


def _as_partial(fault: Fault) -> Fault:
    """Some of the difference was placed nowhere, so mending this would not be enough."""
    description = fault.description and f"{fault.description}, among other differences"
    return replace(fault, description=description, is_pinned=False)


def _noise(error: float) -> float:
    return min(max(error, 1e-7), 2e-4)


def _spots(
    terms: Terms, passages: Sequence[Passage], start: int, noise: float, pinner: Pinner, budget: Budget
) -> Iterator[Spot]:
    for index, wires, operator in sightings(terms, passages, start, noise, budget)[:_MAX_SIGHTINGS]:
        yield from pinner.spots(
            operator, wires, [_next_gate(passages, index, wire, pinner) for wire in wires]
        )


def _next_gate(passages: Sequence[Passage], start: int, wire: int, pinner: Pinner) -> int:
    """The index of the first gate on a wire, in this passage or a later one."""
    later = (passages[index].piece for index in range(start, len(passages)))
    piece = next((piece for piece in later if wire in piece.wires and piece.gates), None)
    return pinner.first_on(wire, piece.indices if piece else ())


def _fault(pairing: Orientation, spots: list[Spot], max_lines: int = _MAX_LINES) -> Fault | None:
    """The lines of the best explanations. A gate too many in one place is often one too few in another."""
    if not spots:
        return None
    spots.sort(key=lambda spot: (-spot.explanation.fit, len(spot.wires)))
    best, side = spots[0], pairing.target.side
    fit = best.explanation.fit
    least = Fit.MISSING_GATE if fit >= Fit.MISSING_GATE else min(fit, Fit.PLAIN_OPERATOR)
    found = (side.lines[index] for spot in spots if spot.explanation.fit >= least for index in spot.gates)
    lines = tuple(sorted([line for line in dict.fromkeys(found) if line][:max_lines]))
    names = tuple(side.names.get(wire, "an ancilla") for wire in best.wires)
    if pairing.is_source_a:
        return Fault((), lines, names, best.explanation.text, is_pinned=fit > Fit.NONE)
    return Fault(lines, (), names, is_pinned=fit > Fit.NONE)
