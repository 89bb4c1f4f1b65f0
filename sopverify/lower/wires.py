"""Lowers the gates of a dilation onto a packed term, reducing as it goes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby

from sopverify.budget import TooLarge
from sopverify.circuit.angle import PI
from sopverify.circuit.gates import FLIP, HADAMARD, PHASE, Step
from sopverify.circuit.sequences import touched_qubits
from sopverify.linalg.parity import CONSTANT
from sopverify.linalg.tableau import Tableau
from sopverify.lower.program import Program, Programs
from sopverify.packed.products import add_product_phase, live_factors
from sopverify.packed.rules import Reducer
from sopverify.packed.term import Origin
from sopverify.problem.problem import Dilation

MAX_VARIABLES = 60_000
"""The adjacency matrix takes up to an eighth of the square of this, in bytes."""

_TABLEAU_GATES_PER_WIRE = 6
_TABLEAU_GATES_PER_BLANK_WIRE = 2
"""A wire that still holds 0 costs less, since its image need not be applied."""
_TABLEAU_MIN_GATES = 100
_TABLEAU_MAX_WIRES = 36_000
"""A tableau's memory grows with the square of its wires, to about 800 MB here."""
_JOINT_MIN_GATES = 1000
_SAMPLED_GATES = 200
_MAX_UNSETTLED = 8
_CHUNK = 1 << 14


