"""Block cancellation as a tactic. The factors of the frontier are gates of B, at its start or its end."""

from __future__ import annotations

from collections.abc import Sequence

from sopverify.budget import Budget, DoesNotApply
from sopverify.certify.draft import ProofDraft, Tactic, View
from sopverify.certify.pieces import GateRun, Tracer, matrix_gate
from sopverify.certify.plain import by_bare_wires, drop_unseen, parts_of
from sopverify.circuit.angle import Angle
from sopverify.fuse.blocks import Block, Fused
from sopverify.linalg.dense import dagger
from sopverify.linalg.plain import UNIT
from sopverify.linalg.small import as_plain
from sopverify.methods.blocks.closing import Closing
from sopverify.methods.blocks.factor import A, B, Factor, joined
from sopverify.methods.blocks.frontier import Move
from sopverify.methods.blocks.middle import Middle
from sopverify.methods.blocks.moves import PAIR
from sopverify.methods.blocks.search import closings_of
from sopverify.methods.blocks.synthesis import GateList
from sopverify.methods.blocks.unobserved import absorb_into_bases
from sopverify.methods.method import Task
from sopverify.problem.problem import Dilation
from sopverify.proof.gates import Named
from sopverify.proof.matrices import MAX_WIRES
from sopverify.structs import replace

_WORTHWHILE = 0.8
"""Other tactics get what is left if it has at most this share of the blocks."""


def by_blocks(draft: ProofDraft, budget: Budget, finish: Tactic) -> bool:
    """`finish` gets the parts that are too large to multiply out."""
    problem, views = draft.views()
    if not draft.allowance or any(Angle.of_atom(atom).parameters for atom in draft.pair.atoms):
        return False  # The frame sweep takes free angles.
    closings = closings_of(Task(replace(problem, parameters=()), draft.allowance), budget)
    closing = _most_promising(closings, draft.allowance)
    if closing is None:
        return False
    _Replay(draft, closing.middle, views).run()
    drop_unseen(draft)
    widest = max((one.part.width for one in closing.closed), default=1)
    for part in list(parts_of(draft)):
        if part.width <= max(1, widest):
            part.remove_from(draft)
    if not any(side.gates for side in draft.pair.sides):
        return by_bare_wires(draft)
    _name_the_matrices(draft, problem.a)
    return finish(draft, budget)


def _most_promising(closings: Sequence[Closing], allowance: float) -> Closing | None:
    if closings[-1].upper <= allowance:
        return closings[-1]
    partial = [one for one in closings if one.unclosed and one.error < allowance]
    best = min(partial, key=lambda closing: closing.size, default=None)
    return best if best and best.size <= _WORTHWHILE * best.middle.whole_size else None


def _name_the_matrices(draft: ProofDraft, any_side: Dilation) -> None:
    """Those that are left are on one wire."""
    for which, side in enumerate(draft.pair.sides):
        for number, (kind, ins, outs) in list(side.gates.items()):
            if not isinstance(kind, Named):
                writer = GateList(any_side)
                writer.write_single(0, as_plain(kind.matrix))
                draft.take(
                    "rewrite", which, [number], list(ins), list(outs), list(map(draft.written, writer.gates))
                )


