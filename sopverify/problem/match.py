"""Applies the options and the defaults to two circuits, and states the question."""

from __future__ import annotations

from typing import Any

from sopverify.circuit.logic import TRUE
from sopverify.circuit.model import ASSIGN, Circuit, Operation
from sopverify.errors import InputError
from sopverify.problem.bits import match_bits, matched_readouts, selected_bits
from sopverify.problem.dilate import SideBuilder
from sopverify.problem.lookahead import Lookahead, look_ahead_alike
from sopverify.problem.options import WIRE_LISTS, Options
from sopverify.problem.problem import Problem
from sopverify.problem.purify import Signal
from sopverify.problem.qubits import QubitMatch, match_qubits, warnings_on_unpaired
from sopverify.problem.question import ZERO_PORT, Port, Question, Remarks
from sopverify.problem.roles import roles_of
from sopverify.problem.wire_lists import without_side
from sopverify.structs import replace

PortPairs = list[tuple[Port, Port]]


def align(a: Circuit, b: Circuit, options: Options) -> Question:
    """The question for a pair. `--layout auto` counts as no layout: `decide` searches, and asks again."""
    return _align(a, b, options, keep_every_output=False)


def align_one(circuit: Circuit, options: Options) -> Question:
    """A circuit against itself, with an output for each observed qubit and then for each observed bit."""
    return _align(circuit, circuit, _for_one_file(options), keep_every_output=True)


def align_with_shape(inputs: int, outputs: int, circuit: Circuit, options: Options) -> Question:
    """A circuit as side B, against a stand-in for a term that has so many inputs and outputs.

    As between two circuits, the qubits that the term lacks are ancillas. Bits that the circuit declares
    but never writes need no entries in the term. The warnings are those for a circuit that is the first file.
    """
    options = replace(_for_one_file(options), match="position")
    roles = roles_of(circuit, circuit, options)[0]
    # The term has no entries for the inputs of the zero qubits, and the outputs of the garbage.
    width = len(roles.data) if roles.zero or roles.garbage or not inputs else inputs
    stand_in = Circuit("the term", width, circuit.bit_count, bit_registers=circuit.bit_registers)
    if selected := selected_bits(circuit, circuit, options)[0]:
        # The stand-in must have the same bits left, and not fail the selection.
        stand_in.operations = [Operation(ASSIGN, bit=bit, value=TRUE) for bit in selected if selected[bit]]
        stand_in.lines = [0] * len(stand_in.operations)
    if outputs == len(roles.outputs[:width]) and all(operation.bit < 0 for operation in circuit.operations):
        unwritten = tuple(register.name for register in circuit.bit_registers)
        options = replace(options, ignore_bits=tuple(dict.fromkeys(options.ignore_bits + unwritten)))
    of_circuit: dict[str, Any] = {
        name: tuple(f"b:{text}" for text in getattr(options, name)) for name in ("ancilla", "zero", "garbage")
    }
    question = _align(stand_in, circuit, replace(options, **of_circuit), keep_every_output=True)
    unpaired = set(roles.data).difference(question.layout.initial)
    return replace(question, warnings=tuple(warnings_on_unpaired(circuit, roles, unpaired, options)))


def _for_one_file(options: Options) -> Options:
    lists: dict[str, Any] = {name: tuple(map(without_side, getattr(options, name))) for name in WIRE_LISTS}
    return replace(options, **lists)


