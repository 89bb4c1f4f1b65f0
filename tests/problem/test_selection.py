"""Post-selection: the gadgets that become gates, the maps that do not, and what it does to errors."""

import math
import random

import numpy as np
import pytest

from sopverify.budget import Budget, DoesNotApply
from sopverify.errors import InputError
from sopverify.methods.dense.selected import kept_runs
from sopverify.methods.dense.windows import as_channel
from sopverify.problem.gadgets import Impossible, replace_selection
from sopverify.problem.match import align
from sopverify.problem.problem import Dilation
from tests.oracle import Op, chances, distance, program, random_program
from tests.problem.asking import ask, circuit, options_of, passes

FILTER = "qubit q; qubit w; bit m; cry({}) q, w; m = measure w;"


def with_gadgets(width, length):
    """A random circuit; and the same with each H teleported and each T injected, from states made first."""
    rng, plain, early, late = random.Random(1), [], [], []
    for _ in range(length):
        one, other = (f"q[{k}]" for k in rng.sample(range(width), 2))
        name, spare, bit = rng.choice(["h", "t", "cx"]), f"w[{len(early)}]", f"m[{len(early)}]"
        plain.append(f"cx {one}, {other};" if name == "cx" else f"{name} {one};")
        if name == "cx":
            late.append(plain[-1])
            continue
        early.append(f"h {spare};" + f"t {spare};" * (name == "t"))
        gates = f"cx {one}, {spare};" if name == "t" else f"cz {one}, {spare}; h {one}; swap {one}, {spare};"
        late.append(f"{gates} {bit} = measure {spare};")
    head = f"qubit[{width}] q;"
    return [head, *plain], [head, f"qubit[{len(early)}] w; bit[{len(early)}] m;", *early, *late], len(early)


def test_many_gadgets_in_a_wide_circuit():
    a, b, count = with_gadgets(24, 60)
    result = ask("\n".join(a), "\n".join(b), postselect="m=0")
    assert result.exact and result.success == {"a": 1, "b": 2.0**-count}
    assert not result.question.problem.postselects
    assert not passes("\n".join(a), "\n".join(b), postselect="m=4")


def test_replaced_selections_are_the_same_map():
    replaced = 0
    for seed in range(300):
        rng = random.Random(seed)
        source = random_program(rng, 4, rng.randint(2, 14), rng.choice(["clifford", "clifford+t", "dyadic"]))
        gates = circuit(source.qasm().split("\n", 2)[2]).operations
        selected = tuple((wire, rng.randrange(2)) for wire in (2, 3))
        dilation = Dilation(gates, [0] * len(gates), (0,), (1, 2, 3), (0, 1), (2, 3), selected=selected)
        truth = kept_runs(dilation, Budget())
        try:
            found = replace_selection(dilation)
        except Impossible:
            assert truth.chance < 1e-20
            continue
        if not found.dilation.selected:
            replaced += found.halvings > 0
            vector = kept_runs(found.dilation, Budget()).vector
            assert truth.chance == pytest.approx(2.0**-found.halvings)
            overlaps = np.tensordot(truth.vector[..., 0].conj(), vector, 3)
            assert np.linalg.norm(overlaps) ** 2 == pytest.approx(truth.chance)
    assert replaced > 15


@pytest.mark.parametrize("strategy", ["auto", "miter"])
def test_a_filter_is_divided_by_its_chance_on_a_mixed_input(strategy):
    # The map is diag(1, cos(θ/2)), with the chance (1 + cos²(θ/2))/2.
    result = ask("qubit q;", FILTER.format("pi/2"), postselect="m=0", strategy=strategy)
    assert result.success == {"a": 1, "b": 0.75}
    assert result.verdict == "not_equivalent"
    rarer = "qubit v; bit n; h v; n = measure v;"
    assert ask(
        FILTER.format("pi/2"), FILTER.format("pi/2") + rarer, postselect="m=0 n=1", strategy=strategy
    ).exact


def test_a_small_chance_magnifies_a_small_error():
    def source(extra):
        body = [Op("ry", (1,), (0.002,)), Op("cry", (0, 1), (extra,)), Op("measure", (1,), bit=0)]
        return program(2, body, bits=1)

    a, b, options = source(0), source(1e-6), {"ancilla": ("q[1]",), "postselect": ("c=1",)}
    texts = [side.qasm().split("\n", 2)[2] for side in (a, b)]
    assert passes(*texts, ancilla="q[1]")
    result, truth = ask(*texts, ancilla="q[1]", postselect="c=1"), distance(a, b, **options)
    assert 1e-5 < result.lower <= truth.upper and truth.lower <= result.upper
    assert list(result.success.values()) == pytest.approx(chances(a, b, **options))


