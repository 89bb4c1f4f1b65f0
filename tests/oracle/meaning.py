"""What `sopverify equiv` asks about two programs: which wires are compared, and how far apart they are."""

from collections import defaultdict
from functools import reduce

import numpy as np

from tests.oracle.diamond import channel_distance, map_distance
from tests.oracle.loops import NEVER
from tests.oracle.program import If, Op, members, operations
from tests.oracle.selection import demands, kept
from tests.oracle.simulate import fewest_kraus, run
from tests.oracle.wires import Refused, named_sets


def distance(a, b, *, rounds=40, **options):
    channels, found = _maps(a, b, **options)
    if options.get("postselect"):
        return map_distance(*channels, rounds, min(found))
    return channel_distance(*channels, rounds)


def chances(a, b, **options):
    return _maps(a, b, **options)[1]


def _maps(
    a,
    b,
    *,
    input="any",
    observe="all",
    match="position",
    layout=None,
    ancilla=(),
    zero=(),
    garbage=(),
    clean_ancillas=False,
    ignore_bits=(),
    postselect=(),
    exact_phase=False,
    values=None,
):
    roles = [named_sets(texts, (a.qregs, b.qregs), layout is not None) for texts in (ancilla, zero, garbage)]
    demanded = demands(postselect, a, b)
    ignored = named_sets(ignore_bits, (a.cregs, b.cregs))
    bits = _matched_bits(a, b, [ignored[side] | {bit for bit, _ in demanded[side]} for side in (0, 1)])
    if observe == "bits" and not bits[0]:
        raise Refused("there are no bits to observe")
    starts, ends, discarded = _matched_qubits(a, b, layout, match, roles, bits)
    widths = [
        max([source.qubit_count, *(qubit + 1 for qubit in starts[side] + ends[side])])
        for side, source in enumerate((a, b))
    ]
    spare = [sorted(set(range(widths[side])) - {*ends[side], *discarded[side]}) for side in (0, 1)]
    outputs = [[] if observe == "bits" else list(end) for end in ends]
    # An ancilla that nothing touches stays |0>, so dropping it loses no phase.
    if clean_ancillas or (exact_phase and all(map(_are_idle, (a, b), spare, starts))):
        outputs[0] += spare[0] + [None] * len(spare[1])
        outputs[1] += [None] * len(spare[0]) + spare[1]
    channels, found = [], []
    for side, source in enumerate((a, b)):
        if observe == "basis":
            ending = [Op("measure", (q,), bit=source.bit_count) for q in outputs[side] if q is not None]
            source = source.with_body([*source.body, *ending])
        if exact_phase:
            source = source.with_body(_taken(source.body))
            source = _without_needless_resets(source, starts[side] if input == "any" else ())
        if exact_phase and not (source.is_pure and set(range(widths[side])) <= set(outputs[side])):
            raise Refused("a program that discards has no global phase")
        histories = run(source.body, widths[side], starts[side] if input == "any" else (), values)
        histories, chance = kept(histories, demanded[side])
        channel = _channel(histories, outputs[side], bits[side])
        channels.append(_controlled(channel) if exact_phase else channel)
        found.append(chance)
    return channels, found


def _taken(body):
    """With each `if` before the first measurement settled, since all bits are then 0."""
    done, waiting = [], list(body)
    while waiting and getattr(waiting[0], "name", None) != "measure":
        first = waiting.pop(0)
        if not isinstance(first, If):
            done.append(first)
        elif first.condition.kind == "repeat":
            return body
        else:
            waiting[:0] = first.then if first.condition.holds(0) else first.otherwise
    return done + waiting


def _without_needless_resets(source, inputs):
    """Resetting a qubit that is still in its first |0> discards nothing."""
    body, used = [], set(inputs)
    for statement in source.body:
        ops = list(operations([statement]))
        if not ops or any(op.name != "reset" or op.qubits[0] in used for op in ops):
            body.append(statement)
            used = _used_after(used, statement)
    return source.with_body(body)


def _are_idle(source, qubits, inputs):
    return reduce(_used_after, source.body, set(inputs)).isdisjoint(qubits)


def _used_after(used, statement):
    """The qubits that no longer hold a first |0>. A plain swap only moves one."""
    if isinstance(statement, Op) and statement.name == "swap" and not statement.controls:
        return used ^ set(statement.qubits) if len(used.intersection(statement.qubits)) == 1 else used
    return used.union(*(op.qubits for op in operations([statement])))


def _kept(registers, left_out):
    """The number of each (register, index) that is not left out."""
    return {place: number for number, place in enumerate(members(registers)) if number not in left_out}


def _matched_bits(a, b, ignored):
    """For each side, its bit for each observed bit; None where it has none."""
    sides = [_kept(source.cregs, own) for source, own in zip((a, b), ignored, strict=True)]
    in_a, in_b = ({name for name, _ in side} for side in sides)
    if in_a - in_b and in_b - in_a:
        sides = [dict(enumerate(side.values())) for side in sides]
    return [[side.get(key) for key in sides[0] | sides[1]] for side in sides]


