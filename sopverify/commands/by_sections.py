"""Proves two circuits with the same loops and branches equivalent, one section at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, zip_longest

from sopverify.budget import SECOND, Budget, DoesNotApply, OutOfWork, TooLarge
from sopverify.circuit.gates import gate
from sopverify.circuit.model import MEASURE, Circuit, Layout, Operation, Original
from sopverify.decide.dossier import Dossier
from sopverify.decide.investigate import investigate
from sopverify.evidence.finding import Fault
from sopverify.evidence.loop_note import LoopNote
from sopverify.loops.sections import Ends, Section, Walk
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.structs import replace

_SECTION_WORK = 4 * SECOND
_WORK_PER_OPERATION = 2000


class BySections:
    def __init__(self, a: Circuit, b: Circuit, options: Options, budget: Budget) -> None:
        self._a, self._b, self._options, self._budget = a, b, options, budget
        self._is_routed = False
        self._refuted: tuple[Problem, Dossier] | None = None
        self.notes: list[LoopNote] = []

    def distance(self) -> float | None:
        """A bound within the tolerance, if there is one."""
        ends = _ends(self._a, self._b, self._options)
        if ends is None:
            return None
        self._is_routed = any(ends.initial[qubit] != place for qubit, place in ends.final.items())
        self._is_routed |= any(qubit != place for qubit, place in ends.initial.items())
        has_branches = any(op.condition and op.is_gate for op in self._a.operations)
        for cuts_branches in [False] * self._a.has_loops + [True] * has_branches:
            walk = Walk(self._a, self._b, cuts_branches, self._prove, self._budget)
            with suppress(DoesNotApply, OutOfWork, TooLarge):
                distance = walk.distance(ends, self._options.tolerance)
                self.notes = walk.notes
                return distance
        return None

    def faults(self) -> tuple[Fault, ...]:
        """Where a section was found to differ. The circuits as a whole need not."""
        if self._refuted is None:
            return ()
        from sopverify.diagnose.suspects import locate

        problem, dossier = self._refuted
        return locate(problem, Options(tolerance=dossier.tolerance), dossier, self._budget)

    def _prove(self, section: Section) -> tuple[float, Sequence[int]]:
        a, b = section.a, section.b
        work = _SECTION_WORK + _WORK_PER_OPERATION * (len(a.operations) + len(b.operations))
        tried: list[tuple[int, ...]] = []
        for order in self._orders(section, work):
            if order in tried:
                continue
            layout = Layout(tuple(range(a.qubit_count)), order)
            options = Options(layout=layout, tolerance=section.tolerance, strategy=self._options.strategy)
            problem = align(a, b, options).problem
            dossier = investigate(problem, options, self._budget.share(work))
            if dossier.best.proves(section.tolerance):
                return dossier.best.upper, order
            if not tried and not dossier.best.proves(self._options.tolerance):
                sides = zip((problem.a, problem.b), section.names, strict=True)
                first, second = (
                    replace(x, names={**x.names, **dict(enumerate(names))}) for x, names in sides
                )
                self._refuted = replace(problem, a=first, b=second), dossier
            tried.append(order)
        raise DoesNotApply("a section was not proved")

    def _orders(self, section: Section, work: float) -> Iterator[tuple[int, ...]]:
        """Guesses at where the qubits end."""
        width = section.a.qubit_count
        unmoved = _completed(section.final, range(width))
        if not self._is_routed or len(section.final) >= width - 1:
            yield unmoved
        if len(section.final) < width - 1:
            from sopverify.layout.by_blocks import propose_final

            with suppress(DoesNotApply, OutOfWork, TooLarge):
                if layout := propose_final(section.a, section.b, range(width), self._budget.share(work)):
                    yield _completed(section.final, layout.final)
            yield unmoved


def _completed(fixed: dict[int, int], guess: Sequence[int]) -> tuple[int, ...]:
    """A permutation that agrees with `fixed`, and with the guess where it can."""
    taken = set(fixed.values())
    places = {k: place for k, place in enumerate(guess) if place not in taken} | fixed
    free = iter(sorted(set(range(len(guess))).difference(places.values())))
    return tuple(places[k] if k in places else next(free) for k in range(len(guess)))


def _ends(a: Circuit, b: Circuit, options: Options) -> Ends | None:
    """None where the question asks for more than that the circuits do the same."""
    question = align(_generic(a), _generic(b), options)
    sides, starts = (question.a, question.b), []
    for side, dilation in zip(sides, (question.problem.a, question.problem.b), strict=True):
        held = [port.position for port in side.outputs if port.kind == "qubit"]
        width = 1 + max([side.circuit.qubit_count - 1, *side.inputs, *held])
        zeros = dict.fromkeys([*(wire for wire in dilation.zeros if wire < width), *range(width)])
        starts.append([*side.inputs, *(qubit for qubit in zeros if qubit not in side.inputs)])
    idle = count(min(map(len, starts)))
    ends = Ends({}, {}, {})
    for x, y in zip_longest(*starts):
        ends.initial[next(idle) if x is None else x] = next(idle) if y is None else y
    for one, other in zip(question.a.outputs, question.b.outputs, strict=True):
        if one.kind == other.kind != "zero":
            (ends.final if one.kind == "qubit" else ends.bits)[one.position] = other.position
            continue
        circuit, port = (a, one) if other.kind == "zero" else (b, other)
        if port.kind != "bit" or any(operation.bit == port.position for operation in circuit.operations):
            return None
    return ends


def _generic(circuit: Circuit) -> Circuit:
    """A circuit that is matched like this one, but of whose outputs none is constant or repeats another."""
    operations = [gate("h", qubit) for qubit in range(circuit.qubit_count)]
    for register in circuit.bit_registers:
        for bit in register.indices:
            operations += [Operation(MEASURE, (0,), bit=bit), gate("h", 0)]
    lines = [0] * len(operations)
    return replace(
        circuit, operations=operations, lines=lines, has_loops=False, stands_for=Original(circuit, 0.0, 0)
    )
