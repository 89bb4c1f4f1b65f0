"""Which ways to the lines are taken, and which one is believed."""

import pytest

from sopverify.budget import Budget, OutOfWork
from sopverify.commands.compare import compare
from sopverify.decide import children
from sopverify.diagnose import slips
from sopverify.methods.blocks import search
from sopverify.problem.options import Options
from sopverify.read.files import read_text

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q;'


def compared(a, b, **options):
    return compare(*(read_text("\n".join([HEAD, *lines])) for lines in (a, b)), Options(**options))


def counted(monkeypatch, module, name, function=None):
    calls, function = [], function or getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: calls.append(1) or function(*arguments))
    return calls


def uncomputed_by_measurement(pairs):
    """Each product is taken into an ancilla, used, and measured out with a correction."""
    lines = ["qubit anc; bit m;"]
    for x, y in pairs:
        lines += [f"ccx q[{x}], q[{y}], anc;", "cx anc, q[3];", "h anc;", "m = measure anc;", "reset anc;"]
        lines.append(f"if (m) cz q[{x}], q[{y}];")
    return lines


def test_a_forgotten_correction_is_blamed_on_its_measurement():
    pairs = [(0, 1), (1, 2), (0, 2)]
    a, b = [f"ccx q[{x}], q[{y}], q[3];" for x, y in pairs], uncomputed_by_measurement(pairs)
    options = {"ancilla": ("anc",), "ignore_bits": ("m",)}
    assert compared(a, b, **options)
    del b[12]
    assert compared(a, b, **options).suspects == {"a": [], "b": [12, 13, 14]}
    assert "never used" in compared(b, a, **options).faults[0].description


def test_the_sweep_of_the_method_is_not_repeated(monkeypatch):
    calls = counted(monkeypatch, search, "whole")
    a = ["rx(0.3) q[0];", "cx q[0], q[1];", "ry(0.2) q[1];", "cx q[1], q[2];", "rx(0.7) q[1];"] * 40
    result = compared(a, [*a[:50], "rz(0.02) q[1];", *a[50:]])
    assert "block by block" in result.reason
    assert 52 in result.suspects["b"]
    assert len(calls) == 1


@pytest.mark.parametrize("place", [0, 1501, 3000])
def test_a_short_edit_of_a_long_circuit_needs_no_sweep(monkeypatch, place):
    calls = counted(monkeypatch, search, "whole")
    a = ["h q[0];", "cx q[0], q[1];", "cx q[1], q[2];"] * 1000
    lines = compared(a, [*a[:place], "s q[1];", *a[place:]]).suspects["b"]
    assert place + 2 in lines
    assert len(lines) <= 3
    assert not calls


def test_a_slip_search_that_was_cut_short_is_not_started_again(monkeypatch):
    def cut_short(_, budget: Budget):
        raise OutOfWork

    calls = counted(monkeypatch, slips, "locate_slip", cut_short)
    a = ["h q[0];", "cx q[0], q[1];", "s q[1];", "cx q[1], q[2];", "cx q[2], q[3];"] * 500
    assert not compared(a, [line.replace("s q", "h q") for line in a])
    assert len(calls) == 1


def test_a_gate_that_explains_part_of_the_difference_is_not_pinned():
    gates = "h q[{0}]; cx q[{0}], q[1]; t q[1]; ry(0.4) q[{1}]; cx q[1], q[{1}]; rx(0.2) q[1];"
    faults = compared([gates.format(0, 2)], [gates.format(2, 0)]).faults
    assert faults
    assert not any(fault.is_pinned for fault in faults)


def test_a_near_miss_of_the_frame_sweep_is_refuted_without_children(monkeypatch):
    calls = counted(monkeypatch, children, "can_fork", lambda: False)
    turns = [f"rx(0.{k + 1}) q[{k}];" for k in range(12)]
    star, ladder = [f"cx q[{k}], q[11];" for k in range(11)], [f"cx q[{k}], q[{k + 1}];" for k in range(11)]
    step = [*turns, *ladder, "rz(0.3) q[11];", *ladder[::-1]]
    a, b = [*turns, *star, "rz(0.3) q[11];", *star] * 4, [*step * 2, "ry(0.02) q[4];", *step * 2]
    result = compare(*(read_text("\n".join([HEAD.replace("4", "12"), *side])) for side in (a, b)), Options())
    assert "frame sweep" in result.reason and result.upper < 0.011
    assert not calls
