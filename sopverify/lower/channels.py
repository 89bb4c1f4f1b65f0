"""The packed terms that the methods reduce: one channel, and the miter of two."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from sopverify.lower.wires import Wires
from sopverify.packed.direction import reduce_fully
from sopverify.packed.rules import Reducer
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import NamedTuple

_TRACED_VARIABLES = 12


class Lowered(NamedTuple):
    """A packed term, with the rows that are its ket and its bra."""

    reducer: Reducer
    ket: list[int]
    bra: list[int]

    def describe(self) -> str:
        """The term as text, if it is small."""
        term = self.reducer.term
        if term.variables.bit_count() + len(term.angles) + len(self.ket) > 2 * _TRACED_VARIABLES:
            return ""
        from sopverify.calculus.text import format_term
        from sopverify.packed.convert import unpack

        return format_term(unpack(term, self.ket, self.bra), width=None)

    def finish(self) -> Lowered:
        """Reduces the term as far as the rules go, and completes the record of the stage."""
        self.reducer.describe = self.describe
        reduce_fully(self.reducer)
        term, stage = self.reducer.term, self.reducer.stage
        stage.before, stage.after = term.created, 0 if term.is_zero else term.variables.bit_count()
        return self


def lower_channel(reducer: Reducer, dilation: Dilation, classical: Collection[int]) -> Lowered:
    """The reduced term of a channel."""
    term = reducer.term
    inputs = [1 << term.new_variable() for _ in dilation.inputs]
    bra = [term.new_row(parity) for parity in inputs]
    wires = Wires(reducer, dilation, inputs)
    reducer.describe = lambda: Lowered(reducer, list(wires.row_of.values()), bra).describe()
    for _ in wires.run(dilation.garbage, [dilation.outputs[j] for j in classical]):
        pass
    return Lowered(reducer, wires.rows(dilation.outputs), bra).finish()


def lower_event(
    reducer: Reducer, dilation: Dilation, start: Sequence[int], wanted: Mapping[int, int]
) -> None:
    """The closed term for a basis input and wanted values on some wires. The other wires are discarded."""
    wires = Wires(reducer, dilation, start)
    reducer.describe = lambda: Lowered(reducer, list(wires.row_of.values()), []).describe()
    for _ in wires.run([wire for wire in dilation.wires if wire not in wanted]):
        pass
    for wire, value in wanted.items():
        reducer.require_zero(reducer.term.remove_row(wires.row_of.pop(wire)) ^ value)
    Lowered(reducer, [], []).finish()


def open_miter(reducer: Reducer, problem: Problem) -> Lowered:
    """B∘A†, with B's garbage discarded. The ket has B's outputs; the bra has A's, and then A's garbage.

    The two circuits advance in step, B on the ket and A on the bra, so the term stays near the identity
    when they do the same things in about the same order.
    """
    a, b = problem.a, problem.b
    inputs = [1 << reducer.term.new_variable() for _ in a.inputs]
    bra, ket = Wires(reducer, a, inputs, conjugate=True), Wires(reducer, b, inputs)
    reducer.describe = lambda: Lowered(
        reducer, list(ket.row_of.values()), list(bra.row_of.values())
    ).describe()
    if not (problem.is_unitary and ket.run_after_undoing(bra)):
        run_in_step(bra.run(), ket.run(b.garbage, [b.outputs[j] for j in problem.classical]))
    reducer.settle()
    return Lowered(reducer, ket.rows(b.outputs), bra.rows(a.outputs + a.garbage))


def close_miter(miter: Lowered, classical: Collection[int]) -> Lowered:
    """Traces out the outputs. The classical ones and A's garbage stay open, as the ket."""
    reducer = miter.reducer
    term = reducer.term
    closed = Lowered(reducer, [miter.bra[j] for j in sorted(classical)] + miter.bra[len(miter.ket) :], [])
    for j, (ket, bra) in enumerate(zip(miter.ket, miter.bra, strict=False)):
        reducer.pay(8)
        difference = term.rows[bra] ^ term.remove_row(ket)
        if j not in classical:
            term.remove_row(bra)
        reducer.describe = str
        reducer.require_zero(difference)
    return closed.finish()


def run_in_step(first: Iterator[float], second: Iterator[float]) -> None:
    finished = 2.0
    done_first = done_second = 0.0
    while done_first < finished or done_second < finished:
        if done_first <= done_second:
            done_first = next(first, finished)
        else:
            done_second = next(second, finished)
