"""Cases for the options that change the question: roles, names, the basis, and post-selection."""

import random
from dataclasses import replace

from tests.oracle import Op, Refused, chances, random_gate
from tests.oracle.program import map_operations, members
from tests.soak import rewrites
from tests.soak.cases import DEFAULT_TOLERANCE, random_source, rewritten, with_random_fault

RARE = 1e-3
"""The oracle's own rounding grows as the chance falls."""


def question_case(seed):
    rng = random.Random(seed)
    while True:
        case = _drawn(rng)
        try:
            if min(chances(case.a, case.b, **case.options, values={"alpha": 1, "beta": 2.2})) > RARE:
                return case
        except Refused:
            if not case.finds_layout and not case.story[-1].startswith("nudged") and rng.random() < 0.3:
                return case


def _drawn(rng):
    gates = rng.choices(["clifford", "clifford+t", "dyadic", "any", "free"], [3, 6, 1, 3, 1])[0]
    twists = {rng.choice(TWISTS) for _ in range(rng.choice([1, 1, 2, 3]))}
    source = random_source(rng, gates, dynamic=_select_bits in twists or rng.random() < 0.2)
    while source.qubit_count > 3:
        source = random_source(rng, gates, dynamic=not source.is_pure)
    moves = rewrites.PURE_MOVES + (() if source.is_pure else (rewrites.phase_at_measurements,))
    case = rewritten(rng, source, rng.choices(moves, k=rng.randrange(3)))
    for twist in dict.fromkeys(TWISTS):
        if twist in twists:
            case = twist(rng, case)
            case = replace(case, story=(*case.story, twist.__name__.strip("_")))
    if rng.random() < 0.2:
        case = case.with_options(input="zero")
    if case.a.cregs and "observe" not in case.options and rng.random() < 0.15:
        case = case.with_options(observe="bits")
    if rng.random() < 0.1:
        case = case.with_options(clean_ancillas=True)
    case = replace(
        case,
        tolerance=rng.choice([*[DEFAULT_TOLERANCE] * 5, 0.0, 1e-3, 0.05, 0.4]),
        strategy=rng.choice(["auto"] * 5 + ["miter", "normal-form"]),
        finds_layout="layout" in case.options and case.b.qubit_count <= 4 and rng.random() < 0.4,
        writes_witness=rng.random() < 0.5,
    )
    return with_random_fault(rng, case, gates)


def _added(case, option, *texts):
    return case.with_options(**{option: (*case.options.get(option, ()), *texts)})


def _part(rng, registers):
    """WIRES for some of one register, and the numbers of those wires."""
    name, size = rng.choice(registers)
    first = rng.randrange(size)
    last = rng.choice([first, rng.randrange(first, size)])
    is_whole = last - first == size - 1 and rng.random() < 0.5
    text = name if is_whole else f"{name}[{first}]" if first == last else f"{name}[{first}:{last}]"
    start = members(registers).index((name, first))
    return text, range(start, start + last - first + 1)


def _place(case, end, qubit):
    return case.options["layout"][end][qubit] if "layout" in case.options else qubit


def _with_body_of_b(case, before=(), after=()):
    return replace(case, b=case.b.with_body([*before, *case.b.body, *after]))


def _zero(rng, case):
    text, qubits = _part(rng, case.a.qregs)
    unseen = Op("t", (_place(case, 0, qubits[0]),))
    return _added(_with_body_of_b(case, before=[unseen]), "zero", text)


def _garbage(rng, case):
    text, qubits = _part(rng, case.a.qregs)
    unseen = random_gate(rng, 1)._replace(qubits=(_place(case, 1, qubits[0]),))
    return _added(_with_body_of_b(case, after=[unseen]), "garbage", text)


def _ancilla(rng, case):
    if {"zero", "garbage", "layout"} & case.options.keys():
        return case
    return _added(case, "ancilla", _part(rng, case.a.qregs)[0])


