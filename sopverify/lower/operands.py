"""Terms as operands of the commands, in the place of circuits."""

from __future__ import annotations

from sopverify.calculus.polynomial import FALSE
from sopverify.calculus.term import Term
from sopverify.errors import InputError
from sopverify.lower.channels import Lowered
from sopverify.packed.convert import pack_into
from sopverify.packed.rules import Reducer
from sopverify.problem.options import Options
from sopverify.structs import replace


def term_under(term: Term, options: Options, has_circuit: bool = False) -> Term:
    """The term under `--input` and `--observe basis`. Options that name wires need a circuit."""
    given = {
        "--ancilla": options.ancilla,
        "--zero": options.zero,
        "--garbage": options.garbage,
        "--ignore-bits": options.ignore_bits,
        "--postselect": options.postselect,
        "--match names": options.match == "names",
        "--observe bits": options.observe == "bits",
        "--layout": options.layout,
    }
    for option, value in given.items():
        if value and not has_circuit:
            raise InputError(f"{option} was given, but a term has no registers", "Drop the option.")
    if options.observe == "basis":
        term = replace(term, discards=term.discards.union(term.ket))
    if options.input == "zero" and term.input_count:
        return term @ Term(ket=(FALSE,) * term.input_count)
    return term


def lower_term(reducer: Reducer, term: Term) -> Lowered:
    """The term, packed and reduced. Of its scalar, only the power of √2 goes in."""
    ket, bra, discards = pack_into(reducer.term, term, reducer.budget)
    for row in discards:
        reducer.discard(reducer.term.remove_row(row))
    return Lowered(reducer, ket, bra).finish()