def _matched_qubits(a, b, layout, match, roles, bits):
    """Three pairs of lists: where the inputs start, where the outputs end, and where the garbage ends."""
    ancilla, zero, garbage = roles
    places = [_kept(source.qregs, own) for source, own in zip((a, b), ancilla, strict=True)]
    data = [list(side.values()) for side in places]
    if layout is not None:
        for wires in layout:
            if not len(set(wires)) == len(wires) == len(data[0]):
                raise Refused("a layout needs one distinct qubit for each qubit of A")
        starts, ends = (list(zip(data[0], wires, strict=True)) for wires in layout)
        if any(y in garbage[1] and x not in garbage[0] for x, y in ends):
            raise Refused("the layout puts an output on garbage")
    elif match == "names":
        starts = ends = [(qubit, places[1][name]) for name, qubit in places[0].items() if name in places[1]]
        if not starts and all(data):
            raise Refused("no name is shared")
    else:
        # What B alone calls garbage is borrowed, and holds no position.
        own = {qubit for name, qubit in places[1].items() if qubit in garbage[1] and name not in places[0]}
        starts = ends = list(zip(data[0], [qubit for qubit in data[1] if qubit not in own], strict=False))
    borrowed = sorted(garbage[1] - zero[1] - {y for _, y in starts})
    idle = list(enumerate(borrowed, a.qubit_count))
    starts = [(x, y) for x, y in starts if x not in zero[0] and y not in zero[1]] + idle
    lost = [(x, y) for x, y in ends if x in garbage[0] or y in garbage[1]]
    ends = [pair for pair in ends if pair not in lost]
    discarded = [{*garbage[0], *(x for x, _ in lost + idle)}, {*garbage[1], *(y for _, y in lost)}]
    starts, ends = ([[pair[side] for pair in pairs] for side in (0, 1)] for pairs in (starts, ends))
    if layout is None:
        ends = _following_bits(a, b, ends, [sorted({*data[k]} - discarded[k]) for k in (0, 1)], bits)
    return starts, ends, discarded


def _following_bits(a, b, places, data, bits):
    narrow, wide = (0, 1) if len(data[0]) <= len(data[1]) else (1, 0)
    measured = [_final_measurements(source) for source in (a, b)]
    partner = {}
    for narrow_bit, wide_bit in zip(bits[narrow], bits[wide], strict=True):
        own, other = measured[narrow].get(narrow_bit), measured[wide].get(wide_bit)
        if own in places[narrow] and other in data[wide]:
            partner[own] = other
    for own, other in zip(places[narrow], places[wide], strict=True):
        if own not in partner and other not in partner.values():
            partner[own] = other
    free = iter([qubit for qubit in places[wide] if qubit not in partner.values()])
    ends = list(places)
    ends[wide] = [partner[own] if own in partner else next(free) for own in places[narrow]]
    return ends


def _final_measurements(source):
    """For each bit that ends with a qubit's last operation, an unconditional measurement, that qubit."""
    found, used, written = {}, set(), set()
    for statement in reversed(source.body):
        for op in operations([statement]):
            is_plain_measurement = isinstance(statement, Op) and op.name == "measure"
            if is_plain_measurement and op.qubits[0] not in used and op.bit not in written:
                found[op.bit] = op.qubits[0]
            used.update(op.qubits)
            written.add(op.bit)
    return found


def _channel(histories, outputs, bits):
    """Discard all but the outputs and the bits. An output None is a fresh |0>, and a bit None is 0."""
    kraus, input_axis = histories.kraus, histories.kraus.ndim - 1
    kept = []
    for qubit in outputs:
        if qubit is None:
            kraus = np.stack([kraus, np.zeros_like(kraus)], axis=-1)
        kept.append(kraus.ndim - 1 if qubit is None else qubit + 1)
    discarded = [axis for axis in range(1, input_axis) if axis not in kept]
    shape = (len(kraus), -1, 2 ** len(kept), kraus.shape[input_axis])
    kraus = kraus.transpose([0, *discarded, *kept, input_axis]).reshape(shape)
    blocks = defaultdict(list)
    for operators, memory in zip(kraus, histories.memory, strict=True):
        seen = [0 if bit is None else int(memory) >> bit & 1 for bit in bits]
        blocks[(*seen, int(memory == NEVER))].append(operators)
    # The phase of a lone operator is kept, because `exact_phase` reads it.
    return {key: fewest_kraus(np.concatenate(block)) for key, block in blocks.items()}


def _controlled(channel):
    """1 ⊕ V. With the control off both sides do the same, so one dimension stands for all of that half."""
    ((key, kraus),) = channel.items()
    padded = np.pad(kraus, ((0, 0), (1, 0), (1, 0)))
    padded[0, 0, 0] = 1
    return {key: padded}
