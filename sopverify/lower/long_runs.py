"""The tableau of runs of Clifford gates. Stim works out that of long ones, and gives the same."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from operator import attrgetter, call, itemgetter
from typing import TYPE_CHECKING, TypeVar

from sopverify.circuit.model import Operation
from sopverify.circuit.sequences import is_columns
from sopverify.linalg.tableau import CX, CZ, QUARTERS, CliffordStep, H, Tableau, X
from sopverify.lower.program import Kind, Programs, kind_of
from sopverify.packed.rules import Reducer
from sopverify.structs import NamedTuple

if TYPE_CHECKING:
    from sopverify.lower.stim_text import Instruction

Key = TypeVar("Key")
Value = TypeVar("Value")

_CHUNK = 1 << 14
_FEWEST_GATES_FOR_STIM = 20_000
"""Fewer take less time in Python than it takes to load Stim."""
_GATES_PER_POSITION = 20
_MOST_POSITIONS = 8192
"""`stim_text` counts on four digits."""
_MOST_TEXTS = 1 << 15
"""With more distinct gates than this, looking one up costs as much as writing it."""

_NAMES = {H: "H", X: "X", CX: "CX", CZ: "CZ"}
_UNDOING_QUARTERS = ("I", "S_DAG", "Z", "S")
_HAS_X, _HAS_Z = str.maketrans("_XYZ", "0110"), str.maketrans("_XYZ", "0011")

_Form = tuple[str, Callable[[Sequence[int]], Sequence[int]]]
"""Stim's text with a gap for each wire, and what picks those wires from a gate's operands."""

_qubits_of = attrgetter("qubits")


class NotClifford(Exception):
    """A gate of the run is not."""


class Run(NamedTuple):
    """The gates as `programs` has them, or the transpose of that. `positions` is as for `Tableau`."""

    gates: Sequence[Operation]
    programs: Programs
    positions: Mapping[int, int]
    is_transposed: bool = False

    def backward_chunks(self, reducer: Reducer, work_per_gate: float) -> Iterator[Sequence[Operation]]:
        gates = self.gates if self.is_transposed else self.gates[::-1]
        for start in range(0, len(gates), _CHUNK):
            kinds, chunk = len(self.programs), gates[start : start + _CHUNK]
            yield chunk
            reducer.pay(len(chunk) * work_per_gate + 40 * (len(self.programs) - kinds))

    def backward_steps(self, kind: Kind) -> Sequence[CliffordStep]:
        steps = self.programs[kind].backward_clifford_steps
        if steps is None:
            raise NotClifford
        # The matrix of every step is symmetric, so a transpose only reverses them.
        return steps[::-1] if self.is_transposed else steps

    def undoing(self, kind: Kind) -> list[Instruction]:
        return [
            (
                _UNDOING_QUARTERS[second] if step == QUARTERS else _NAMES[step],
                (first, second) if step in (CX, CZ) else (first,),
            )
            for step, first, second in self.backward_steps(kind)
        ]


class _Table(dict[Key, Value]):
    def __init__(self, function: Callable[[Key], Value]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Value:
        return self.setdefault(key, self._function(key))


def _remembered(function: Callable[[Key], Value]) -> Callable[[Key], Value]:
    """As `functools.cache`, but it builds no key at each call."""
    return _Table(function).__getitem__


def tableau_of(runs: Sequence[Run], reducer: Reducer) -> Tableau:
    """Of the runs one after another, on the wires of the last. They all have the same positions."""
    positions = runs[-1].positions
    # Stim's tableau is dense, from the lowest position to the highest.
    span = range(min(positions.values()), max(positions.values()) + 1)
    fewest = _FEWEST_GATES_FOR_STIM + _GATES_PER_POSITION * len(span)
    if len(span) <= _MOST_POSITIONS and sum(len(run.gates) for run in runs) >= fewest:
        return _through_stim(runs, span, reducer)
    wire_at = {position: wire for wire, position in positions.items()}
    tableau = Tableau(positions)
    for run in reversed(runs):
        sources = {wire: wire_at[position] for wire, position in run.positions.items()}
        tableau, steps_of = tableau.renamed(sources), _remembered(run.backward_steps)
        for chunk in run.backward_chunks(reducer, 1 + len(positions) / 2000):
            steps = map(steps_of, map(kind_of, chunk))
            tableau.prepend(zip(steps, map(_qubits_of, chunk), strict=True))
        tableau = tableau.renamed({source: wire for wire, source in sources.items()})
    return tableau


def _through_stim(runs: Sequence[Run], span: range, reducer: Reducer) -> Tableau:
    """Stim's simulator keeps the inverse of what it has run, so it is given the inverse of the gates."""
    import stim

    reducer.pay(10_000 + len(span) ** 2 / 25)
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(len(span))
    for run in reversed(runs):
        labels = {wire: str(at - span.start) for wire, at in run.positions.items()}
        text_of: Callable[[Sequence[Operation]], str]
        if is_columns(run.gates):
            from sopverify.lower.stim_text import ColumnText

            text_of, work = ColumnText(run.undoing, labels), 0.2
        else:
            text_of, work = _ListText(run.undoing, labels), 0.5
        for chunk in run.backward_chunks(reducer, work + len(span) / 2000):
            simulator.do_circuit(stim.Circuit(text_of(chunk)))
    found, positions = simulator.current_inverse_tableau(), runs[-1].positions
    of_x, of_z = (
        {wire: _product(str(image(at - span.start)), span.start) for wire, at in positions.items()}
        for image in (found.x_output, found.z_output)
    )
    return Tableau.with_images(of_x, of_z)


class _ListText:
    """Writes a list of gates in Stim's format. It needs no NumPy, which is slower to import than Stim."""

    def __init__(self, instructions: Callable[[Kind], list[Instruction]], labels: Mapping[int, str]) -> None:
        self._form_of: Callable[[Kind], _Form] = _remembered(lambda kind: _form(instructions(kind)))
        self._label_of = labels.__getitem__
        self._texts: dict[int, str] = {}
        """By the address of a gate. Repeated statements share one object, which the run keeps alive."""

    def __call__(self, gates: Sequence[Operation]) -> str:
        texts = self._texts
        if len(texts) > _MOST_TEXTS:
            return self._written(gates, "")
        with suppress(KeyError):
            return "".join(map(texts.__getitem__, map(id, gates)))
        new = {id(gate): gate for gate in gates if id(gate) not in texts}
        texts.update(zip(new, self._written(list(new.values()), ";").split(";"), strict=True))
        return "".join(map(texts.__getitem__, map(id, gates)))

    def _written(self, gates: Sequence[Operation], separator: str) -> str:
        forms = list(map(self._form_of, map(kind_of, gates)))
        wires = chain.from_iterable(map(call, map(itemgetter(1), forms), map(_qubits_of, gates)))
        return separator.join(map(itemgetter(0), forms)) % tuple(map(self._label_of, wires))


def _form(instructions: Sequence[Instruction]) -> _Form:
    text = "".join(name + " %s" * len(used) + "\n" for name, used in instructions)
    places = [place for _, used in instructions for place in used]
    if len(places) > 1:
        return text, itemgetter(*places)
    return text, itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


def _product(text: str, lowest: int) -> tuple[int, int, int]:
    """From a sign and letters, such as "-X_Y", to masks and a power of i. Each Y is i·X·Z."""
    letters = text[:0:-1]
    x, z = (int(letters.translate(table), 2) << lowest for table in (_HAS_X, _HAS_Z))
    return x, z, (letters.count("Y") + 2 * (text[0] == "-")) % 4