class _Replay:
    def __init__(self, draft: ProofDraft, middle: Middle, views: Sequence[View]) -> None:
        if any(len(block.wires) > MAX_WIRES for move in middle.moves for _, block in move.blocks):
            raise DoesNotApply("a gate is too wide for a matrix")
        self._draft, self._middle = draft, middle
        self._starts: list[dict[int, int]] = []
        self._ends: list[dict[int, int]] = []
        """For each side and wire, the edges at which the blocks that are left start and end."""
        self._tracers = [self._begin(side, middle.sides[side], views[side]) for side in (A, B)]
        self._gate_of: dict[Factor, int] = {}

    def _begin(self, side: int, fused: Fused, view: View) -> Tracer:
        starts, ends, source = dict(view.starts), dict(view.ends), fused.source
        for wire in source.zeros[len(view.dilation.zeros) :]:
            starts[wire] = ends[wire] = self._draft.pair.sides[side].edge_count
            self._draft.take("idle", side)
        places = zip(fused.outputs + fused.garbage, source.outputs + source.garbage, strict=True)
        self._starts.append(starts)
        self._ends.append({wire: ends[place] for wire, place in places})
        pieces = [piece for block in fused.blocks for piece in block.pieces]
        pieces += [piece for tail in fused.tails.values() for piece in tail.pieces]
        return Tracer(self._draft, side, source, view.numbers, pieces)

    def run(self) -> None:
        for move in self._middle.early_moves:
            self._early(move)
        for move in self._middle.late_moves:
            self._late(move)
        for side in (A, B):
            self._drop_unobserved(side)

    def _traced(self, side: int, blocks: Sequence[Block]) -> GateRun:
        return self._tracers[side].extend(GateRun(), (piece for block in blocks for piece in block.pieces))

    def _early(self, move: Move) -> None:
        draft, (starts_a, starts_b) = self._draft, self._starts
        a = draft.pair.sides[A]
        of_a, of_b = (self._traced(side, move.blocks_of(side)) for side in (A, B))
        if move.rule == PAIR and any(factor.unitary is UNIT for factor in move.made):
            self._move_phase_to_copy(move, of_b)
        for factor in move.used:
            if (edge := starts_a[factor.wires[A][0]]) in a.zeros:
                draft.take("open", edge, starts_b[factor.wires[B][0]])
        numbers = list(draft.take("move", 0, *of_a.fields(list(of_a.ins)))) if of_a.numbers else []
        numbers += [self._gate_of.pop(factor) for factor in move.used if factor in self._gate_of]
        starts_a.update(of_a.outs)
        starts_b.update(of_b.outs)
        ins = [a.inputs[starts_a[wire]] for factor in move.made for wire in factor.wires[A]]
        outs = [starts_b[wire] for factor in move.made for wire in factor.wires[B]]
        self._make(move, numbers + of_b.numbers, ins, outs, is_late=False)

    def _move_phase_to_copy(self, move: Move, of_b: GateRun) -> None:
        """Such a move holds only while the copy starts in |0>. So B is first made to fit it on any input."""
        (block,), inputs = move.blocks_of(A), self._draft.pair.sides[A].inputs
        used, made = (
            sorted(factors, key=lambda factor: block.wires.index(factor.wires[A][0]))
            for factors in (move.used, move.made)
        )
        frames = [self._gate_of.pop(factor) for factor in used if factor in self._gate_of]
        ins = [inputs.get(self._starts[A][f.wires[A][0]], self._starts[B][f.wires[B][0]]) for f in used]
        outs = [of_b.outs[factor.wires[B][0]] for factor in made]
        gate = matrix_gate(joined(made).matrix @ block.matrix, (0, 1))
        of_b.numbers = list(self._draft.take("rewrite", B, frames + of_b.numbers, ins, outs, [gate]))

    def _late(self, move: Move) -> None:
        """A frame that no move has made yet is the tails of its two wires."""
        draft, (ends_a, ends_b) = self._draft, self._ends
        a = draft.pair.sides[A]
        untouched = [factor for factor in move.used if factor not in self._gate_of]
        for factor in untouched:
            if (edge := ends_a[factor.wires[A][0]]) in a.garbage:
                draft.take("keep", edge, ends_b[factor.wires[B][0]])
        stretches = []
        for side, fused in enumerate(self._middle.sides):
            tails = (piece for factor in untouched for piece in fused.tails[factor.wires[side][0]].pieces)
            stretches.append(
                self._tracers[side].extend(self._traced(side, move.blocks_of(side)[::-1]), tails)
            )
        of_a, of_b = stretches
        numbers = of_b.numbers + [
            self._gate_of.pop(factor) for factor in move.used if factor in self._gate_of
        ]
        numbers += draft.take("move", 1, *of_a.fields(list(of_a.ins))) if of_a.numbers else []
        ends_a.update(of_a.ins)
        ends_b.update(of_b.ins)
        ins = [ends_b[wire] for factor in move.made for wire in factor.wires[B]]
        outs = [a.outputs[ends_a[wire]] for factor in move.made for wire in factor.wires[A]]
        self._make(move, numbers, ins, outs, is_late=True)

    def _make(self, move: Move, numbers: list[int], ins: list[int], outs: list[int], is_late: bool) -> None:
        if len(move.made) == 1:
            made = self._draft.take("fuse", B, numbers, ins, outs)
        else:
            gates, first = [], 0
            for factor in move.made:
                matrix = dagger(factor.matrix) if is_late else factor.matrix
                gates.append(matrix_gate(matrix, range(first, first + factor.width)))
                first += factor.width
            made = self._draft.take("rewrite", B, numbers, ins, outs, gates)
        self._gate_of.update(zip(move.made, made, strict=True))

    def _drop_unobserved(self, side: int) -> None:
        """Each such block, with the gates after it, becomes one gate before each measurement."""
        middle, tracer = self._middle, self._tracers[side]
        fused = middle.sides[side]
        others = {
            *middle.part.blocks[side],
            *(block for move in middle.moves for block in move.blocks_of(side)),
        }
        measured = [link.wires[side] for link in middle.part.exits if link.is_classical]
        bases = {wire: fused.tails[wire].unitary for wire in measured}
        last: dict[int, int] = {}
        for block in reversed(fused.blocks):
            if block not in others:
                stretch = self._traced(side, [block])
                for wire in block.wires:
                    if wire in last:
                        tracer.add(stretch, last[wire], [wire])
                    else:
                        tracer.extend(stretch, fused.tails[wire].pieces)
                absorb_into_bases(block, bases)
                wires = sorted(block.wires, key=lambda wire: wire not in bases)
                gates = [matrix_gate(bases[wire], [k]) for k, wire in enumerate(wires) if wire in bases]
                made = self._draft.take("rewrite", side, *stretch.fields(wires), gates)
                last.update(zip(wires, made, strict=True))
