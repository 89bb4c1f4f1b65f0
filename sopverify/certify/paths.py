"""The path-sum miter as a tactic. The rules work on the checker's own lowering, and are recorded."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sopverify.budget import Budget, TooLarge
from sopverify.certify.draft import GATES_PER_STEP, ProofDraft, in_order
from sopverify.certify.plain import drop_unseen
from sopverify.circuit.angle import Angle
from sopverify.linalg.parity import dependencies, linear_part, members
from sopverify.lower.channels import Lowered, run_in_step
from sopverify.lower.wires import MAX_VARIABLES
from sopverify.methods.pathsum.miter import round_angles
from sopverify.packed.direction import reduce_fully
from sopverify.packed.rounding import noise_for
from sopverify.packed.rules import Reducer
from sopverify.packed.term import PackedTerm
from sopverify.proof.gates import Named
from sopverify.proof.lowering import apply

_MAX_UNSETTLED = 8
_GATES_BETWEEN_RULES = 256


class _Term(PackedTerm):
    def __init__(self, keeps_phase: bool, noise: float) -> None:
        super().__init__(keeps_phase, noise)
        self.steps: list[list[Any]] = []
        self.last_set = 0
        """The parity of the phase that last got a new angle."""

    def add_product(self, first: int, second: int) -> None:
        self.clifford.add_product(first, second)

    def shift(self, variable: int, offset: int) -> None:
        if offset:
            self.steps.append(["shift", variable, members(offset)])
        super().shift(variable, offset)

    def set_angle(self, row: int, angle: Angle) -> None:
        self.last_set = self.rows[row]
        super().set_angle(row, angle)


class _Recorder(Reducer):
    """A step that may need a pivot is written first with 0, which `pivot_among` then replaces."""

    term: _Term

    def _sum_out(self, variable: int) -> None:
        self.term.steps.append(["sum", variable, 0])
        super()._sum_out(variable)

    def _sum_out_discarded(self, variable: int) -> None:
        self.term.steps.append(["sum", variable, 0])
        super()._sum_out_discarded(variable)

    def pivot_among(self, candidates: int) -> int:
        pivot = self.term.steps[-1][2] = super().pivot_among(candidates)
        return pivot

    def discard(self, parity: int) -> None:
        count = len(self.term.steps)
        super().discard(parity)
        del self.term.steps[count:]  # The checker makes that shift by itself.

    def record(self, rule: str, *variables: int) -> None:
        self.term.merged.clear()
        if rule == "direction":
            self.term.steps.append(["release", *variables])
        elif rule == "round angle":
            self.term.steps.append(["round", members(linear_part(self.term.last_set))])


class _Miter:
    def __init__(self, draft: ProofDraft, budget: Budget) -> None:
        self._pair = pair = draft.pair
        self._bra = int(len(pair.sides[1].garbage) < len(pair.sides[0].garbage))
        self._ket = pair.sides[1 - self._bra]
        self.term = term = _Term(pair.exact_phase, noise_for(draft.allowance))
        self._reducer = _Recorder(term, budget)
        term.steps.append(["paths", self._bra, term.noise])
        self._row_of = [{edge: term.new_row(0) for edge in sorted(side.zeros)} for side in pair.sides]
        for a, b in sorted(pair.sides[0].inputs.items()):
            variable = 1 << term.new_variable()
            self._row_of[0][a], self._row_of[1][b] = term.new_row(variable), term.new_row(variable)

    def reduces(self, allowance: float) -> bool:
        """Whether the wires that are left own all the variables."""
        term, reducer = self.term, self._reducer
        run_in_step(self._run(self._bra), self._run(1 - self._bra))
        reducer.settle()
        of_bra, of_ket = self._row_of[self._bra], self._row_of[1 - self._bra]
        for edge, partner in self._ket.outputs.items():
            reducer.pay(8)
            term.steps.append(["join", edge, 0])
            difference = term.rows[of_bra[partner]] ^ term.remove_row(of_ket.pop(edge))
            if edge not in self._ket.classical:
                term.remove_row(of_bra.pop(partner))
            reducer.require_zero(difference)
        reduce_fully(reducer)
        if not self._is_determined():
            closed = Lowered(reducer, list(of_bra.values()), [])
            round_angles(closed, allowance * (1 if self._pair.exact_phase else 2))
        return self._is_determined()

    def _is_determined(self) -> bool:
        parities = [linear_part(self.term.rows[row]) for row in self._row_of[self._bra].values()]
        rank = len(parities) - len(dependencies(enumerate(parities)))
        return not self.term.is_zero and rank == self.term.variables.bit_count()

    def _run(self, which: int) -> Iterator[float]:
        """Applies the gates of a side, and yields the share that is done."""
        side, row_of, term = self._pair.sides[which], self._row_of[which], self.term
        leaving = side.garbage | side.classical if side is self._ket else set()
        self._discard(sorted(leaving.intersection(row_of)))
        order, settled_at = in_order(side), term.created
        for count, number in enumerate(order, 1):
            kind, ins, outs = side.gates[number]
            assert isinstance(kind, Named)
            if term.steps[-1][:2] == ["gates", which] and len(term.steps[-1][2]) < GATES_PER_STEP:
                term.steps[-1][2].append(number)
            else:
                term.steps.append(["gates", which, [number]])
            rows = [row_of.pop(edge) for edge in ins]
            row_of.update(zip(outs, rows, strict=True))
            self._reducer.pay(6 + (2 << min(len(rows), 6)))
            apply(term, kind, rows, which == self._bra)
            if leaving:
                self._discard([edge for edge in outs if edge in leaving])
            if term.created - settled_at > _MAX_UNSETTLED or not count % _GATES_BETWEEN_RULES:
                self._reducer.settle()
                settled_at = term.created
                if len(term.holders) > MAX_VARIABLES or len(term.angles) > 4 * MAX_VARIABLES:
                    raise TooLarge("the term would not fit in memory")
            yield count / len(order)

    def _discard(self, edges: list[int]) -> None:
        row_of = self._row_of[1 - self._bra]
        for edge in edges:
            self.term.steps.append(["discard", edge, 0])
            self._reducer.discard(self.term.rows[row_of[edge]])
            if edge in self._ket.garbage:
                self.term.remove_row(row_of.pop(edge))


def by_paths(draft: ProofDraft, budget: Budget) -> bool:
    drop_unseen(draft)
    for _ in _ever_stronger(draft):
        miter = _Miter(draft, budget)
        if miter.reduces(draft.allowance):
            for step in miter.term.steps:
                draft.take(*step)
            draft.take("equal")
            return True
    return False


def _ever_stronger(draft: ProofDraft) -> Iterator[None]:
    """The pair as it is; then with its garbage compared too; then with any input on its zeros."""
    yield
    a, b = draft.pair.sides
    if len(a.zeros) == len(b.zeros):
        for step, of_a, of_b in (("keep", a.garbage, b.garbage), ("open", a.zeros, b.zeros)):
            if of_a:
                for edges in zip(
                    *(_by_start(draft, side, e) for side, e in enumerate((of_a, of_b))), strict=True
                ):
                    draft.take(step, *edges)
                yield


def _by_start(draft: ProofDraft, which: int, edges: set[int]) -> list[int]:
    """In the order of the edges that their wires start on."""
    side = draft.pair.sides[which]
    earlier = {
        out: before for _, ins, outs in side.gates.values() for before, out in zip(ins, outs, strict=True)
    }

    def start_of(edge: int) -> int:
        while edge in earlier:
            edge = earlier[edge]
        return edge

    return sorted(edges, key=start_of)
