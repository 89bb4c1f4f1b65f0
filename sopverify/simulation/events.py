"""Chooses the measurement that tells two output states apart, as plain a one as will do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from sopverify.budget import Budget
from sopverify.circuit.gates import inverse_gates
from sopverify.circuit.matrices import Array
from sopverify.linalg.checked import Reals
from sopverify.simulation.diamond import difference_of
from sopverify.simulation.outputs import OutputPair
from sopverify.simulation.preparation import NEGLIGIBLE_AMPLITUDE, preparation, walsh_transform
from sopverify.simulation.probes import SIMPLICITY, Event, pauli_eigenstate
from sopverify.simulation.recipes import bits_of

_MAX_PARITY_WIDTH = 16
_MAX_SUPPORT = 1 << 10


def best_event(outputs: OutputPair, distance: float, tolerance: float, budget: Budget) -> Event:
    """The first event whose gap is a fair share of the distance, or else the one with the largest gap."""
    best = Event((), (), (), 1.0, 1.0)
    for events in (_plain_events, _turned_qubits, _projections):
        for event in events(outputs, budget):
            if event.gap > best.gap * (1 + 1e-6):
                best = event
        if best.gap > max(tolerance + outputs.error, distance / SIMPLICITY):
            break
    return best


def qubit_event(output: int, a: Array, b: Array, is_classical: bool) -> Event:
    """The best Pauli measurement of one output, or nearly, given its density matrix on each side."""
    plain = Event((), (output,), (1,), float(a[1, 1].real), float(b[1, 1].real))
    if is_classical or 2 * plain.gap >= abs(a[0, 1] - b[0, 1]):
        return plain
    is_x = abs((a - b)[1, 0].real) >= abs((a - b)[1, 0].imag)
    analyse = tuple(inverse_gates(pauli_eigenstate("x" if is_x else "y", 0, output)))
    first, second = (
        float(side.trace().real / 2 + (side[1, 0].real if is_x else side[1, 0].imag)) for side in (a, b)
    )
    return Event(analyse, (output,), (0,), first, second)


def _plain_events(outputs: OutputPair, budget: Budget) -> Iterator[Event]:
    count = len(outputs.bits) + len(outputs.dense)
    budget.spend(100 + 20 * count + outputs.a.size * (0.04 + count / 200))
    a, b = ((np.abs(side) ** 2).sum(axis=(2, 3)) for side in (outputs.a, outputs.b))
    numbers = tuple(range(count))
    for position in ((a - b).argmax(), (a - b).argmin()):
        row, index = divmod(int(position), a.shape[1])
        yield Event(
            (), numbers, _values(outputs, row, index, numbers), float(a[row, index]), float(b[row, index])
        )
    for number, column in outputs.bits.items():
        yield Event((), (number,), (1,), float(a[column].sum()), float(b[column].sum()))
    for axis, number in enumerate(outputs.dense):
        first, second = (float(side.reshape(len(side) << axis, 2, -1)[:, 1].sum()) for side in (a, b))
        yield Event((), (number,), (1,), first, second)
    if len(numbers) <= _MAX_PARITY_WIDTH:
        budget.spend(count * (30 + (1 << count) / 100))
        order = [*outputs.bits, *outputs.dense]
        a, b = _even_parities(outputs, a), _even_parities(outputs, b)
        mask = int(np.abs(a - b).argmax())
        measured = sorted(number for number, bit in zip(order, bits_of(mask, len(order)), strict=True) if bit)
        if measured:
            yield Event((), tuple(measured), None, float(a[mask]), float(b[mask]))


def _even_parities(outputs: OutputPair, probabilities: Reals) -> Reals:
    """For each set of outputs, sparse ones highest, the probability of an even number of ones."""
    rows = np.zeros(len(probabilities), dtype=np.intp)
    for column in outputs.bits.values():
        rows = 2 * rows + column
    table = np.zeros((1 << len(outputs.bits), probabilities.shape[1]))
    table[rows] = probabilities
    return (1 + walsh_transform(table)) / 2


def _values(outputs: OutputPair, row: int, index: int, numbers: Sequence[int]) -> tuple[int, ...]:
    """The values of some outputs at one entry of the arrays."""
    dense = dict(zip(outputs.dense, bits_of(index, len(outputs.dense)), strict=True))
    return tuple(dense[number] if number in dense else int(outputs.bits[number][row]) for number in numbers)


def _turned_qubits(outputs: OutputPair, budget: Budget) -> Iterator[Event]:
    for axis, number in enumerate(outputs.dense):
        budget.spend(40 + (outputs.a.size + outputs.b.size) / 70)
        halves = (side.reshape(len(side) << axis, 2, -1).swapaxes(0, 1) for side in (outputs.a, outputs.b))
        a, b = (flat @ flat.conj().T for flat in (half.reshape(2, -1) for half in halves))
        yield qubit_event(number, a, b, is_classical=False)


def _projections(outputs: OutputPair, budget: Budget) -> Iterator[Event]:
    """The projection on the leading eigenvector of the difference, if few gates can undo that vector."""
    quantum = sorted({*outputs.bits, *outputs.dense} - outputs.classical)
    if not quantum:
        return
    a, b = (side[:, :, 0] for side in outputs.kraus(budget))
    difference = difference_of(a, b, budget)
    values, vectors = difference.values, difference.vectors()
    chosen, which = divmod(int(np.abs(values).argmax()), values.shape[1])
    rows = np.flatnonzero(outputs.classes(budget) == chosen)
    vector, size = vectors[chosen, :, which], outputs.a.shape[1]
    support = np.flatnonzero(np.abs(vector[: len(rows) * size]) > NEGLIGIBLE_AMPLITUDE).tolist()
    if not 0 < len(support) <= _MAX_SUPPORT or abs(values[chosen, which]) <= outputs.error:
        return
    budget.spend(10 * len(support) * len(quantum))
    amplitudes = {_values(outputs, rows[k // size], k % size, quantum): complex(vector[k]) for k in support}
    classical = sorted(outputs.classical)
    outcome = (0,) * len(quantum) + _values(outputs, rows[0], 0, classical)
    first, second = (float(np.linalg.norm(vector.conj() @ side[chosen]) ** 2) for side in (a, b))
    yield Event(
        tuple(inverse_gates(preparation(amplitudes, quantum))), (*quantum, *classical), outcome, first, second
    )
