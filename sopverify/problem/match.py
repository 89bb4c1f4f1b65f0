"""Applies the options and the defaults to two circuits, and states the question."""

from __future__ import annotations

from dataclasses import replace

from sopverify.circuit.model import Circuit, Layout
from sopverify.errors import InputError
from sopverify.problem.bits import match_bits, matched_readouts
from sopverify.problem.dilate import SideBuilder
from sopverify.problem.lookahead import Lookahead, look_ahead_alike
from sopverify.problem.options import Options
from sopverify.problem.problem import Problem
from sopverify.problem.purify import Signal
from sopverify.problem.qubits import QubitMatch, data_qubits, match_by_layout, match_by_position
from sopverify.problem.question import Port, Question

PortPairs = list[tuple[Port, Port]]

_ZERO = Port("zero")


def align(a: Circuit, b: Circuit, options: Options) -> Question:
    """The question for a pair. `--layout auto` counts as no layout: `decide` searches, and asks again."""
    return _align(a, b, options, keep_every_output=False)


def align_one(circuit: Circuit, options: Options) -> Question:
    """A circuit against itself, with an output for each observed qubit and then for each observed bit."""
    return _align(circuit, circuit, options, keep_every_output=True)


def align_with_shape(inputs: int, outputs: int, circuit: Circuit, options: Options) -> Question:
    """A circuit as side B, against a stand-in for a term that has so many inputs and outputs.

    As between two circuits, the qubits that the term lacks are ancillas. Bits that the circuit declares
    but never writes need no entries in the term.
    """
    width = inputs or len(data_qubits(circuit, options.ancilla))
    if outputs == width and all(operation.bit < 0 for operation in circuit.operations):
        circuit = replace(
            circuit, bit_registers=[r for r in circuit.bit_registers if r.name in options.ignore_bits]
        )
    stand_in = Circuit("the term", width, circuit.bit_count, bit_registers=circuit.bit_registers)
    return _align(stand_in, circuit, options, keep_every_output=True)


def _align(a: Circuit, b: Circuit, options: Options, keep_every_output: bool) -> Question:
    _check_register_names(a, b, options)
    notes: list[str] = []
    bits = match_bits(a, b, options.ignore_bits, notes)
    if options.observe == "bits" and not bits:
        raise InputError(
            "--observe bits was given, but there are no bits to observe",
            "Measure into a classical register that is not ignored, or drop the option.",
        )
    if isinstance(options.layout, Layout):
        qubits = match_by_layout(a, b, options.layout, options.ancilla)
    else:
        qubits = match_by_position(a, b, options.ancilla, matched_readouts(a, b, bits), notes)
    notes += _notes_on_options(a, b, qubits, options)

    inputs = qubits.inputs if options.input == "any" else []
    lookaheads = look_ahead_alike(a, b, match_bits(a, b, (), []) if options.ignore_bits else bits)
    first, second = (
        _builder(circuit, side, qubits, options, lookaheads[side]) for side, circuit in enumerate((a, b))
    )
    ports = [
        (Port("qubit", x), Port("qubit", y)) for x, y in qubits.outputs if options.observe == "all"
    ] + bits
    if options.clean_ancillas:
        ports += [(Port("qubit", qubit), _ZERO) for qubit in qubits.final_ancillas[0]]
        ports += [(_ZERO, Port("qubit", qubit)) for qubit in qubits.final_ancillas[1]]
    if not keep_every_output:
        ports = _informative(ports, first, second)
    classical = frozenset(
        j for j, (x, y) in enumerate(ports) if first.is_classical(x) and second.is_classical(y)
    )
    for x, y in ports:
        first.add_output(x)
        second.add_output(y)
    dilation_a, side_a = first.finish(classical, [x for x, _ in inputs])
    dilation_b, side_b = second.finish(classical, [y for _, y in inputs])
    parameters = tuple(dict.fromkeys(a.parameters + b.parameters))
    problem = Problem(
        dilation_a, dilation_b, classical, options.exact_phase, parameters, a.rounding + b.rounding
    )
    if options.exact_phase and not problem.is_pure:
        raise InputError(
            "--exact-phase was given, but a circuit that measures, resets or discards has no global phase",
            "Drop the option. If only ancillas are discarded, add --clean-ancillas.",
        )
    layout = Layout(*(tuple(y for _, y in sorted(pairs)) for pairs in (qubits.inputs, qubits.outputs)))
    return Question(problem, side_a, side_b, layout, tuple(notes))


def _builder(
    circuit: Circuit, side: int, qubits: QubitMatch, options: Options, lookahead: Lookahead
) -> SideBuilder:
    starts = [pair[side] for pair in qubits.inputs]
    partners = [pair[side] for pair in qubits.ancilla_partners]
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
    fate = "must end in |0>" if options.clean_ancillas else "are discarded at the end"
    for circuit, ancillas in list(zip((a, b), qubits.final_ancillas, strict=True))[: 1 if a is b else 2]:
        if ancillas:
            notes.append(f"Ancillas start in |0> and {fate}: {len(ancillas)} in {circuit.name}.")
    return notes


def _check_register_names(a: Circuit, b: Circuit, options: Options) -> None:
    for option, kind, asked, registers in (
        ("--ancilla", "qubit", options.ancilla, a.qubit_registers + b.qubit_registers),
        ("--ignore-bits", "classical", options.ignore_bits, a.bit_registers + b.bit_registers),
    ):
        known = list(dict.fromkeys(register.name for register in registers))
        for name in asked:
            if name not in known:
                files = a.name if a is b else f"{a.name} or {b.name}"
                raise InputError(
                    f"{option} {name}: there is no {kind} register of that name in {files}",
                    f"Name one of: {', '.join(known[:20])}." if known else f"Drop {option}.",
                )
