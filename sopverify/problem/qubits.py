"""Which qubits of two circuits are compared, once they are paired and have their roles."""

from __future__ import annotations

from collections.abc import Iterable

from sopverify.circuit.model import Circuit, Layout
from sopverify.circuit.sequences import touched_qubits
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.problem.pairing import DROPPED, Pairing, Pairs, pair_qubits
from sopverify.problem.question import Remarks
from sopverify.problem.roles import Roles, roles_of
from sopverify.problem.wire_lists import qubit_lists, quoted_option
from sopverify.structs import NamedTuple


class QubitMatch(NamedTuple):
    """Pairs (qubit of A, qubit of B), and the qubits of each side that end with no partner."""

    inputs: Pairs
    """Garbage that one circuit lacks enters that one on an idle qubit beyond its last."""
    zeros: Pairs
    """Qubits that start in |0> and in the same role, as far as that is known."""
    outputs: Pairs
    final_ancillas: tuple[list[int], list[int]]
    kept_alone: tuple[list[int], list[int]]
    """Kept qubits that the other circuit lacks, and so leaves in |0>."""
    layout: Layout


def match_qubits(
    a: Circuit, b: Circuit, options: Options, readouts: dict[int, int], remarks: Remarks
) -> QubitMatch:
    """`readouts` has the qubit of B for each qubit of A that is last measured into the same bit."""
    roles = roles_of(a, b, options)
    pairing = pair_qubits(a, b, roles, options, remarks)
    ends = [pair for pair in pairing.ends if DROPPED not in pair]
    inputs, zeros = _split(a, b, pairing.starts, (roles[0].zero, roles[1].zero), "start in |0>")
    outputs, garbage = _split(a, b, ends, (roles[0].garbage, roles[1].garbage), "are garbage")
    if not isinstance(options.layout, Layout):
        by_position, outputs = outputs, _with_readouts(outputs, pairing, roles, readouts)
        if outputs != by_position:
            remarks.notes.append("Measured qubits are matched by the bits that they are measured into.")
    _remark_on_roles(a, b, roles, zeros, garbage, options, remarks)
    _remark_on_losses(a, b, roles, pairing, options, remarks)
    ancillas, kept = [], []
    for side, circuit in enumerate((a, b)):
        spare = set(range(circuit.qubit_count))
        if len(ends) < len(pairing.ends):  # The data that a layout drops may end on any qubit.
            spare = spare.difference(roles[side].data).union(pairing.unpaired[side].ends) - {DROPPED}
        unchecked = roles[side].garbage - roles[side].own_ancillas
        spare.difference_update((pair[side] for pair in outputs + garbage), unchecked)
        ancillas.append(sorted(spare - roles[side].kept))
        kept.append(sorted(spare & roles[side].kept))
    layout = Layout(*(tuple(y for _, y in sorted(pairs)) for pairs in (pairing.starts, outputs + garbage)))
    return QubitMatch(
        inputs + _borrowed(a, b, roles, pairing),
        [*zeros, *pairing.ancilla_partners],
        outputs,
        (ancillas[0], ancillas[1]),
        (kept[0], kept[1]),
        layout,
    )


def _split(
    a: Circuit, b: Circuit, pairs: Pairs, marked: tuple[frozenset[int], frozenset[int]], role: str
) -> tuple[Pairs, Pairs]:
    """The pairs with no marked qubit, and the others. A qubit takes the role of its partner."""
    others = [(x, y) for x, y in pairs if x in marked[0] or y in marked[1]]
    only_a, only_b = ([pair for pair in others if pair[1 - side] not in marked[1 - side]] for side in (0, 1))
    if only_a and only_b:
        raise InputError(
            f"{a.qubit_name(only_a[0][0])} of {a.name} and {b.qubit_name(only_b[0][1])} of {b.name} {role},"
            " but each is matched with a qubit that has another role",
            "Put a: in front of the WIRES, so that B's qubits take the roles of A's; or give a --layout.",
        )
    return [(x, y) for x, y in pairs if x not in marked[0] and y not in marked[1]], others


def _borrowed(a: Circuit, b: Circuit, roles: tuple[Roles, Roles], pairing: Pairing) -> Pairs:
    """The garbage that has no partner still takes input."""
    pairs = []
    for side, other in ((0, b), (1, a)):
        own = roles[side]
        alone = sorted((own.garbage - own.zero).difference(pair[side] for pair in pairing.starts))
        placed = [pair[1 - side] + 1 for pair in (*pairing.starts, *pairing.ends, *pairing.ancilla_partners)]
        for idle, qubit in enumerate(alone, max([other.qubit_count, *placed])):
            pairs.append((idle, qubit) if side else (qubit, idle))
    return pairs