class Wires:
    """The wires of one dilation, as rows of a term that may hold other wires too."""

    def __init__(
        self, reducer: Reducer, dilation: Dilation, inputs: Sequence[int], conjugate: bool = False
    ) -> None:
        """`inputs` are the parities that enter. With `conjugate`, the wires are the bra side of a miter,
        and their phases are tagged with negated line numbers."""
        self._reducer = reducer
        self._term = term = reducer.term
        self._dilation = dilation
        self._conjugate = conjugate
        self._known = Programs(conjugate, term.noise)
        self.row_of = {
            wire: term.new_row(parity) for wire, parity in zip(dilation.inputs, inputs, strict=True)
        }
        self.row_of |= {wire: term.new_row(0) for wire in dilation.zeros}

    def rows(self, wires: Iterable[int]) -> list[int]:
        return [self.row_of[wire] for wire in wires]

    def run(self, discarded: Collection[int] = (), measured: Collection[int] = ()) -> Iterator[float]:
        """Applies the gates, and yields now and then the share that is done.

        Each `discarded` or `measured` wire joins the discarded polynomials after its last gate, and a
        discarded one leaves the term. If the dilation selects a value for it, it is held to that value.
        """
        programs = self._programs()
        leaving = self._leaving_order({*discarded, *measured})
        dropped, selected = set(discarded), dict(self._dilation.selected)
        settled_at, total = self._term.created, max(1, len(programs))
        for start, stop, wires in self._segments(programs):
            if wires:
                self._apply_clifford_run(start, stop, wires)
            elif stop > start:
                self._apply_gate(programs[start], start)
            while leaving and leaving[-1][0] < stop:
                wire = leaving.pop()[1]
                parity = self._term.rows[self.row_of[wire]]
                if wire in selected:
                    self._reducer.require_zero(parity ^ selected[wire])
                else:
                    self._reducer.discard(parity)
                if wire in dropped:
                    self._term.remove_row(self.row_of.pop(wire))
            if self._term.created - settled_at > _MAX_UNSETTLED or not stop % 256 or wires:
                self._settle()
                settled_at = self._term.created
            yield stop / total

    def _settle(self) -> None:
        self._reducer.settle()
        if len(self._term.holders) > MAX_VARIABLES or len(self._term.angles) > 4 * MAX_VARIABLES:
            raise TooLarge("the term would not fit in memory")

    def _programs(self) -> list[Program]:
        gates, known = self._dilation.gates, self._known
        programs: list[Program] = []
        for start in range(0, len(gates), _CHUNK):
            kinds = len(known)
            programs += known.of(chunk := gates[start : start + _CHUNK])
            self._reducer.pay(len(chunk) / 2 + 40 * (len(known) - kinds))
        self._term.rounded += known.rounding_of(gates)
        return programs

    def _leaving_order(self, wires: set[int]) -> list[tuple[int, int]]:
        """(index of its last gate, wire) for each of these wires, the first to leave last."""
        gates = self._dilation.gates
        order = []
        for index in range(len(gates) - 1, -1, -1):
            if not wires:
                break
            for wire in gates[index].qubits:
                if wire in wires:
                    wires.remove(wire)
                    order.append((index, wire))
        return order + [(-1, wire) for wire in sorted(wires)]

    def _segments(self, programs: list[Program]) -> Iterator[tuple[int, int, set[int] | None]]:
        """Ranges of gates: a long Clifford run with its wires, or at most one gate with None."""
        yield 0, 0, None
        start = 0
        for is_clifford, group in groupby([p.backward_clifford_steps is not None for p in programs]):
            stop = start + len(list(group))
            wires: set[int] = set()
            # A tableau forgets the global phase.
            if is_clifford and stop - start >= _TABLEAU_MIN_GATES and not self._term.keeps_phase:
                wires = touched_qubits(self._dilation.gates[start:stop])
            if 0 < len(wires) <= _TABLEAU_MAX_WIRES and stop - start >= self._cost_of_tableau(wires):
                yield start, stop, wires
            else:
                yield from ((index, index + 1, None) for index in range(start, stop))
            start = stop

    def _cost_of_tableau(self, wires: set[int]) -> int:
        """As a number of gates that are applied one by one."""
        blank = sum(not self._term.rows[row] for row in self.rows(wires))
        return _TABLEAU_GATES_PER_BLANK_WIRE * blank + _TABLEAU_GATES_PER_WIRE * (len(wires) - blank)

    def run_after_undoing(self, bra: Wires) -> bool:
        """Does the work of both sides of a miter at once, if they are long Clifford unitaries.

        They start from the same inputs, summed over, so conj(A) on the bra is its transpose A† on the ket.
        The tableau of B∘A† is sparse where the two agree, however dense those of A and of B are.
        """
        a, b = bra._dilation, self._dilation
        gates = len(a.gates) + len(b.gates)
        fewest = _JOINT_MIN_GATES + 2 * _TABLEAU_GATES_PER_WIRE * len(b.inputs)
        if self._term.keeps_phase or gates < fewest or not 0 < len(b.inputs) <= _TABLEAU_MAX_WIRES:
            return False
        from sopverify.lower.long_runs import NotClifford, Run, tableau_of
        from sopverify.lower.tableau import positions_of

        in_b = positions_of(self.row_of)
        in_a = {wire: in_b[partner] for wire, partner in zip(a.inputs, b.inputs, strict=True)}
        runs = (
            Run(a.gates, bra._known, in_a, is_transposed=True),
            Run(b.gates, self._known, in_b),
        )
        for run in runs:
            sample = run.gates[:: 1 + len(run.gates) // _SAMPLED_GATES]
            if any(program.backward_clifford_steps is None for program in run.programs.of(sample)):
                return False
        try:
            tableau = tableau_of(runs, self._reducer)
        except NotClifford:
            return False
        self._term.rounded += sum(run.programs.rounding_of(run.gates) for run in runs)
        self._apply_tableau(tableau, self.row_of)
        return True

    def _apply_clifford_run(self, start: int, stop: int, wires: set[int]) -> None:
        from sopverify.lower.long_runs import Run, tableau_of
        from sopverify.lower.tableau import positions_of

        row_of = {wire: self.row_of[wire] for wire in sorted(wires)}
        run = Run(self._dilation.gates[start:stop], self._known, positions_of(row_of))
        self._apply_tableau(tableau_of([run], self._reducer), row_of)

    def _apply_tableau(self, tableau: Tableau, row_of: dict[int, int]) -> None:
        from sopverify.lower.tableau import apply_tableau

        apply_tableau(self._reducer, tableau, row_of)
        self._reducer.record("Clifford run")

    def _apply_gate(self, program: Program, index: int) -> None:
        operands, line = self._dilation.gates[index].qubits, self._dilation.lines[index]
        origin = (-line if self._conjugate else line,)
        self._reducer.pay(program.work)
        term, row_of = self._term, self.row_of
        # Nearly all steps are on one wire, or are a CX, and those need no list of factors.
        for step in program.steps:
            kind, places, angle, _ = step
            if not places:
                term.add_global_phase(angle)
                continue
            row = row_of[operands[places[-1]]]
            if kind == HADAMARD:
                self._hadamard(row)
            elif kind == PHASE and len(places) == 1:
                term.add_phase(term.rows[row], angle, origin)
            elif kind == FLIP and len(places) == 2:
                term.add_to_row(row, term.rows[row_of[operands[places[0]]]])
            else:
                self._apply_step(step, operands, origin)

    def _apply_step(self, step: Step, operands: Sequence[int], origin: Origin) -> None:
        term = self._term
        rows = [self.row_of[operands[position]] for position in step.qubits]
        if step.kind == PHASE:
            add_product_phase(term, [term.rows[row] for row in rows], step.angle, origin)
        elif step.kind == FLIP:
            controls = live_factors([term.rows[row] for row in rows[:-1]])
            if len(controls) > 1:
                self._hadamard(rows[-1])
                add_product_phase(term, [*controls, term.rows[rows[-1]]], PI, origin)
                self._hadamard(rows[-1])
            else:
                term.add_to_row(rows[-1], controls[0] if controls else CONSTANT)
        else:
            first, second = (operands[position] for position in step.qubits)
            self.row_of[first], self.row_of[second] = rows[1], rows[0]

    def _hadamard(self, row: int) -> None:
        """|f> → Σ (−1)^(f·y) |y> / √2"""
        term = self._term
        variable = 1 << term.new_variable()
        term.clifford.add_product(term.rows[row], variable)
        term.add_to_row(row, term.rows[row] ^ variable)
        term.root_two_power -= 1