def test_the_rounding_of_a_reader_is_magnified_too():
    a, b, count = with_gadgets(3, 60)
    rounded = circuit("\n".join(b), has_rounded_gates=True)
    assert align(circuit("\n".join(a)), rounded, options_of(postselect="m=0")).problem.rounding == 1
    assert count > 35 and 0 < rounded.rounding < 1e-8


def test_a_wide_compiled_filter_is_proved_by_keeping_every_run():
    ladder = "".join(f"cx q[{k}], q[{k + 1}]; rx({0.1 * k + 0.3}) q[{k + 1}];" for k in range(29))
    text = "qubit[30] q; qubit w; bit m; {} m = measure w;" + ladder
    compiled = f"ry(0.35) w; cx q[0], w; ry({-0.35 + 1e-12!r}) w; cx q[0], w;"
    result = ask(text.format("cry(0.7) q[0], w;"), text.format(compiled), ancilla="w", postselect="m=0")
    assert result and result.success["b"] == pytest.approx((1 + math.cos(0.35) ** 2) / 2)


def test_many_rounds_of_repeat_until_success_in_a_wide_circuit():
    # On the outcome 00, whose chance is 5/8, a round is the rotation by arccos(3/5).
    toffoli = "ccx w[0], w[1], {q};"
    gadget = f"reset w; h w; {toffoli} s {{q}}; {toffoli} h w; m[{{k}}:{{k}} + 1] = measure w;"
    a, b = "qubit[14] q;", "qubit[14] q; qubit[2] w; bit[24] m;"
    for k in range(12):
        between = f"h q[{k}]; cx q[{k}], q[{k + 1}]; t q[{k + 2}]; cx q[{k + 2}], q[0];"
        a += f"{between} rz(arccos(0.6)) q[{k + 1}];"
        b += between + gadget.format(q=f"q[{k + 1}]", k=2 * k)
    result = ask(a, b, postselect="m=0")
    assert result and result.success["b"] == pytest.approx((5 / 8) ** 12)
    assert not passes(a.replace("0.6", "0.6001", 1), b, postselect="m=0")


def test_a_flag_that_is_never_raised_changes_nothing():
    b = "qubit[2] q; qubit w; bit m; ccx q[0], q[1], w; s w; ccx q[0], q[1], w; m = measure w;"
    result = ask("qubit[2] q; cp(pi/2) q[0], q[1];", b, postselect="m=0")
    assert result.exact and result.success == {"a": 1, "b": 1}


def test_running_out_of_time_on_the_chance_is_unknown():
    assert ask("qubit q;", FILTER.format("pi/2"), postselect="m=0", timeout=1e-9).verdict == "unknown"


def test_a_free_parameter_in_the_chance():
    a, b = ("input float x1;" + FILTER.format(angle) for angle in ("x1", "2*x1"))
    assert ask(a, a, ancilla="w", postselect="m=0", strict=True).success == {"a": None, "b": None}
    assert not passes(a, b, ancilla="w", postselect="m=0")


@pytest.mark.parametrize(
    ("body", "text", "cause"),
    [
        ("", "m=1", "chance of success is 0"),
        ("m = measure w;", "m=1", "chance of success is 0"),
        ("t q; ch q, w[0]; ch q, w[0]; m = measure w;", "m=1", "chance of success is 0"),
        ("ry(0.3) w[0]; ry(-0.1) w[0]; ry(-0.2) w[0]; m = measure w;", "m=1", "chance of success is 0"),
        ("m[0] = measure q; m[1] = m[0];", "m=2", "chance of success is 0"),
        ("", "m=4", "too few bits"),
        ("", "m=0 m[1]=1", "must be 0 and 1"),
        ("", "m=01", "starts with 0"),
        ("", "m", "not WIRES=N"),
        ("", "m=-1", "not WIRES=N"),
        ("", "q=0", "no classical register"),
    ],
)
def test_selections_that_keep_nothing_are_refused(body, text, cause):
    with pytest.raises(InputError, match=cause):
        ask("qubit q;", f"qubit q; qubit[2] w; bit[2] m; {body}", postselect=text)


@pytest.mark.parametrize("number", ["2", "0b10", "0x2"])
def test_the_first_bit_is_the_lowest(number):
    assert passes("qubit q;", "qubit q; bit[3] m; m[2] = 1;", postselect=f"m[1:2]={number}")


def test_a_gadget_with_a_free_parameter_is_left_to_other_methods():
    gadget = circuit("input float a; " + FILTER.format("a"))
    side = align(gadget, gadget, options_of(ancilla="w", postselect="m=0")).problem.a
    with pytest.raises(DoesNotApply, match="free parameter"):
        as_channel(side, Budget())