def _with_readouts(
    by_position: Pairs, pairing: Pairing, roles: tuple[Roles, Roles], readouts: dict[int, int]
) -> Pairs:
    """The qubits of the narrower circuit choose among the kept and the spare qubits of the wider."""
    wide = int(len(pairing.unpaired[0].starts) <= len(pairing.unpaired[1].starts))
    candidates = {*(pair[wide] for pair in by_position), *pairing.unpaired[wide].ends} - roles[wide].garbage
    if wide:
        return _follow_readouts(by_position, readouts, candidates)
    backwards = {second: first for first, second in readouts.items()}
    return _flipped(_follow_readouts(_flipped(by_position), backwards, candidates))


def _follow_readouts(by_position: Pairs, readouts: dict[int, int], candidates: set[int]) -> Pairs:
    """Measured qubits go with their bit; the others keep their place, or take a freed one, in order."""
    measured = {qubit: readouts[qubit] for qubit, _ in by_position if readouts.get(qubit) in candidates}
    taken = set(measured.values())
    staying = {qubit: place for qubit, place in by_position if qubit not in measured and place not in taken}
    taken.update(staying.values())
    freed = (place for _, place in by_position if place not in taken)
    settled = measured | staying
    return [(qubit, settled[qubit] if qubit in settled else next(freed)) for qubit, _ in by_position]


def _flipped(pairs: Pairs) -> Pairs:
    return [(second, first) for first, second in pairs]


def _remark_on_roles(
    a: Circuit,
    b: Circuit,
    roles: tuple[Roles, Roles],
    zeros: Pairs,
    garbage: Pairs,
    options: Options,
    remarks: Remarks,
) -> None:
    """A compiled file that declares constants or garbage of its own would weaken its own check."""
    for option, fate, pairs, own, declared, counts in (
        ("--zero", "start in |0>", zeros, roles[0].zero, b.zero_qubits, options.input == "any"),
        (
            "--garbage",
            "are discarded",
            garbage,
            roles[0].garbage,
            b.garbage_qubits,
            options.observe != "bits",
        ),
    ):
        if pairs and counts:
            remarks.notes.append(f"These qubits {fate}: {', '.join(qubit_lists(a, [x for x, _ in pairs]))}.")
            if lists := qubit_lists(a, [x for x, y in pairs if y in declared and x not in own]):
                remarks.warnings.append(
                    f"Only B says that these qubits {fate}: {', '.join(lists)}."
                    f" If that is meant, pass {quoted_option(option, 0, lists)}."
                )


def warnings_on_unpaired(a: Circuit, roles: Roles, unpaired: Iterable[int], options: Options) -> list[str]:
    if lacking := set(unpaired) - roles.zero - roles.garbage:
        lacking &= touched_qubits(a.operations)
    if not lacking or (options.input, options.observe) == ("zero", "bits"):
        return []
    lists = qubit_lists(a, lacking)
    return [
        f"B lacks qubits that A acts on, so they count as ancillas: {', '.join(lists)}."
        f" If that is meant, pass {quoted_option('--ancilla', 0, lists)}."
    ]


def _remark_on_losses(
    a: Circuit, b: Circuit, roles: tuple[Roles, Roles], pairing: Pairing, options: Options, remarks: Remarks
) -> None:
    """Warns of what the defaults leave unchecked."""
    remarks.warnings += warnings_on_unpaired(a, roles[0], pairing.unpaired[0].starts, options)
    if dropped := [pair for pair in pairing.ends if DROPPED in pair]:
        remarks.notes.append(f"{len(dropped)} output(s) that a layout marks as garbage are discarded.")
    for side, circuit in enumerate((a, b)):
        lost = {pair[side] for pair in dropped} - roles[side].garbage - {DROPPED}
        if lost and options.observe != "bits":
            lists = qubit_lists(circuit, lost)
            remarks.warnings.append(
                f"The layout comment of {'BA'[side]} drops outputs that {'AB'[side]} has: {', '.join(lists)}."
                f" If that is meant, pass {quoted_option('--garbage', side, lists)}."
            )
    if (DROPPED, DROPPED) in dropped and a is not b and options.observe != "bits":
        remarks.warnings.append(
            "The layout comments of both files drop an output. To compare it, pass --layout FILE."
        )