def _align(a: Circuit, b: Circuit, options: Options, keep_every_output: bool) -> Question:
    remarks = Remarks()
    bits = match_bits(a, b, options, remarks)
    if options.observe == "bits" and not bits:
        raise InputError(
            "--observe bits was given, but there are no bits to observe",
            "Measure into a classical register that is not ignored, or drop the option.",
        )
    qubits = match_qubits(a, b, options, matched_readouts(a, b, bits), remarks)
    remarks.notes += _notes_on_options(a, b, qubits, options)

    inputs = qubits.inputs if options.input == "any" else []
    lookaheads = look_ahead_alike(
        a, b, match_bits(a, b, Options()) if options.ignore_bits or options.postselect else bits
    )
    first, second = (
        _builder(circuit, side, qubits, options, lookaheads[side]) for side, circuit in enumerate((a, b))
    )
    ports = _ports(qubits, bits, options)
    if not keep_every_output:
        ports = _informative(ports, first, second)
    classical = frozenset(
        j
        for j, (x, y) in enumerate(ports)
        if options.observe == "basis" or (first.is_classical(x) and second.is_classical(y))
    )
    for x, y in ports:
        first.add_output(x)
        second.add_output(y)
    selected = selected_bits(a, b, options)
    dilation_a, side_a = first.finish(classical, [x for x, _ in inputs], selected[0])
    dilation_b, side_b = second.finish(classical, [y for _, y in inputs], selected[1])
    if options.observe == "basis":
        from sopverify.problem.unseen_phases import without_unseen_phases

        dilation_a, dilation_b = without_unseen_phases(dilation_a), without_unseen_phases(dilation_b)
    parameters = tuple(dict.fromkeys(a.parameters + b.parameters))
    problem = Problem(
        dilation_a, dilation_b, classical, options.exact_phase, parameters, a.rounding + b.rounding
    )
    if options.exact_phase and not problem.is_pure:
        raise InputError(
            "--exact-phase was given, but a circuit that measures, resets or discards has no global phase",
            "Drop the option. If only ancillas are discarded, add --clean-ancillas.",
        )
    chances = None
    if options.postselect:
        from sopverify.problem.selection import without_gadgets

        problem, chances = without_gadgets(problem, (a.name, b.name))
    notes, warnings = tuple(remarks.notes), tuple(remarks.warnings)
    return Question(problem, side_a, side_b, qubits.layout, notes, warnings, chances)


def _ports(qubits: QubitMatch, bits: PortPairs, options: Options) -> PortPairs:
    """The qubits, the bits, and then the qubits that must end in |0>."""
    sees_qubits = options.observe != "bits"
    ports = [(Port("qubit", x), Port("qubit", y)) for x, y in qubits.outputs if sees_qubits] + bits
    for is_wanted, (of_a, of_b) in (
        (sees_qubits, qubits.kept_alone),
        (options.clean_ancillas, qubits.final_ancillas),
    ):
        if is_wanted:
            ports += [(Port("qubit", qubit), ZERO_PORT) for qubit in of_a]
            ports += [(ZERO_PORT, Port("qubit", qubit)) for qubit in of_b]
    return ports


def _builder(
    circuit: Circuit, side: int, qubits: QubitMatch, options: Options, lookahead: Lookahead
) -> SideBuilder:
    starts = [pair[side] for pair in qubits.inputs]
    partners = [pair[side] for pair in qubits.zeros]
    width = 1 + max([circuit.qubit_count - 1, *starts, *partners, *(pair[side] for pair in qubits.outputs)])
    if options.input == "zero":
        return SideBuilder(circuit, [], starts + partners, width, lookahead)
    return SideBuilder(circuit, starts, partners, width, lookahead)


def _informative(ports: PortPairs, first: SideBuilder, second: SideBuilder) -> PortPairs:
    """Leaves out each output that is 0 on both sides, or that repeats another on both sides.

    A measured qubit repeats its bit. The bit then stands for both, in the place of the qubit.
    """
    distinct: dict[tuple[Signal, Signal], tuple[Port, Port]] = {}
    for x, y in ports:
        is_plain_qubit = x.kind == y.kind == "qubit"
        if is_plain_qubit or not (first.is_untouched_zero(x) and second.is_untouched_zero(y)):
            distinct[first.signal_at(x), second.signal_at(y)] = (x, y)
    return list(distinct.values())


def _notes_on_options(a: Circuit, b: Circuit, qubits: QubitMatch, options: Options) -> list[str]:
    notes = []
    if options.input == "zero":
        notes.append("Every qubit starts in |0>.")
    if options.observe == "bits":
        notes.append("Only the bits are observed.")
    if options.observe == "basis":
        notes.append("Every kept qubit is measured at the end, so relative phases do not count.")
    if options.postselect:
        runs = " and ".join(options.postselect)
        notes.append(f"Only the runs with {runs} are kept, and divided by their chance on a mixed input.")
    if any(qubits.kept_alone):
        notes.append("A kept qubit that one file lacks stays in |0> there.")
    fate = "must end in |0>" if options.clean_ancillas else "are discarded at the end"
    for circuit, ancillas in list(zip((a, b), qubits.final_ancillas, strict=True))[: 1 if a is b else 2]:
        if ancillas:
            notes.append(f"Ancillas start in |0> and {fate}: {len(ancillas)} in {circuit.name}.")
    return notes
