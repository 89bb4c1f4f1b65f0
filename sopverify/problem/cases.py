"""Splits a problem with `abs` or `sign` of its parameters into cases that have neither."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from sopverify.circuit.angle import PIECEWISE, UNDEFINED, Angle, Atom
from sopverify.problem.problem import Dilation, Problem
from sopverify.structs import NamedTuple, replace

_DRAWS = 60


class Case(NamedTuple):
    """Where the arguments have these signs, the problem is this one. Elsewhere it means nothing."""

    problem: Problem
    signs: tuple[tuple[Angle, int], ...] = ()
    solved: tuple[tuple[str, Angle], ...] = ()
    """The parameters that follow from an argument being 0, in the order in which they were replaced."""

    def sample(self) -> dict[str, Angle] | None:
        """Values that fall under this case, if a short search finds some."""
        generator = random.Random(0)
        for draw in range(_DRAWS):
            reach = 1000 << draw // 10
            values = {
                name: Angle(0, generator.randint(-reach, reach), 1000) for name in self.problem.parameters
            }
            with suppress(*UNDEFINED):
                for name, formula in reversed(self.solved):
                    values[name] = formula.substitute(values)
                if all(float(x.substitute(values).apply("sign")) == sign for x, sign in self.signs):
                    return values
        return None


def cases_of(case: Case) -> Iterator[Case]:
    """The cases that make up this one. Those in which an angle has no value are left out."""
    argument = piecewise_argument(case.problem)
    if argument is None:
        yield case
        return
    for sign in (1, -1, 0):
        try:
            narrower = _narrowed(case, argument, sign)
        except UNDEFINED:
            continue
        yield from cases_of(narrower)


def piecewise_argument(problem: Problem) -> Angle | None:
    """An argument of `abs` or `sign` that has free parameters, and no such function of them inside it."""
    found = (atom.arguments[0] for atom in _atoms_of(problem) if atom.name in PIECEWISE and atom.arguments)
    return next((argument for argument in found if argument.parameters), None)


def _atoms_of(problem: Problem) -> Iterator[Atom]:
    """Each comes after those in its arguments."""

    def within(angle: Angle) -> Iterator[Atom]:
        for atom, _ in angle.atoms:
            for argument in atom.arguments:
                yield from within(argument)
            yield atom

    angles = (angle for side in (problem.a, problem.b) for gate in side.gates for angle in gate.angles)
    for angle in dict.fromkeys(angle for angle in angles if angle.atoms):
        yield from within(angle)


def _narrowed(case: Case, argument: Angle, sign: int) -> Case:
    problem = _changed(case.problem, lambda angle: angle.substitute({}, {argument: sign}))
    solved: Mapping[str, Angle] = {} if sign else _solution(argument)
    if solved:
        problem = _changed(problem, lambda angle: angle.substitute(solved))
        problem = replace(problem, parameters=tuple(x for x in problem.parameters if x not in solved))
    for atom in _atoms_of(problem):
        if not (constant := Angle.of_atom(atom)).parameters:
            constant.phase()
    return Case(problem, (*case.signs, (argument, sign)), (*case.solved, *solved.items()))


def _solution(argument: Angle) -> dict[str, Angle]:
    """A parameter in terms of the others, where the argument is 0; nothing if none occurs just linearly."""
    for atom, coefficient in argument.atoms:
        rest = argument - Angle.of_atom(atom) * coefficient
        if not atom.arguments and atom.name not in rest.parameters:
            return {atom.name: -rest / coefficient}
    return {}


def _changed(problem: Problem, change: Callable[[Angle], Angle]) -> Problem:
    def side(dilation: Dilation) -> Dilation:
        gates = [
            gate._replace(angles=tuple(map(change, gate.angles)))
            if any(x.atoms for x in gate.angles)
            else gate
            for gate in dilation.gates
        ]
        return replace(dilation, gates=gates)

    return replace(problem, a=side(problem.a), b=side(problem.b))
