"""Runs the statements of a file, writing the circuit that they describe."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import MEASURE, RESET, Operation
from sopverify.read import dialects, limits
from sopverify.read.builder import Builder
from sopverify.read.classical import indexing, values
from sopverify.read.classical.flow import BREAK, CONTINUE, END, RETURN, Body, Flow, Variable
from sopverify.read.classical.values import RegisterSlice, Value
from sopverify.read.classical.words import Word
from sopverify.read.decoding import read_decoded
from sopverify.read.qasm import nodes
from sopverify.read.qasm.calls import RESULT, Calls
from sopverify.read.qasm.evaluator import root_name
from sopverify.read.qasm.flat import FlatRunner
from sopverify.read.qasm.memo import Memo
from sopverify.read.qasm.outputs import Outputs
from sopverify.read.qasm.parser import Parser
from sopverify.read.qasm.pragmas import Pragmas
from sopverify.read.qasm.scope import Scope, Symbol
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal, counted

_JUMPS = {
    "break": (BREAK, "loop"),
    "continue": (CONTINUE, "loop"),
    "return": (RETURN, "def"),
    "end": (END, "file"),
}
"""For each keyword, its flag and the kind of scope that it leaves."""
_FINE_ANGLE = 16
"""An angle of n bits shows that it is no real number once it is taken 2^n times."""


class Interpreter:
    def __init__(self, builder: Builder, source: Source) -> None:
        self._builder = builder
        self._source = source
        builder.circuit.source = source.text
        self._flow = Flow(builder)
        self._calls = Calls(self._flow, self._run_called)
        self._evaluator = self._calls.evaluator
        self._flat = FlatRunner(self._calls, self._execute)
        self._outputs = Outputs(builder)
        self._pragmas = Pragmas(self._evaluator)
        self._depth = 0
        self._including = [os.path.realpath(source.name)]
        self._include_count = 0
        self._libraries: set[str] = set()

    def run_file(self) -> None:
        self._run_source()
        try:
            self._pragmas.finish(self._calls.definitions)
            self._outputs.finish()
        except Refusal as refusal:
            raise self._source.placed(refusal, self._source.offset_of(self._builder.line)) from None
        self._flat.finish()

    def _run_source(self) -> None:
        try:
            self._run_parts(_parts_of(self._source))
        except RecursionError:
            # Deep expressions inside deep calls can use up the stack while each is within the limit.
            raise self._source.placed(limits.NESTING.refusal(), 0) from None

    def _run_parts(self, parts: Iterable[nodes.Placed | nodes.FlatRun]) -> None:
        for part in parts:
            if self._flow.has_surely_jumped():
                return
            if isinstance(part, nodes.FlatRun):
                self._flat.run(part, self._source)
            else:
                self._execute(part)

    def _run(self, block: nodes.Compound, scope: Scope | None = None) -> None:
        outer = self._evaluator.scope
        self._depth += 1
        limits.NESTING.check(self._depth)
        self._evaluator.scope = scope or Scope(outer, "block")
        self._run_parts(block.parts)
        self._evaluator.scope = outer
        self._depth -= 1

    def _run_called(self, block: nodes.Compound, scope: Scope, source: Source) -> None:
        """Runs the body of a gate or subroutine. Its operations belong to the line of the call."""
        outer, self._source = self._source, source
        self._builder.on_this_line(partial(self._run, block, scope))
        self._source = outer

    def _body(self, block: nodes.Compound | None) -> Body | None:
        return None if block is None else partial(self._run, block)

    def _execute(self, placed: nodes.Placed) -> None:
        source = self._source
        self._builder.line = placed.line
        try:
            self._flow.step()
            if self._flow.jump.value == 0:
                self._statement(placed.statement)
            else:
                self._flow.unless_jumped(partial(self._statement, placed.statement))
        except Refusal as refusal:
            raise source.placed(refusal, placed.offset) from None

    def _statement(self, node: nodes.Statement) -> None:
        evaluator = self._evaluator
        match node:
            case nodes.GateCall():
                self._calls.gate(node)
            case nodes.Assignment():
                self._assign(node.target, node.value)
            case nodes.If():
                self._if(node)
            case nodes.Reset():
                self._builder.extend([Operation(RESET, (q,)) for q in evaluator.qubits(node.qubits).indices])
            case nodes.Idle():
                for operand in node.operands:
                    evaluator.qubits(operand)
            case nodes.Declaration():
                self._declaration(node)
            case nodes.Alias():
                self._alias(node)
            case nodes.GateDefinition() | nodes.SubroutineDefinition():
                self._define(node)
            case nodes.For():
                items, count = evaluator.loop_items(node.items)
                self._flow.for_each(
                    items, count, partial(self._round, node, evaluator.type(node.variable.type))
                )
            case nodes.While():
                test = partial(evaluator.condition, node.condition)
                self._flow.while_true(test, lambda: self._run(node.body, Scope(evaluator.scope, "loop")))
            case nodes.Switch():
                subject = evaluator.value(node.subject)
                cases = [
                    (list(map(evaluator.integer, labels)), partial(self._run, body))
                    for labels, body in node.cases
                ]
                self._flow.switch(subject, cases, self._body(node.default))
            case nodes.Jump():
                self._jump(node)
            case nodes.Compound():
                self._run(node)
            case nodes.Include():
                self._include(node.path)
            case nodes.Pragma():
                self._pragmas.run(node.text)

    def _if(self, node: nodes.If) -> None:
        builder, conditions = self._builder, self._evaluator.scope.memo.conditions
        condition = conditions.get(node.text)
        if condition is None:
            effects = builder.effects
            condition = self._evaluator.condition(node.condition)
            if builder.effects == effects:
                conditions[node.text] = condition
        then = partial(self._run, node.then)
        if self._source.version == 3 or node.otherwise or not _is_lone_measurement(node.then):
            self._flow.if_else(condition, then, self._body(node.otherwise))
            return
        start = len(builder.operations)
        self._flow.choose([(condition, then)], may_retest=True)
        if not condition.bits().isdisjoint(operation.bit for operation in builder.operations[start:-1]):
            builder.warn("this 'if' is tested again before each qubit is measured, as in Qiskit")

    def _round(self, node: nodes.For, declared: values.Type, item: Value) -> None:
        scope = Scope(self._evaluator.scope, "loop")
        scope.declare(node.variable.name, self._flow.loop_variable(declared, item))
        self._run(node.body, scope)

    def _jump(self, node: nodes.Jump) -> None:
        flag, kind = _JUMPS[node.keyword]
        walls = ("gate", "file") if flag == END else ("gate", "def", "file")
        scope = next(scope for scope in self._evaluator.scope.chain() if scope.kind in (kind, *walls))
        if scope.kind != kind:
            raise Refusal(f"'{node.keyword}' cannot be used here", "Check the braces.")
        result = scope.symbols.get(RESULT)
        if isinstance(result, Variable) and node.value is not None:
            self._flow.store(result, self._calls.whole_value(node.value, result.type))
        elif result is not None or node.value is not None:
            raise Refusal(
                "this 'return' does not match the subroutine's '->' type", "Add or remove the value."
            )
        self._flow.unless_jumped(partial(self._flow.store, self._flow.jump, flag))

    def _assign(self, target: nodes.Expression | None, node: nodes.Expression) -> None:
        evaluator, start = self._evaluator, len(self._builder.operations)
        if target is None:
            self._calls.whole_value(node)
            return
        name = root_name(target)
        symbol = None if name[0] == "$" else evaluator.scope.find(name)[0]
        if isinstance(symbol, Variable) and not symbol.is_constant:
            is_bit = isinstance(target, nodes.Index) and not symbol.type.shape
            value = self._calls.whole_value(node, None if is_bit else symbol.type)
            self._flow.unless_jumped(
                lambda: self._flow.store(symbol, self._updated(target, value, symbol.type))
            )
            return
        bits = evaluator.value(target)
        if not isinstance(bits, RegisterSlice) or bits.is_quantum:
            raise Refusal(f"'{name}' cannot be assigned to", "Assign to bits or to a variable.", name)
        if isinstance(node, nodes.Measurement):
            qubits = evaluator.qubits(node.qubits)
            self._measure(qubits, bits)
            evaluator.finish_measurement(node, qubits.indices)
            return
        declared = values.Type("bit", None if bits.is_single else len(bits.indices))
        new = indexing.as_bits(self._calls.whole_value(node, declared), len(bits.indices), bits.is_single)
        if self._flow.jump.value != 0:
            self._flow.unless_jumped(partial(self._builder.assign, bits.indices, new))
            return
        # Only a mutable argument could keep a bit that a subroutine measured.
        is_result = isinstance(node, nodes.Call) and len(new) == 1 and not self._calls.definitions.can_mutate
        if not (is_result and self._builder.redirect_measurement(start, new[0], bits.indices[0])):
            self._builder.assign(bits.indices, new)

    def _updated(self, target: nodes.Expression, value: Value, declared: values.Type) -> Value:
        """The whole value of a variable after `value` is written to a part of it."""
        while isinstance(target, nodes.Index):
            whole = self._evaluator.value(target.subject)
            if isinstance(whole, Word) and declared.kind in ("int", "uint") and declared.width is None:
                raise Refusal("a bit of a measured integer with no width is written", "Declare it as int[n].")
            value = indexing.with_part(whole, self._evaluator.selectors(target), value)
            target = target.subject
        return value

    def _measure(self, qubits: RegisterSlice, bits: RegisterSlice) -> None:
        if len(qubits.indices) != len(bits.indices):
            sizes = f"{counted(len(qubits.indices), 'qubit')} into {counted(len(bits.indices), 'bit')}"
            raise Refusal(f"cannot measure {sizes}", "Give both sides the same size.", "measure")
        pairs = zip(qubits.indices, bits.indices, strict=True)
        self._builder.extend([Operation(MEASURE, (qubit,), bit=bit) for qubit, bit in pairs])

    def _require_top_level(self, what: str) -> None:
        if self._evaluator.scope.kind != "file":
            raise Refusal(f"{what} must be at the top level of the file", "Move it out of the block.")

    def _declare(self, name: str, symbol: Symbol) -> None:
        self._builder.effects += 1
        self._evaluator.scope.declare(name, symbol)

    def _declaration(self, node: nodes.Declaration) -> None:
        evaluator, name = self._evaluator, node.name
        declared = evaluator.type(node.type)
        size, is_single = 1 if declared.width is None else declared.width, declared.width is None
        is_global = evaluator.scope.kind == "file"
        if declared.kind == "qubit":
            self._require_top_level("a declaration of qubits")
            self._declare(name, RegisterSlice(True, evaluator.new_qubits(name, size), is_single))
        elif node.qualifier == "input":
            self._require_top_level("an input")
            if declared.kind == "angle" and (declared.width or _FINE_ANGLE) < _FINE_ANGLE:
                self._builder.warn(
                    "an input angle of few bits is read as any real number, so circuits may differ at a "
                    "value that it cannot hold; leave the width out if that is meant"
                )
            parameter = Angle.parameter(name)
            self._declare(name, values.WrappedAngle(parameter) if declared.kind == "angle" else parameter)
            self._builder.circuit.parameters.append(name)
        elif declared.kind == "bit" and is_global and node.qualifier != "const" and not declared.shape:
            self._declare(name, RegisterSlice(False, self._builder.bit_register(name, size), is_single))
            if node.qualifier == "output":
                self._outputs.add_register(name)
            if node.value is not None:
                self._assign(nodes.Name(name), node.value)
        elif node.qualifier == "output":
            self._require_top_level("an output")
            variable = Variable(declared, values.zero_of(declared), 0)
            self._declare(name, variable)
            self._outputs.add_variable(name, variable)
        else:
            value = None if node.value is None else self._calls.whole_value(node.value, declared)
            variable = self._flow.variable(declared, value, node.qualifier == "const")
            if variable.is_constant and not values.is_known(variable.value):
                raise Refusal(f"the constant '{name}' depends on a measurement", "Remove 'const'.", name)
            self._declare(name, variable.value if variable.is_constant and is_global else variable)

    def _alias(self, node: nodes.Alias) -> None:
        value = self._evaluator.value(node.value)
        if self._evaluator.scope.kind == "gate":
            # The alias may depend on the angles, so other calls cannot share what is learnt from here on.
            self._evaluator.scope.memo = Memo()
        if not isinstance(value, RegisterSlice):
            raise Refusal("'let' can only name qubits or the bits of a global register", "Use a variable.")
        self._declare(node.name, value)

    def _define(self, node: nodes.GateDefinition | nodes.SubroutineDefinition) -> None:
        self._require_top_level("a definition")
        if isinstance(node, nodes.GateDefinition):
            self._calls.definitions.add_gate(node, self._source)
        else:
            self._calls.definitions.add_subroutine(node, self._source)
        self._builder.effects += 1
        self._evaluator.scope.memo = Memo()

    def _include(self, written: str) -> None:
        self._require_top_level("an include")
        outer, library = self._source, dialects.LIBRARIES.get(os.path.basename(written))
        if library is not None:
            if library and written not in self._libraries:
                self._libraries.add(written)
                self._run_included(Source(written, library, 3))
            return
        path = os.path.join(os.path.dirname(outer.name) or os.curdir, written)
        self._include_count += 1
        limits.INCLUDES.check(self._include_count)
        limits.INCLUDE_DEPTH.check(len(self._including))
        if not os.path.isfile(path):
            remedy = "An include file is looked for beside the file that names it."
            raise Refusal(f"cannot find the include file '{written}'", remedy, written)
        if os.path.realpath(path) in self._including:
            raise Refusal(f"'{written}' includes itself", "Remove one include from the cycle.", written)
        self._including.append(os.path.realpath(path))
        self._run_included(Source(os.path.normpath(path), read_decoded(path), outer.version))
        self._including.pop()

    def _run_included(self, source: Source) -> None:
        outer, self._source = self._source, source
        self._evaluator.scope.memo = Memo()
        self._builder.on_this_line(self._run_source)
        self._evaluator.scope.memo = Memo()
        self._source = outer


def _parts_of(source: Source) -> Iterable[nodes.Placed | nodes.FlatRun]:
    return Parser(source, source.start, source.code.count("\n", 0, source.start) + 1).parts()


def _is_lone_measurement(block: nodes.Compound) -> bool:
    match block.parts:
        case [nodes.Placed(statement=nodes.Assignment(value=nodes.Measurement(name="measure")))]:
            return True
    return False
