"""Loops, run round by round until no more runs leave."""

import numpy as np

CONTINUED, BROKEN, NEVER = 1 << 60, 1 << 61, 1 << 62
"""Flags in the memory of a history. One that has any of them passes over statements."""
JUMPS = {"continue": CONTINUED, "break": BROKEN}

NEGLIGIBLE_WEIGHT = 1e-14
STALLED_WEIGHT = 1e-22
STALLED_ROUNDS = 24
MOST_ROUNDS = 300


class TooSlow(Exception):
    """Runs still leave a loop after the most rounds that are simulated."""


def run_loop(repeat, histories, run_body):
    """The parts that the histories end in. One that never ends has NEVER alone, and all its qubits in |0>."""
    parts, quiet_rounds = [], 0
    for done in range(MOST_ROUNDS):
        goes_on = (histories.memory < BROKEN) & (done != repeat.most)
        if repeat.test:
            goes_on &= repeat.test.holds(histories.memory)
        leaving, histories = histories.where(~goes_on), histories.where(goes_on)
        parts.append(leaving._replace(memory=leaving.memory & ~BROKEN))
        if _weight(histories) < NEGLIGIBLE_WEIGHT:
            return parts
        quiet_rounds = quiet_rounds + 1 if _weight(leaving) < STALLED_WEIGHT else 0
        if quiet_rounds > STALLED_ROUNDS and repeat.most is None:
            return [*parts, _erased(histories)]
        histories = run_body(histories)
        histories = histories._replace(memory=histories.memory & ~CONTINUED)
    raise TooSlow


def _weight(histories):
    return np.vdot(histories.kraus, histories.kraus).real


def _erased(histories):
    rows = np.linalg.qr(histories.kraus.reshape(-1, histories.kraus.shape[-1]), mode="r")
    kraus = np.zeros((len(rows), *histories.kraus.shape[1:]), dtype=complex)
    kraus.reshape(len(rows), -1, rows.shape[1])[:, 0] = rows
    return type(histories)(kraus, np.full(len(rows), NEVER))
