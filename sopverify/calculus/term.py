"""The public term: a sum that can also be parsed, reduced, evaluated and printed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sopverify.calculus.sums import Sum

if TYPE_CHECKING:
    from sopverify.circuit.matrices import Array


class Term(Sum):
    """`scalar` · Σ e^{i·phase} |ket⟩ !discards ⟨bra|, summed over the values 0 and 1 of each variable.

    Terms are immutable. `==` compares how they are written, so compare `reduced()` terms.
    The methods and the properties are public; the fields, the constructor and `of` are internal.
    """

    @staticmethod
    def parse(text: str) -> Term:
        """The term that a `.sop` text spells. Raises InputError."""
        return parse_term(text)

    def reduced(self, *, keep_phase: bool = True) -> Term:
        """The term after rewriting. Clifford terms are the same map exactly when these are equal."""
        from sopverify.calculus.normal_form import normal_form

        return normal_form(self, keep_phase=keep_phase)

    def to_matrix(self) -> Array:
        """The matrix of a pure term. The first entry of the ket is the highest bit of a row index."""
        from sopverify.calculus.interpret import matrix_of

        if self.discards:
            raise ValueError("a term with discards acts on density matrices; use to_superoperator()")
        return matrix_of(self)

    def to_superoperator(self) -> Array:
        """The matrix that acts on a density matrix flattened row by row: M ⊗ conj(M) for a pure term."""
        from sopverify.calculus.cpm import cpm

        return cpm(self).to_matrix()

    def __str__(self) -> str:
        from sopverify.calculus.text import format_term

        return format_term(self)

    def __repr__(self) -> str:
        from sopverify.calculus.text import format_term

        return f"<Term {format_term(self, max_length=400, width=None)}>"

    def _repr_latex_(self) -> str:
        from sopverify.calculus.latex import format_latex

        return f"$\\displaystyle {format_latex(self, max_length=2000)}$"


def parse_term(text: str, name: str = "<term>") -> Term:
    from sopverify.calculus.parse import parse_sum

    return Term.of(parse_sum(text, name))