def _borrow(rng, case):
    """B flips a qubit twice, under the control of one that holds anything."""
    flip = Op("cx", (case.b.qubit_count, rng.randrange(case.b.qubit_count)))
    b = replace(case.b, qregs=(*case.b.qregs, ("dirty", 1)))
    b = rewrites.inserted(rng, b, [flip] * rng.choice([1, 2, 2]) + [Op("h", flip.qubits[:1])])
    return _added(replace(case, b=b, options=_with_side(case)), "garbage", "dirty")


def _with_side(case):
    """Once B has a second register, its `q` is no longer taken for a device's."""
    if "layout" not in case.options:
        return case.options
    roles = [name for name in ("zero", "garbage") if name in case.options]
    return case.options | {
        name: tuple(text if text.startswith(("a:", "dirty")) else f"a:{text}" for text in case.options[name])
        for name in roles
    }


def _basis(rng, case):
    phases = [Op("t", (rng.randrange(case.b.qubit_count),))]
    return _with_body_of_b(case, after=phases).with_options(observe="basis")


def _ignore_part(rng, case):
    return _added(case, "ignore_bits", _part(rng, case.a.cregs)[0]) if case.a.cregs else case


def _select_bits(rng, case):
    text, bits = _part(rng, case.a.cregs)
    return _added(case, "postselect", f"{text}={rng.choice([0, rng.randrange(2 ** len(bits))])}")


def _gadgets(rng, case):
    """Up to three gates of B become gadgets that work on one outcome. Some filter the input instead."""
    spare, first_bit, values = case.b.qubit_count, case.b.bit_count, []

    def rewrite(op):
        if len(values) == 3 or len(op.qubits) != 1 or not op.is_gate or rng.random() < 0.4:
            return [op]
        (qubit,), plus = op.qubits, [Op("reset", (spare,)), Op("h", (spare,))]
        values.append(rng.randrange(2))
        flip = [Op("x", (spare,))] * values[-1]
        if op.name == "h":
            steps = [*plus, Op("cz", (qubit, spare)), op, Op("swap", (qubit, spare))]
        elif op.name in ("t", "tdg", "s", "rz", "p"):
            steps = [*plus, op._replace(qubits=(spare,)), Op("cx", (qubit, spare))]
        elif rng.random() < 0.3:
            # A sum of two unitaries, 1 and iZ, which is a multiple of a unitary itself.
            turn = Op("ry", (spare,), (rng.choice(["pi/4", 0.8]),))
            steps = [plus[0], turn, Op("crz", (spare, qubit), ("pi",)), turn, op]
        elif rng.random() < 0.6:
            steps = [plus[0], op, Op("ry", (spare,), (rng.choice([0, "pi/4", 1.1]),))]
        else:
            steps = [plus[0], op, Op("cry", (qubit, spare), (rng.choice([1e-3, "pi/2"]),))]
        return [*steps, *flip, Op("measure", (spare,), bit=first_bit + len(values) - 1)]

    body = [step for one in case.b.body for step in (rewrite(one) if isinstance(one, Op) else [one])]
    if not values:
        return case
    b = replace(case.b, qregs=(*case.b.qregs, ("g", 1)), cregs=(*case.b.cregs, ("ok", len(values))))
    number = sum(value << place for place, value in enumerate(values))
    case = replace(case, b=b.with_body(body), options=_with_side(case))
    return _added(case, "postselect", f"ok={number}")


def _names(rng, case):
    """B declares its registers in the opposite order."""
    if "layout" in case.options:
        return case
    qregs = case.b.qregs[::-1]
    number = [members(qregs).index(member) for member in members(case.b.qregs)]
    body = map_operations(case.b.body, lambda op: [op._replace(qubits=tuple(number[q] for q in op.qubits))])
    return replace(case, b=replace(case.b, qregs=qregs, body=body)).with_options(match="names")


TWISTS = (
    _zero,
    _garbage,
    _ancilla,
    _basis,
    _ignore_part,
    *[_select_bits] * 3,
    *[_gadgets] * 3,
    _borrow,
    _names,
)
