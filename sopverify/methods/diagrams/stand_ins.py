"""Lets a variable stand in for each function that controls a gate, and works out only what is left.

A gate with many controls may park its partial products on busy qubits, which is right only where earlier
controls hold. Elsewhere those qubits hold junk with huge diagrams, which is never used and is uncomputed.
With stand-ins, uncomputing meets the same few variables again and cancels. The rules hold for every value of
a stand-in, and so for the one that its definition gives.
"""

from __future__ import annotations

from collections import defaultdict

from sopverify.methods.diagrams.diagrams import Bdd, OutOfNodes
from sopverify.methods.diagrams.pathsum import Formula, PathSum, TooManyPaths
from sopverify.methods.diagrams.slices import WeightedSum

SLOTS = 4
"""How many more variables a place needs for its stand-ins."""

_PARITY_NODES = 7
"""Those of a parity of three variables."""
_MAX_NODES = 200
"""Of a function that gets a stand-in. Larger ones mean that little cancels."""
_MAX_DEPTH = 250


class StandIns:
    def __init__(self, term: PathSum) -> None:
        self._term, self._diagrams = term, term.diagrams
        self._operands: dict[Bdd, Bdd] = {}
        self._last: dict[int, Bdd] = {}
        """The function that each place held when a gate last used it."""
        self._definitions: dict[int, Bdd] = {}
        self._reach: dict[int, int] = {}
        """For each stand-in, the mask of the inputs behind it."""
        self._known: dict[tuple[Bdd, Bdd], Bdd] = {}

    def operand(self, formula: Formula, place: int) -> Formula:
        """What a gate uses in the place of a wire's formula. The wire keeps its own."""
        function = formula.function
        if formula.paths:
            return formula
        if function not in self._operands:
            # A Toffoli gate in Clifford+T puts phases on parities of its controls. Those must stay related.
            last = self._last.get(place, self._diagrams.false)
            if self._is_short_parity(function):
                operand = function
            elif self._is_short_parity(function ^ last):
                operand = self._operands[last] ^ function ^ last
            else:
                operand = self._new_stand_in(function, place)
            self._operands |= {function: operand, ~function: ~operand}
        self._last[place] = function
        return Formula(self._operands[function])

    def _is_short_parity(self, function: Bdd) -> bool:
        if function.node_count() > _PARITY_NODES:
            return False
        return all(self._diagrams.derivative(function, one).valid() for one in self._support(function))

    def _new_stand_in(self, function: Bdd, place: int) -> Bdd:
        if function.node_count() > _MAX_NODES:
            raise OutOfNodes("the stand-ins do not cancel")
        variable = self._term.reserve(place)
        self._definitions[variable], self._reach[variable] = function, 0
        for other in self._support(function):
            self._reach[variable] |= self._reach.get(other, 1 << other)
        return self._diagrams.variable(variable)

    def remove(self) -> None:
        """Writes the term in the inputs alone. The phases are added up first, since most cancel."""
        term, everywhere = self._term, self._diagrams.true
        if term.paths:
            raise TooManyPaths("stand-ins serve only a side that takes basis states to basis states")
        for wire, (function, _) in list(term.wires.items()):
            term.set_wire(wire, Formula(self._expanded(function, everywhere, 0)))
        sums: defaultdict[int, list[tuple[int, Bdd]]] = defaultdict(list)
        for unit, multiple, (function, _) in [term.take(key) for key in list(term.summands)]:
            sums[unit].append((multiple, function))
        for unit, summands in sums.items():
            total = WeightedSum(self._diagrams, unit)
            for summand in summands:
                total.add(*summand)
            total = total.peeled()
            term.global_phase[unit] += total.constant
            total.constant = 0
            for weight, digit in total.slices().weighted():
                term.add_phase(unit, weight, Formula(self._expanded(self._unfolded(digit), everywhere, 0)))

    def _unfolded(self, function: Bdd) -> Bdd:
        """A constant, if putting in the latest definitions gives one; else the function as it is.

        A phase on a stand-in may be undone by one on its definition, where a compiler has merged gates.
        """
        unfolded, cofactor = function, self._diagrams.cofactor
        for variable, definition in reversed(self._definitions.items()):
            if self._diagrams.is_constant(unfolded) or unfolded.node_count() > 10 * _MAX_NODES:
                break
            if self._diagrams.depends(unfolded, variable):
                self._diagrams.spend(20)
                unfolded = definition.ite(cofactor(unfolded, variable, 1), cofactor(unfolded, variable, 0))
        return unfolded if self._diagrams.is_constant(unfolded) else function

    def _expanded(self, function: Bdd, care: Bdd, depth: int) -> Bdd:
        """`care` ∧ `function`, in the inputs alone. `care` has no stand-ins.

        For a literal z, f is f(z = 0) ⊕ z·∂f/∂z, and the derivative matters only where z holds. The stand-in
        with the fewest inputs behind it goes first: it is the likeliest to be what the others rely on.
        """
        diagrams = self._diagrams
        if depth > _MAX_DEPTH:
            raise OutOfNodes("the stand-ins are nested too deeply")
        if not (care.satisfiable() and function.satisfiable()):
            return diagrams.false
        if (function, care) not in self._known:
            diagrams.spend(15)
            stand_ins = [variable for variable in self._support(function) if variable in self._definitions]
            if not stand_ins:
                return function & care
            first = min(stand_ins, key=lambda variable: (self._reach[variable].bit_count(), variable))
            holds = self._expanded(self._definitions[first], care, depth + 1)
            low, high = (diagrams.cofactor(function, first, value) for value in (0, 1))
            if holds == care or not holds.satisfiable():
                found = self._expanded(high if holds == care else low, care, depth + 1)
            else:
                base, where = (low, holds) if low.node_count() <= high.node_count() else (high, care ^ holds)
                found = self._expanded(base, care, depth + 1) ^ self._expanded(low ^ high, where, depth + 1)
            self._known[function, care] = found
        return self._known[function, care]

    def _support(self, function: Bdd) -> set[int]:
        seen, waiting, variables = {function}, [function], set()
        while waiting:
            self._diagrams.budget.spend(2)
            node = waiting.pop()
            if (variable := node.node_var()) is not None:
                variables.add(variable)
                waiting += [child for child in node.cofactors() or () if child not in seen]
                seen.update(waiting[-2:])
        return variables
