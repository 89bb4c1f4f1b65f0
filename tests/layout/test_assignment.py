from itertools import permutations

import numpy as np

from sopverify.budget import Budget
from sopverify.layout.assignment import assignments, least_worst


def test_against_every_assignment():
    rng = np.random.default_rng(0)
    for _ in range(150):
        rows = int(rng.integers(1, 5))
        costs = rng.integers(0, 6, (rows, rows + rng.integers(2))).astype(float)
        worst = {way: costs[range(rows), way].max() for way in permutations(range(costs.shape[1]), rows)}
        for floor in (-1, 2):
            assert least_worst(costs, floor, Budget()) == max(floor, min(worst.values()))
        found = sorted(map(tuple, assignments(costs, 3, Budget())))
        assert found == [way for way in worst if worst[way] <= 3]
