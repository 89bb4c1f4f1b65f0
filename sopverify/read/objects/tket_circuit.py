"""Reads tket's circuits. Their source is a listing with one line for each command."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any

from pytket.unit_id import Bit, Qubit

from sopverify.budget import Budget
from sopverify.circuit.gates import gate
from sopverify.circuit.model import MEASURE, RESET, Circuit, Label, Operation
from sopverify.read import limits, listing, modifiers, rewiring, unitaries
from sopverify.read.builder import Builder
from sopverify.read.objects import tket_classical
from sopverify.read.objects.symbols import half_turns, parameters_in
from sopverify.read.objects.tket_gates import known_gate
from sopverify.read.refusal import Refusal

QUBIT = Qubit

_WORK_PER_OPERATION = 30
_SCRATCH = "tk_SCRATCH_BIT"
_MATRIX_BOXES = ("Unitary1qBox", "Unitary2qBox", "Unitary3qBox", "ExpBox")


def qubits_of(source: Any) -> list[Any]:
    return sorted(source.qubits)


def label_of(unit: Any) -> Label:
    return (unit.reg_name, unit.index[0]) if len(unit.index) == 1 else (str(unit), 0)


def from_object(
    source: Any,
    name: str,
    budget: Budget,
    qubits: Sequence[Any] | None = None,
    former_names: Mapping[Any, Any] | None = None,
) -> Circuit:
    """`qubits` gives the order, and may hold idle ones. By default it is tket's: the sorted one.

    `former_names` has what bits were called before a pass renamed them.
    """
    lines: list[str] = []
    with listing.building(name, lines) as builder:
        order = qubits_of(source) if qubits is None else qubits
        builder.circuit.qubit_labels = tuple(map(label_of, order))
        wires = _declared(order, builder.qubit_register)
        wires |= _declared_bits({bit: (former_names or {}).get(bit, bit) for bit in source.bits}, builder)
        builder.circuit.zero_qubits = frozenset(wires[qubit] for qubit in source.created_qubits)
        builder.circuit.garbage_qubits = frozenset(wires[qubit] for qubit in source.discarded_qubits)
        _Reader(builder, budget).run(source, wires, 0, lines)
        builder.circuit.parameters = parameters_in(builder.operations)
    return builder.circuit


def _declared_bits(names: Mapping[Any, Any], builder: Builder) -> dict[Any, int]:
    """A register gets back the blank bits that a pass removed, so that the others keep their index."""
    if len(set(names.values())) < len(names):
        raise Refusal("a new bit has the name that another had before", "Give the circuit, not its unit.")
    kept = {name for name in names.values() if not name.reg_name.startswith(_SCRATCH)}
    sizes = {name.reg_name: name.index[0] + 1 for name in sorted(kept) if len(name.index) == 1}
    limits.BITS.check(sum(sizes.values()))
    kept.update(Bit(register, index) for register, size in sizes.items() for index in range(size))
    numbers = _declared(sorted(kept), builder.bit_register)
    return {bit: numbers[name] if name in kept else builder.scratch_bit() for bit, name in names.items()}


def _declared(units: Sequence[Any], add: Callable[[str, int], range]) -> dict[Any, int]:
    """Units that are all of `name[0]`, `name[1]`, ... are a register. Any other gets one of its own."""
    numbers: dict[Any, int] = {}
    for name, group in groupby(units, lambda unit: unit.reg_name):
        run = list(group)
        if all(list(unit.index) == [k] for k, unit in enumerate(run)):
            numbers.update(zip(run, add(name, len(run)), strict=True))
        else:
            numbers |= {unit: add("_".join([name, *map(str, unit.index)]), 1).start for unit in run}
    return numbers


class _Reader:
    def __init__(self, builder: Builder, budget: Budget) -> None:
        self._builder, self._budget = builder, budget
        self._gates: dict[tuple[object, ...], list[Operation] | None] = {}

    def run(self, source: Any, wires: Mapping[Any, int], depth: int, lines: list[str] | None = None) -> None:
        builder = self._builder
        if phase := half_turns(source.phase):
            builder.add(gate("gphase", angles=[phase]))
        for command in source.get_commands():
            if lines is not None:
                lines.append(" ".join(str(command).split()))
                builder.line = len(lines)
            if not all(unit in wires for unit in command.args):
                raise _not_supported(command.op.type.name)
            self._operation(command.op, [wires[unit] for unit in command.args], depth)
        moves = {wires[start]: wires[end] for start, end in source.implicit_qubit_permutation().items()}
        if swaps := rewiring.moving(moves):
            if lines is not None:
                lines.append("implicit swaps")
                builder.line = len(lines)
            builder.extend(swaps)

    def _operation(self, op: Any, wires: Sequence[int], depth: int) -> None:
        """`wires` are its qubits and bits, in tket's order."""
        self._budget.spend(_WORK_PER_OPERATION)
        limits.NESTING.check(depth)
        builder, kind = self._builder, op.type.name
        if kind == "Barrier":
            return
        if kind == "Measure":
            builder.add(Operation(MEASURE, (wires[0],), bit=wires[1]))
        elif kind == "Reset":
            builder.add(Operation(RESET, (wires[0],)))
        elif kind == "Collapse":
            builder.measured(wires[0])
        elif kind == "Conditional":
            self._conditional(op, wires, depth)
        elif kind in tket_classical.KINDS:
            builder.assign(*tket_classical.writes_of(op, wires))
        elif kind == "QControlBox":
            states = tuple(map(int, op.get_control_state_bits()))
            width = len(wires) - len(states)
            gates = modifiers.controlled(self._taken(op.get_op(), range(width), depth), width, states)
            builder.extend(modifiers.placed(gates, wires))
        elif kind in _MATRIX_BOXES:
            builder.note_rounding("a gate that is given by its matrix")
            builder.extend(modifiers.placed(unitaries.decomposed(op.get_unitary(), len(wires)), wires))
        elif hasattr(op, "get_circuit") and kind != "DummyBox":
            inner = op.get_circuit()
            if inner.created_qubits or inner.discarded_qubits:
                raise Refusal("this box creates or discards qubits", "Decompose the boxes first.")
            self.run(inner, dict(zip([*inner.qubits, *inner.bits], wires, strict=True)), depth + 1)
        else:
            builder.extend(modifiers.placed(self._gate(op, len(wires)), wires))

    def _gate(self, op: Any, width: int) -> list[Operation]:
        name, parameters = op.type.name, op.params if op.is_gate() else []
        key = (name, width, *parameters)
        if key not in self._gates:
            self._gates[key] = known_gate(name, [half_turns(value) for value in parameters], width)
        if (gates := self._gates[key]) is None:
            raise _not_supported(name)
        return gates

    def _taken(self, op: Any, wires: Sequence[int], depth: int) -> list[Operation]:
        start = len(self._builder.operations)
        self._operation(op, wires, depth + 1)
        return self._builder.take_from(start)

    def _conditional(self, op: Any, wires: Sequence[int], depth: int) -> None:
        builder, tested = self._builder, wires[: op.width]
        condition = builder.shared(tket_classical.in_range(tested, op.value, op.value))
        operations = self._taken(op.op, wires[op.width :], depth)
        if any(operation.bit in tested for operation in operations[:-1]):
            held = builder.scratch_bit()
            builder.assign([held], [condition])
            condition = tket_classical.in_range([held], 1, 1)
        builder.extend(rewiring.conditioned(operations, condition))


def _not_supported(name: str) -> Refusal:
    return Refusal(f"the operation {name} is not supported", "Rebase or decompose the circuit first.")
