"""Vendors' measurements and feed-forward, which are written like calls of gates."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sopverify.read import dialects
from sopverify.read.classical import values
from sopverify.read.classical.flow import Variable
from sopverify.read.classical.values import Type
from sopverify.read.qasm import nodes
from sopverify.read.qasm.evaluator import Evaluator
from sopverify.read.refusal import Refusal

_BIT = Type("bit")


class Readouts:
    def __init__(self, evaluator: Evaluator, apply: Callable[[nodes.GateCall], None]) -> None:
        self._evaluator = evaluator
        self._apply = apply
        self._outcomes: dict[int, Variable] = {}
        """What the controller keeps under each key. It is discarded at the end."""

    def run(self, call: nodes.GateCall) -> bool:
        """Runs the call if it is one of these, and says whether it was."""
        name = call.name
        if name in dialects.KEYED_GATES:
            self._keyed_gate(call)
        elif name in dialects.KEYED_MEASUREMENTS:
            self._keyed_measurement(call)
        elif name.startswith("measure") and (readout := dialects.measurement(name)) and readout.is_certain:
            self._check_form(call, 0, f"{name} q[0];")
            self._evaluator.value(nodes.Measurement(call.operands[0], name))
        else:
            return False
        return True

    def _check_form(self, call: nodes.GateCall, argument_count: int, form: str) -> None:
        if call.modifiers or (len(call.arguments), len(call.operands)) != (argument_count, 1):
            raise Refusal(f"cannot read this '{call.name}'", f"Write '{form}'.", call.name)

    def _keyed_measurement(self, call: nodes.GateCall) -> None:
        evaluator = self._evaluator
        self._check_form(call, 1, f"{call.name}(key) q[0];")
        key = evaluator.integer(call.arguments[0])
        outcome = values.as_word(evaluator.value(nodes.Measurement(call.operands[0])))
        if len(outcome.bits) != 1:
            raise Refusal("a key holds the outcome of one qubit", "Index the register.", call.name)
        variable = self._outcomes.setdefault(key, Variable(_BIT, values.zero_of(_BIT), 0))
        evaluator.flow.store(variable, outcome)

    def _keyed_gate(self, call: nodes.GateCall) -> None:
        evaluator = self._evaluator
        if evaluator.scope.is_inside("gate"):
            raise Refusal("a gate cannot depend on a measurement", "Use a 'def' instead.", call.name)
        self._check_form(call, 3, f"{call.name}(theta, phi, key) q[0];")
        outcome = self._outcomes.get(evaluator.integer(call.arguments[-1]))
        if outcome is None:
            remedy = f"Measure first, with {' or '.join(sorted(dialects.KEYED_MEASUREMENTS))}."
            raise Refusal("no outcome has been kept under this key", remedy, call.name)
        evaluator.builder.effects += 1
        plain = nodes.GateCall((), dialects.KEYED_GATES[call.name], call.arguments[:-1], call.operands)
        evaluator.flow.if_else(values.as_condition(outcome.value), partial(self._apply, plain), None)
