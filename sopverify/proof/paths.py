"""An ending that reduces the closed miter of the two sides as a sum over paths."""

from __future__ import annotations

from typing import Any

from sopverify.proof.fields import bit, index, indices, real, require
from sopverify.proof.gates import EIGHTHS, named, nearest
from sopverify.proof.lowering import apply
from sopverify.proof.pair import Pair
from sopverify.proof.term import CheckedTerm


class Paths:
    """The term starts as Σ |x>|x> over the n inputs. One side, the *bra*, acts on its half conjugated.

    The other side, the *ket*, gives its garbage and a copy of its measured outputs to the environment. The
    outputs of the two are then joined. What is left is a matrix G from the bra's garbage and measured
    outputs to the environment. By Uhlmann's theorem, the trace norm of G over 2^n is the fidelity of the
    Choi states of the two channels. They are equal if that is 1.
    """

    def __init__(self, pair: Pair, bra: Any, noise: Any) -> None:
        self._pair, self._bra = pair, bit(bra)
        self._term = term = CheckedTerm(pair.exact_phase, real(noise))
        self._row_of = tuple({edge: term.new_row(0) for edge in side.zeros} for side in pair.sides)
        """For each side, the row of each edge that has been reached."""
        for a, b in sorted(pair.sides[0].inputs.items()):
            variable = 1 << term.new_variable()
            self._row_of[0][a], self._row_of[1][b] = term.new_row(variable), term.new_row(variable)
        ket = pair.sides[1 - bra]
        self._undiscarded, self._unjoined = ket.garbage | ket.classical, set(ket.outputs)

    def _variable(self, value: Any) -> int:
        require((self._term.plain | self._term.discarded) >> index(value) & 1, "there is no such variable")
        return int(value)

    def _parity(self, value: Any) -> int:
        return sum(1 << (variable and self._variable(variable)) for variable in indices(value))

    def gates(self, which: Any, numbers: Any) -> None:
        for kind, rows in self._pair.sides[bit(which)].take(indices(numbers), self._row_of[which]):
            apply(self._term, named(kind), rows, which == self._bra)

    def shift(self, variable: Any, offset: Any) -> None:
        self._term.shift(self._variable(variable), self._parity(offset))

    def sum(self, variable: Any, pivot: Any) -> None:
        self._term.sum_out(self._variable(variable), index(pivot))

    def release(self, variable: Any) -> None:
        self._term.release(self._variable(variable))

    def round(self, parity: Any) -> None:
        self._term.round(self._parity(parity))

    def discard(self, edge: Any, pivot: Any) -> None:
        """For a garbage edge of the ket, or a measured one."""
        row_of = self._row_of[1 - self._bra]
        require(index(edge) in self._undiscarded and edge in row_of, "that edge cannot be discarded now")
        self._undiscarded.remove(edge)
        row = row_of[edge]
        parity = self._term.rows[row] if edge in self._unjoined else self._term.remove_row(row_of.pop(edge))
        self._term.discard(parity, index(pivot))

    def join(self, edge: Any, pivot: Any) -> None:
        """Keeps the paths on which an output of the ket equals its partner. The bra keeps a measured one."""
        term, ket = self._term, self._pair.sides[1 - self._bra]
        of_bra, of_ket = self._row_of[self._bra], self._row_of[1 - self._bra]
        is_ready = index(edge) in self._unjoined and edge not in self._undiscarded
        require(is_ready and edge in of_ket and ket.outputs[edge] in of_bra, "that edge cannot be joined now")
        self._unjoined.remove(edge)
        difference = term.remove_row(of_ket.pop(edge)) ^ term.rows[of_bra[ket.outputs[edge]]]
        if edge not in ket.classical:
            term.remove_row(of_bra.pop(ket.outputs[edge]))
        term.require_zero(difference, index(pivot))

    def equal(self) -> None:
        """Let the wires that are left determine all v variables, of which d are discarded.

        Then G has 2^d orthogonal columns, each of 2^(v−d) entries of size √2^k, whatever the phases are.
        So its trace norm is √2^(k+v+d). Where the global phase counts, G is a number, with that phase.
        """
        pair, term = self._pair, self._term
        require(not any(side.gates for side in pair.sides), "gates are left")
        require(not self._undiscarded and not self._unjoined, "wires are left")
        basis: dict[int, int] = {}
        for row in self._row_of[self._bra].values():
            parity = term.rows[row] >> 1
            while parity.bit_length() in basis:
                parity ^= basis[parity.bit_length()]
            if parity:
                basis[parity.bit_length()] = parity
        count = (term.plain | term.discarded).bit_count()
        require(len(basis) == count, "the term is not reduced")
        power = term.root_two_power + count + term.discarded.bit_count()
        require(power == 2 * len(pair.sides[0].inputs), "the fidelity is not 1")
        # A phase δ on some states is within δ of the identity, and within δ/2 of a global phase.
        pair.error += term.rounded if pair.exact_phase else term.rounded / 2
        if pair.exact_phase:
            written = pair.sides[1 - self._bra].phase - pair.sides[self._bra].phase
            pair.error += nearest(term.phase + EIGHTHS[term.eighths % 8] + written, 1)[1]
