"""Attacks on the checker of proofs. Whatever it accepts, its bound must hold for the circuits at hand.

Each tactic proves a pair. The proofs are then mutated, and attached to the pair with a fault, with the digest
of the question and the checksum forged. The tactics also try the faulty pair itself, at a loose tolerance.
"""

import copy
import io
import random
from contextlib import suppress
from dataclasses import replace

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.certify.draft import ProofDraft
from sopverify.certify.prover import TACTICS
from sopverify.circuit.model import Layout
from sopverify.commands.check import check, question_for
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.proof.checker import digest_of
from sopverify.proof.fields import Rejected
from sopverify.proof.file import FORMAT, VERSION, lines_of
from sopverify.read.files import read_text
from tests.oracle import Op
from tests.soak import mutations
from tests.soak.cases import random_case
from tests.soak.questions import question_case

LOOSE = 0.99
MUTANTS_PER_PROOF = 6
ODD_VALUES = (None, True, -1, 0.5, 1e300, float("nan"), float("inf"), 1 << 70, "x", [], [[]], {}, [0, 0])
ALIKE = ("h x y z s sdg t tdg sx", "rx ry rz p", "cx cy cz swap", "rxx rzz", "cp crz crx", "ccx cswap")
"""A fault that stays within one of these keeps the numbers of all gates and edges, so the steps still fit."""


def proof_case(seed):
    rng = random.Random(f"proofs {seed}")
    while True:
        case = rng.choice([random_case, random_case, question_case])(rng.getrandbits(32))
        has_fault = any(word in step for step in case.story for word in ("mutated", "nudged"))
        if not has_fault and "postselect" not in case.options and case.b.qubit_count <= 5:
            break
    case = replace(case, finds_layout=False, tolerance=LOOSE)
    draw = rng.random()
    if draw < 0.12 and case.options:
        faulty = case.without_option(rng.choice(sorted(case.options)))
    elif draw < 0.3:
        faulty = case.with_b(mutations.mutate(rng, case.b, "any"), "mutated")
    elif draw < 0.45:
        faulty = case.with_b(mutations.nudge(rng, case.b, 10 ** rng.uniform(-9, -1)), "nudged")
    else:
        faulty = case.with_b(_with_one_gate_changed(rng, case.b), "one gate changed")
    return replace(faulty, proved=case)


def _with_one_gate_changed(rng, program):
    body = list(program.body)
    for position in rng.sample(range(len(body)), len(body)):
        op = body[position]
        if isinstance(op, Op) and op.angles and rng.random() < 0.7:
            change = rng.choice(["1e-9", "1e-6", "1e-4", "0.01", "pi/4", "pi"])
            body[position] = op._replace(angles=(f"({op.angles[0]}) + {change}", *op.angles[1:]))
            break
        if alike := [names for names in map(str.split, ALIKE) if isinstance(op, Op) and op.name in names]:
            body[position] = op._replace(name=rng.choice([name for name in alike[0] if name != op.name]))
            break
    return program.with_body(body)


def read(case):
    """The arguments of `check` after the proof."""
    options = dict(case.options)
    if "layout" in options:
        options["layout"] = Layout(*options["layout"])
    a, b = (read_text(text, name) for text, name in zip(case.texts(), ("a.qasm", "b.qasm"), strict=True))
    return a, b, Options(**options, tolerance=case.tolerance)


def drafts_of(problem, tolerance):
    """(tactic, whether it finished, its steps). Those of one that failed are as good for an attack."""
    for name, tactic in TACTICS.items():
        draft, is_finished = ProofDraft(problem, tolerance, Budget()), False
        with suppress(GaveUp, Rejected):
            is_finished = tactic(draft, Budget().share(0.2 * SECOND)) and draft.bound() <= tolerance
        if draft.steps:
            yield name, is_finished, draft.steps


def forged(problem, steps):
    header = {"format": FORMAT, "version": VERSION, "question": digest_of(problem), "layout": None}
    return io.BytesIO(b"".join(lines_of([header, *steps])))


def attacks(case):
    """For each proof that was tried: whether it was mutated, and its result or None."""
    rng = random.Random(str(case))
    problem = question_for(*(question := read(case))).problem
    drafts = list(drafts_of(problem, LOOSE))
    with suppress(InputError):
        drafts += [one for one in drafts_of(question_for(*read(case.proved)).problem, 1e-5) if one[1]]
    everything = [step for _, _, steps in drafts for step in steps]
    for _, is_finished, steps in drafts:
        for count in range(1 + MUTANTS_PER_PROOF * is_finished):
            mutant = copy.deepcopy(steps)
            for _ in range(count and rng.choice([1, 1, 1, 2, 4])):
                mutate(rng, mutant, everything)
            try:
                yield count > 0, check(forged(problem, mutant), "proof", *question)
            except InputError:
                yield count > 0, None


def mutate(rng, steps, others):
    position, draw = rng.randrange(len(steps)) if steps else 0, rng.random()
    if draw < 0.15 or not steps:
        invented = [rng.choice(["open", "keep"]), rng.randrange(12), rng.randrange(12)]
        steps.insert(position, copy.deepcopy(rng.choice([invented, rng.choice(others), rng.choice(others)])))
    elif draw < 0.3:
        del steps[position]
    elif draw < 0.45:
        step = steps.pop(position)
        steps.insert(rng.choice([position + 1, rng.randrange(len(steps) + 1)]), step)
    else:
        _alter(rng, steps[position])


def _alter(rng, values):
    if not values:
        values.append(rng.randrange(8))
        return
    position, draw = rng.randrange(len(values)), rng.random()
    value = values[position]
    if isinstance(value, list) and draw < 0.85:
        _alter(rng, value)
    elif draw < 0.7 and type(value) is int:
        values[position] = rng.choice([value + 1, value - 1, value ^ 1, rng.randrange(12)])
    elif draw < 0.7 and type(value) is float:
        values[position] = rng.choice(
            [-value, 0.0, 0.7, value * (1 + 1e-7), value + 10 ** rng.uniform(-9, 0)]
        )
    elif draw < 0.8:
        other = rng.randrange(len(values))
        values[position], values[other] = values[other], value
    elif draw < 0.9:
        del values[position]
    else:
        values[position] = copy.deepcopy(rng.choice(ODD_VALUES))
