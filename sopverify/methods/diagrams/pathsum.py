"""The term √2^scale Σ_y e^{iP(x, y)} |wires(x, y)><x|, with each wire and each summand of P a diagram.

P stays a sum of multiples of diagrams. As one function it would blow up: a QFT's phase is a product of two
numbers. Only its derivative along one variable is ever added up, and what is left of it at the end.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from sopverify.budget import DoesNotApply
from sopverify.circuit.angle import Angle
from sopverify.methods.diagrams.diagrams import Bdd, Diagrams
from sopverify.methods.diagrams.slices import WeightedSum
from sopverify.methods.diagrams.units import HALF_TURN, TURN, TURNS, Units
from sopverify.structs import NamedTuple

NO_PATHS: frozenset[int] = frozenset()


class TooManyPaths(DoesNotApply):
    """The rules do not keep up with the Hadamard gates, whatever the order of the variables."""


class Formula(NamedTuple):
    function: Bdd
    paths: frozenset[int] = NO_PATHS
    """The path variables that the function depends on."""


class Summand(NamedTuple):
    unit: int
    multiple: int
    formula: Formula


class PathSum:
    def __init__(self, diagrams: Diagrams, units: Units) -> None:
        self.diagrams = diagrams
        self.units = units
        self.scale = 0
        self.error = 0.0
        """A bound, in operator norm, on what rounding has changed."""
        self.wires: dict[int, Formula] = {}
        self.summands: dict[tuple[int, Bdd], Summand] = {}
        self.global_phase: defaultdict[int, int] = defaultdict(int)
        """The constant of P, by unit."""
        self.paths: dict[int, int] = {}
        """Each path variable, with its number in order of creation."""
        self.created = 0
        self.holders: dict[int, set[int]] = {}
        """The wires that depend on each path variable."""
        self.touched: set[int] = set()
        """The path variables that a rule may have come to fit since it was last tried."""
        self._users: dict[int, dict[tuple[int, Bdd], None]] = {}
        self._reserved: set[int] = set()

    def formula(self, function: Bdd, candidates: Iterable[int]) -> Formula:
        """`candidates` includes every path variable that `function` depends on."""
        depends = self.diagrams.depends
        return Formula(function, frozenset([path for path in candidates if depends(function, path)]))

    def product(self, factors: Iterable[Formula]) -> Formula:
        listed = list(factors)
        if len(listed) == 1:
            return listed[0]
        function = self.diagrams.true
        for factor in listed:
            function &= factor.function
        return self.formula(function, NO_PATHS.union(*[factor.paths for factor in listed]))

    def parity(self, first: Formula, second: Formula) -> Formula:
        function, paths = self.formula(first.function ^ second.function, first.paths & second.paths)
        return Formula(function, paths | (first.paths ^ second.paths))

    def cofactor(self, formula: Formula, path: int, value: int) -> Formula:
        return self.formula(self.diagrams.cofactor(formula.function, path, value), formula.paths - {path})

    def literal(self, path: int) -> Formula:
        return Formula(self.diagrams.variable(path), frozenset([path]))

    def bare_path(self, formula: Formula) -> int | None:
        """The path variable that the formula is, or is the negation of."""
        if len(formula.paths) != 1:
            return None
        (path,) = formula.paths
        return path if self.diagrams.is_constant(formula.function ^ self.diagrams.variable(path)) else None

    def linear_path(self, formula: Formula, candidates: Iterable[int]) -> int | None:
        """The newest candidate y for which the formula is y ⊕ Q, with Q free of y."""
        newest_first = sorted(candidates, key=self.paths.__getitem__, reverse=True)
        derivative = self.diagrams.derivative
        return next((path for path in newest_first if derivative(formula.function, path).valid()), None)

    def name(self, path: int) -> str:
        return f"y{self.paths[path]}"

    def new_path(self, place: int) -> int:
        """Sums over one more variable, which sits near `place` in the order of the diagrams."""
        path = self._free_slot(place)
        self.paths[path] = self.created
        self.created += 1
        self.holders[path], self._users[path] = set(), {}
        self.touched.add(path)
        return path

    def reserve(self, place: int) -> int:
        """A variable near `place` that will never be a path variable."""
        self._reserved.add(variable := self._free_slot(place))
        return variable

    def _free_slot(self, place: int) -> int:
        slots = self.diagrams.slots
        for offset in range(len(slots)):
            for variable in slots[place - offset]:
                if variable not in self.paths and variable not in self._reserved:
                    return variable
        raise TooManyPaths("too many path variables are left")

    def remove_path(self, path: int, value: Formula | None = None) -> None:
        """Stops summing over a variable, and puts `value` (by default 0) in its place."""
        self.substitute(path, value or Formula(self.diagrams.false))
        del self.paths[path], self.holders[path], self._users[path]
        self.touched.discard(path)

    def set_wire(self, wire: int, formula: Formula) -> None:
        before = self.wires[wire].paths if wire in self.wires else NO_PATHS
        self.wires[wire] = formula
        for path in before - formula.paths:
            self.holders[path].remove(wire)
            self.touched.add(path)
        for path in formula.paths - before:
            self.holders[path].add(wire)

    def charge(self, error: float) -> None:
        """Counts a change of relative size `error`. Earlier ones may have taken the norm just past 1."""
        self.error += error * (1 + self.error)

    def add_angle(self, angle: Angle, formula: Formula) -> None:
        parts, error = self.units.split(angle)
        self.charge(error)
        for unit, multiple in parts:
            self.add_phase(unit, multiple, formula)

    def add_phase(self, unit: int, multiple: int, formula: Formula) -> None:
        function = formula.function
        if self.diagrams.is_constant(function):
            self.global_phase[unit] += multiple * function.valid()
            return
        key, opposite = (unit, function), (unit, ~function)
        if opposite in self.summands:
            self.global_phase[unit] += multiple
            key, multiple, formula = opposite, -multiple, self.summands[opposite].formula
        if key in self.summands:
            multiple += self.take(key).multiple
        if unit == TURNS:
            multiple %= TURN
        if multiple:
            self.summands[key] = Summand(unit, multiple, formula)
            self.touched |= formula.paths
            for path in formula.paths:
                self._users[path][key] = None

    def take(self, key: tuple[int, Bdd]) -> Summand:
        """Removes a summand from P."""
        summand = self.summands.pop(key)
        self.touched |= summand.formula.paths
        for path in summand.formula.paths:
            del self._users[path][key]
        return summand

    def summands_with(self, path: int) -> list[Summand]:
        return [self.summands[key] for key in self._users[path]]

    def substitute(self, path: int, value: Formula) -> None:
        """Puts `value` for a path variable everywhere. The value may depend on the variable."""
        cofactor = self.diagrams.cofactor

        def replaced(formula: Formula) -> Formula:
            self.diagrams.spend(12)
            function = cofactor(formula.function, path, 0)
            if value.function.satisfiable():
                function = value.function.ite(cofactor(formula.function, path, 1), function)
            return self.formula(function, formula.paths - {path} | value.paths)

        for wire in list(self.holders[path]):
            self.set_wire(wire, replaced(self.wires[wire]))
        for unit, multiple, formula in [self.take(key) for key in list(self._users[path])]:
            self.add_phase(unit, multiple, replaced(formula))

    def derivative(self, path: int) -> dict[int, WeightedSum]:
        """P at y = 1 less P at y = 0, by unit."""
        sums = {TURNS: WeightedSum(self.diagrams, TURNS)}
        for unit, multiple, (function, _) in self.summands_with(path):
            if unit not in sums:
                sums[unit] = WeightedSum(self.diagrams, unit)
            if unit == TURNS and multiple == HALF_TURN:
                sums[unit].add(multiple, self.diagrams.derivative(function, path))
            else:
                sums[unit].add(multiple, self.diagrams.cofactor(function, path, 1))
                sums[unit].add(-multiple, self.diagrams.cofactor(function, path, 0))
        return sums

    def neighbours(self, path: int) -> frozenset[int]:
        """The other path variables that share a summand with this one."""
        return NO_PATHS.union(*[summand.formula.paths for summand in self.summands_with(path)]) - {path}
