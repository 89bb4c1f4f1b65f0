"""Pairs with loops that depend on measurements: nested, bounded, left by jumps, or never left."""

import random
from contextlib import suppress
from dataclasses import replace

from tests.oracle import Condition, If, Op, Refused, Repeat, distance, program, random_gate
from tests.oracle.loops import TooSlow
from tests.oracle.program import map_operations, operations
from tests.soak import mutations, rewrites
from tests.soak.cases import DEFAULT_TOLERANCE, NEAR_ONE, rewritten

BITS = 2
BREAK, CONTINUE = Op("break"), Op("continue")


def loop_case(seed):
    """Draws until the oracle can sum both sides."""
    rng = random.Random(f"loops {seed}")
    while True:
        with suppress(TooSlow):
            case = _drawn(rng)
            with suppress(Refused):
                distance(case.a, case.b, rounds=1)
            return case


def _drawn(rng):
    gates = rng.choice(["clifford", "clifford+t", "clifford+t", "dyadic", "any"])
    width = rng.choice([1, 2, 2, 2, 3])
    draw = _Draw(rng, width, gates)
    body = draw.statements(0, 3)
    for _ in range(rng.choice([1, 1, 1, 2])):
        loop = draw.loop(may_nest=width < 3)
        body += [If(draw.test(), tuple(loop))] if rng.random() < 0.1 else loop
        body += draw.statements(0, 2)
    source = program(width, body, BITS)
    if width > 1 and rng.random() < 0.4:
        source = replace(source, qregs=(("q", width - 1), ("w", 1)))
    moves = (rewrites.decompose, rewrites.commute, rewrites.route, rewrites.phase_at_measurements)
    moves += (peel_a_round, peel_a_round, leave_by_break, other_limit_form)
    ancilla = ("w",) if len(source.qregs) > 1 else ()
    case = _with_options(rng, rewritten(rng, source, rng.choices(moves, k=rng.randint(1, 3)), ancilla))
    fault = rng.random()
    if fault < 0.35:
        return case.with_b(_mutated(rng, case.b, draw), "mutated")
    if fault < 0.5:
        angle = (case.tolerance or 1e-9) * rng.choice(NEAR_ONE)
        nudge = Op(rng.choice(["rz", "rx"]), (rng.randrange(width),), (angle,))
        return case.with_b(_changed_somewhere(rng, case.b, lambda op: [nudge, op]), "nudged")
    if fault < 0.53:
        return case.with_b(mutations.nudge_below_rounding(rng, case.b), "nudged below rounding")
    return case


def _with_options(rng, case):
    for chance, options in (
        (0.25, {"input": "zero"}),
        (0.15, {"observe": rng.choice(["bits", "basis"])}),
        (0.15, {"ignore_bits": (rng.choice(["c", "c[0]"]),)}),
        (0.05, {"clean_ancillas": True}),
    ):
        if rng.random() < chance:
            case = case.with_options(**options)
    if "ignore_bits" not in case.options and rng.random() < 0.08:
        case = case.with_options(postselect=(f"c[1]={rng.randrange(2)}",))
    return replace(
        case,
        tolerance=rng.choice([*[DEFAULT_TOLERANCE] * 6, 0.0, 1e-3, 0.05]),
        finds_layout="layout" in case.options and case.b.qubit_count < 3 and rng.random() < 0.4,
        writes_witness=case.b.qubit_count < 3 and rng.random() < 0.3,
    )


class _Draw:
    def __init__(self, rng, width, gates):
        self.rng, self.width, self.gates = rng, width, gates

    def gate(self):
        return random_gate(self.rng, self.width, self.gates)

    def test(self):
        kind, bits = self.rng.choice(
            [("parity", (0,)), ("parity", (1,)), ("parity", (0, 1)), ("number", (0, 1))]
        )
        return Condition(kind, bits, self.rng.randrange(2))

    def statements(self, least, most):
        rng, drawn = self.rng, []
        for _ in range(rng.randint(least, most)):
            qubit = (rng.randrange(self.width),)
            others = [
                Op("measure", qubit, bit=rng.randrange(BITS)),
                Op("reset", qubit),
                If(self.test(), (self.gate(),)),
            ]
            drawn.append(rng.choice(others) if rng.random() < 0.25 else self.gate())
        return drawn

    def loop(self, may_nest):
        rng = self.rng
        coin, bit = (rng.choice([self.width - 1, rng.randrange(self.width)]),), rng.randrange(BITS)
        toss = Op("measure", coin, bit=bit)
        test = Condition("parity", (bit,), rng.randrange(2)) if rng.random() < 0.85 else self.test()
        body = self.statements(0, 4)
        if may_nest and rng.random() < 0.1:
            body += self.loop(may_nest=False)
        if rng.random() < 0.25:
            body.insert(
                rng.randint(0, len(body)), If(self.test(), (self.gate(), rng.choice([BREAK, CONTINUE])))
            )
        fresh = [Op("reset", coin), Op("h", coin)]
        body = rng.choice([[*fresh, *body], [*body, *fresh], [*body, Op("h", coin)], body])
        body += [toss, *self.statements(0, 1)]
        most = rng.choice([None] * 8 + [2, 3, 70])
        repeat = Repeat(test, most, is_for=most in (2, 3) and rng.random() < 0.5)
        return [toss] * (rng.random() < 0.7) + [If(repeat, tuple(body))]


def _each_loop(source, change):
    def changed(body):
        result = []
        for statement in body:
            if isinstance(statement, If):
                statement = If(statement.condition, changed(statement.then), changed(statement.otherwise))
            is_loop = isinstance(statement, If) and statement.condition.kind == "repeat"
            result += change(statement.condition, statement.then) if is_loop else [statement]
        return tuple(result)

    return source.with_body(changed(source.body))


def peel_a_round(rng, source):
    def peeled(repeat, body):
        if not repeat.test or repeat.most == 1 or {BREAK, CONTINUE} & set(operations(body)):
            return [If(repeat, body)]
        return [If(repeat.test, (*body, If(repeat._replace(most=repeat.most and repeat.most - 1), body)))]

    return _each_loop(source, peeled)


def leave_by_break(rng, source):
    def turned(repeat, body):
        return [
            If(repeat._replace(test=None), (If(repeat.test, (), (BREAK,)), *body) if repeat.test else body)
        ]

    return _each_loop(source, turned)


def other_limit_form(rng, source):
    def other(repeat, body):
        return [If(repeat._replace(is_for=not repeat.is_for and repeat.most in (2, 3)), body)]

    return _each_loop(source, other)


def _changed_somewhere(rng, source, change):
    """Applies `change` to one operation, at any depth."""
    countdown = iter(range(rng.randrange(len(list(operations(source.body)))), -(1 << 20), -1))
    return source.with_body(map_operations(source.body, lambda op: [op] if next(countdown) else change(op)))


def _mutated(rng, source, draw):
    def dropped(op):
        return [CONTINUE, BREAK] if op == BREAK else [] if op != CONTINUE else [BREAK]

    return _changed_somewhere(rng, source, rng.choice([dropped, lambda op: [draw.gate(), op]]))
