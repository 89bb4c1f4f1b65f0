"""Binary decision diagrams over the variables of one comparison."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from oxidd.bdd import BDDFunction, BDDManager, BDDSubstitution
from oxidd.util import BooleanOperator, DDMemoryError

from sopverify.budget import Budget, TooLarge

Bdd = BDDFunction
Point = frozenset[int]
"""An assignment, as the variables that are 1."""

MAX_PLACES = 5000
"""The library recurses once for each variable, on a stack that may hold no more than 10,000 calls."""

_MAX_CACHE = 1 << 22
_QUICK_NODES = 1 << 20
_STACK_SIZE = "OXIDD_STACK_SIZE"
_DEPOSIT = 1 / 4
"""One operation may fill all the nodes and cannot be interrupted, so this share of many is paid for first."""


class OutOfNodes(TooLarge):
    """The diagrams outgrew their nodes. Another order of the variables may do better."""


def _new_manager(nodes: int) -> BDDManager:
    """Unless told otherwise, a manager's idle worker reserves 1 GB of stack, which memory limits count."""
    if _STACK_SIZE in os.environ:
        return BDDManager(nodes, min(nodes, _MAX_CACHE), 1)
    os.environ[_STACK_SIZE] = str(16 << 20)
    try:
        return _new_manager(nodes)
    finally:
        del os.environ[_STACK_SIZE]


class Diagrams:
    """The variables, and the operations on diagrams that the library lacks.

    Each wire has a *place*, its index in `Dilation.wires`. A place has neighbouring variables: its input,
    a twin of the input for speaking of two inputs at once, and slots for path variables.
    """

    def __init__(
        self, order: Sequence[int], input_count: int, slots: Sequence[int], nodes: int, budget: Budget
    ) -> None:
        """`order` lists the places from the root down; `slots` counts the path variables of each."""
        self._node_work = max(2, nodes.bit_length() - 17) / 10
        """That of making a node, which grows as the tables outgrow the caches. Callers count the rest."""
        self._paid = int(nodes * _DEPOSIT) if nodes > _QUICK_NODES else 0
        budget.spend(500 + sum(slots) + nodes / 300 + self._paid * self._node_work)
        self._collections = 0
        self.budget = budget
        self._nodes = nodes
        self._manager = _new_manager(nodes)
        self._collect_at = nodes // 2
        self.true = self._manager.true()
        self.false = self._manager.false()
        blocks = {place: self._manager.add_vars(slots[place] + 2) for place in order}
        self.slots = [blocks[place][:-2] for place in range(len(order))]
        self.inputs = [blocks[place][-2] for place in range(input_count)]
        self.twins = [blocks[place][-1] for place in range(input_count)]
        self.variable = self._manager.var

    def spend(self, work: float) -> None:
        """Counts some work and that of the new nodes, and frees unused nodes."""
        count = self._manager.approx_num_inner_nodes()  # With one thread, it is exact.
        # When nearly full, the library frees nodes by itself and at its own pace. Nothing may hang on that.
        if count > self._nodes * 7 // 8 or self._manager.gc_count() > self._collections:
            self._pay_for_all()
            raise OutOfNodes(f"the decision diagrams need more than {self._nodes} nodes")
        if count > self._paid:
            work, self._paid = work + (count - self._paid) * self._node_work, count
        self.budget.spend(work)
        if count > self._collect_at:
            self._manager.gc()
            self._paid, self._collections = self._manager.approx_num_inner_nodes(), self._manager.gc_count()
            if self._paid > self._collect_at * 3 // 4:
                raise OutOfNodes(f"the decision diagrams need more than {self._nodes} nodes")

    def _pay_for_all(self) -> None:
        """After an operation that filled the nodes."""
        unpaid, self._paid = self._nodes - self._paid, self._nodes
        self.budget.spend(unpaid * self._node_work)

    @contextmanager
    def until_full(self) -> Iterator[None]:
        """Leaves the block when the nodes run out."""
        try:
            yield
        except OutOfNodes:
            pass
        except DDMemoryError:
            self._pay_for_all()

    def constant(self, value: int) -> Bdd:
        return self.true if value else self.false

    def is_constant(self, function: Bdd) -> bool:
        return function.node_var() is None

    def cofactor(self, function: Bdd, variable: int, value: int) -> Bdd:
        """`function` with a value for one variable."""
        positive = self.variable(variable)
        return function.apply_exists(BooleanOperator.AND, positive if value else ~positive, positive)

    def derivative(self, function: Bdd, variable: int) -> Bdd:
        """Where `function` changes with the variable."""
        return function.unique(self.variable(variable))

    def depends(self, function: Bdd, variable: int) -> bool:
        self.budget.spend(1.5)
        return self.derivative(function, variable).satisfiable()

    def reads_inputs(self, function: Bdd) -> bool:
        return function.exists(self._all_inputs) != function

    def on_twins(self, function: Bdd) -> Bdd:
        """The same function of the twins of the inputs."""
        return function.substitute(self._to_twins)

    def cube(self, variables: Iterable[int], ones: Point | None = None) -> Bdd:
        """The function that holds when the variables in `ones` (by default all) are 1, and the rest 0."""
        cube = self.true
        for variable in sorted(variables, reverse=True):
            literal = self.variable(variable)
            cube &= literal if ones is None or variable in ones else ~literal
        return cube

    def value(self, function: Bdd, point: Point) -> int:
        while (variable := function.node_var()) is not None:
            child = function.cofactor_true() if variable in point else function.cofactor_false()
            assert child is not None
            function = child
        return int(function.valid())

    def lightest(self, function: Bdd) -> Point:
        """An assignment with the fewest ones that satisfies `function`, which must have one."""
        queue: deque[tuple[Bdd, tuple[int, ...]]] = deque([(function, ())])
        seen = {self.false}
        while True:
            self.budget.spend(2)
            node, ones = queue.popleft()
            if node in seen:
                continue
            seen.add(node)
            variable, children = node.node_var(), node.cofactors()
            if variable is None or children is None:
                return frozenset(ones)
            queue.append((children[0], (*ones, variable)))
            queue.appendleft((children[1], ones))

    def input_bits(self, point: Point) -> tuple[int, ...]:
        return tuple(int(variable in point) for variable in self.inputs)

    def split(self, pair: Point) -> tuple[Point, Point]:
        """An assignment to the inputs and their twins, as two assignments to the inputs."""
        second = (variable for variable, twin in zip(self.inputs, self.twins, strict=True) if twin in pair)
        return pair.intersection(self.inputs), frozenset(second)

    @cached_property
    def _all_inputs(self) -> Bdd:
        return self.cube(self.inputs)

    @cached_property
    def _to_twins(self) -> BDDSubstitution:
        return Bdd.make_substitution(zip(self.inputs, map(self.variable, self.twins), strict=True))
