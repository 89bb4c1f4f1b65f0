"""Gives each row of a matrix of costs a column of its own. There are no fewer columns than rows."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from sopverify.budget import Budget
from sopverify.layout.pullbacks import Reals


def least_worst(costs: Reals, floor: float, budget: Budget) -> float:
    """The least, over all assignments, of the largest cost taken; or the floor, if that is more.

    Rows join one by one, each along the alternating path whose dearest new edge is cheapest. Whenever the
    path must take an edge, the rows reached so far have fewer columns than rows at any lower cost. So by
    Hall's theorem every assignment pays that much.
    """
    row_count, column_count = costs.shape
    row_of, column_of = [-1] * column_count, [-1] * row_count
    worst = floor
    for row in range(row_count):
        budget.spend(2 + column_count / 15)
        free = (k for k, cost in enumerate(costs[row].tolist()) if cost <= worst and row_of[k] < 0)
        if (column := next(free, -1)) >= 0:
            row_of[column], column_of[row] = row, column
            continue
        cheapest, source = costs[row].copy(), np.full(column_count, row)
        is_open = np.ones(column_count, dtype=np.bool_)
        while True:
            budget.spend(8)
            column = int(np.where(is_open, cheapest, math.inf).argmin())
            worst, is_open[column] = max(worst, float(cheapest[column])), False
            if (owner := row_of[column]) < 0:
                break
            is_better = is_open & (costs[owner] < cheapest)
            cheapest[is_better], source[is_better] = costs[owner][is_better], owner
        while column >= 0:
            taker = row_of[column] = int(source[column])
            column, column_of[taker] = column_of[taker], column
    return worst


def assignments(costs: Reals, limit: float, budget: Budget) -> Iterator[list[int]]:
    """The column of each row, for every assignment that takes no cost above the limit."""
    waiting: list[list[int]] = [[]]
    while waiting:
        taken = waiting.pop()
        rest = np.delete(costs[len(taken) :], taken, axis=1)
        if least_worst(rest, limit, budget) > limit:
            continue
        if len(taken) == len(costs):
            yield taken
            continue
        row = costs[len(taken)].tolist()
        fitting = [column for column, cost in enumerate(row) if cost <= limit and column not in taken]
        waiting += [[*taken, column] for column in sorted(fitting, key=row.__getitem__, reverse=True)]
