"""Cuts a circuit into maximal stretches on one or two wires."""

from __future__ import annotations

from collections.abc import Container, Sequence

from sopverify.budget import Budget
from sopverify.circuit.model import Operation

Stretch = tuple[tuple[int, ...], list[int], bool]
"""Wires of the source, the indices of gates on them, and whether those are plain. A stretch that is not plain
is one gate that is wider, set apart or has a free angle."""


def is_free(gate: Operation) -> bool:
    return bool(gate.angles and gate.angles[0].parameters)


def cut(
    source: Sequence[Operation],
    wires: Sequence[int],
    has_parameters: bool,
    apart: Container[int],
    budget: Budget,
) -> list[Stretch]:
    """The stretches in an order in which they can act. One on two wires ends with a gate on both."""
    stretches: list[Stretch] = []
    runs: dict[int, list[int]] = {place: [] for place in wires}
    growing: dict[int, list[int] | None] = dict.fromkeys(wires)

    def end_runs(places: Sequence[int]) -> None:
        for place in places:
            growing[place] = None
            if runs[place]:
                stretches.append(((place,), runs[place], True))
                runs[place] = []

    for index, gate in enumerate(source):
        places = gate.qubits
        width = 0 if (has_parameters and is_free(gate)) or index in apart else len(places)
        if width == 1:
            runs[places[0]].append(index)
        elif width == 2:
            first, second = places
            gates = growing[first]
            if gates is None or gates is not growing[second]:
                gates = growing[first] = growing[second] = []
                stretches.append((places, gates, True))
                if not len(stretches) % 256:
                    budget.spend(2 * 256)
            if run := runs[first]:
                gates += run
                run.clear()
            if run := runs[second]:
                gates += run
                run.clear()
            gates.append(index)
        else:
            end_runs(places)
            stretches.append((places, [index], False))
    end_runs(wires)
    return stretches
