"""Post-selection: keep some histories, and divide by their chance on a maximally mixed input."""

import numpy as np

from tests.oracle.loops import NEVER
from tests.oracle.wires import Refused, named

NEGLIGIBLE_CHANCE = 1e-24


def demands(texts, a, b):
    """For each side, pairs of a bit and the value that it must end with."""
    found = [], []
    for text in texts:
        wires, number = text.split("=")
        for own, bits in zip(found, named(wires, (a.cregs, b.cregs)), strict=True):
            if bits and int(number) >= 2 ** len(bits):
                raise Refused("the bits cannot hold that number")
            own += [(bit, int(number) >> place & 1) for place, bit in enumerate(bits)]
    return found


def kept(histories, demanded):
    """The divided histories, and the chance."""
    if not demanded:
        return histories, 1.0
    histories = histories.where(histories.memory != NEVER)
    histories = histories.where(np.all([histories.memory >> bit & 1 == value for bit, value in demanded], 0))
    chance = float(np.sum(np.abs(histories.kraus) ** 2)) / histories.kraus.shape[-1]
    if chance < NEGLIGIBLE_CHANCE:
        raise Refused("no run is kept")
    return histories._replace(kraus=histories.kraus / chance**0.5), chance
