"""A small program type, and its OpenQASM text."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import mpmath


class Op(NamedTuple):
    name: str
    qubits: tuple = ()
    angles: tuple = ()
    bit: int = -1
    controls: tuple = ()

    @property
    def is_gate(self):
        return self.name not in ("measure", "reset", "break", "continue")


class Condition(NamedTuple):
    kind: str
    bits: tuple
    value: int

    def holds(self, memory):
        """`memory` has bit k of the program as its binary digit k. It may be an array of such numbers."""
        digits = [memory >> bit & 1 for bit in self.bits]
        if self.kind == "parity":
            return sum(digits) % 2 == self.value
        return sum(digit << place for place, digit in enumerate(digits)) == self.value


class Repeat(NamedTuple):
    """As the condition of an If, makes it a loop. Its body may hold Op("break") and Op("continue")."""

    test: Condition | None
    """None always holds."""
    most: int | None = None
    """A limit on the rounds."""
    is_for: bool = False
    """Whether the limit is written as a `for`, or else as a counter."""
    kind = "repeat"

    @property
    def bits(self):
        return self.test.bits if self.test else ()


class If(NamedTuple):
    """The condition is read once, before either branch runs."""

    condition: Condition
    then: tuple
    otherwise: tuple = ()


def operations(body):
    """Every Op, those inside branches too."""
    for statement in body:
        if isinstance(statement, If):
            yield from operations((*statement.then, *statement.otherwise))
        else:
            yield statement


def map_operations(body, rewrite):
    """The body with each Op replaced by the list of statements that `rewrite` gives for it."""
    result = []
    for statement in body:
        if isinstance(statement, If):
            branches = (map_operations(branch, rewrite) for branch in (statement.then, statement.otherwise))
            result.append(If(statement.condition, *branches))
        else:
            result += rewrite(statement)
    return tuple(result)


@lru_cache(maxsize=4096)
def _compiled(expression):
    return compile(expression, "<angle>", "eval")


def angle_value(angle, values=None):
    """With a value that is a Fraction, the angle is worked out in many digits, and then reduced."""
    if isinstance(angle, str) and Fraction in map(type, (values or {}).values()):
        with mpmath.workdps(60):
            names = {name: mpmath.mpmathify(value) for name, value in values.items()}
            spelled = re.sub(r"(?<![\w.])[\d.]+(e-?\d+)?", r"mpf('\g<0>')", angle)
            value = eval(spelled, {"__builtins__": {}, "pi": +mpmath.pi, "mpf": mpmath.mpf}, names)
            return float(value % (4 * mpmath.pi))
    if isinstance(angle, str):
        return float(eval(_compiled(angle), {"__builtins__": {}, "pi": math.pi}, values or {}))
    return angle


def members(registers):
    """The (register, index) of each qubit or bit."""
    return [(name, index) for name, size in registers for index in range(size)]


@dataclass(frozen=True)
class Program:
    qregs: tuple
    cregs: tuple
    body: tuple

    @property
    def qubit_count(self):
        return sum(size for _, size in self.qregs)

    @property
    def bit_count(self):
        return sum(size for _, size in self.cregs)

    @property
    def parameters(self):
        text = " ".join(str(angle) for op in operations(self.body) for angle in op.angles)
        return sorted(set(re.findall(r"(?<![\w.])[a-z]\w*", text)) - {"pi"})

    @property
    def is_pure(self):
        return all(op.is_gate for op in operations(self.body))

    def with_body(self, body):
        return replace(self, body=tuple(body))

    def register_of(self, bits):
        """The name of the register that is made of exactly these bits, or None."""
        places = members(self.cregs)
        chosen = [places[bit] for bit in bits]
        return next((name for name, size in self.cregs if chosen == members([(name, size)])), None)

    def fits_qasm2(self):
        plain = all(not op.controls and op.name != "gphase" for op in operations(self.body))
        branches = [statement for statement in self.body if isinstance(statement, If)]
        return plain and not self.parameters and all(map(self._is_qasm2_if, branches))

    def _is_qasm2_if(self, branch):
        on_register = branch.condition.kind == "number" and self.register_of(branch.condition.bits)
        one_operation = len(branch.then) == 1 and isinstance(branch.then[0], Op) and not branch.otherwise
        return bool(on_register and one_operation)

    def qasm(self, version=3):
        if version == 2 and not self.fits_qasm2():
            raise ValueError("this program needs OpenQASM 3")
        writer = _Writer(self, version)
        return "\n".join([*writer.declarations(), *writer.lines(self.body)]) + "\n"


def program(qubits, body, bits=0):
    return Program((("q", qubits),), (("c", bits),) if bits else (), tuple(body))


class _Writer:
    def __init__(self, source, version):
        self.source = source
        self.version = version
        self.loops = 0
        self.qubits = [f"{name}[{index}]" for name, index in members(source.qregs)]
        self.bits = [f"{name}[{index}]" for name, index in members(source.cregs)]

    def declarations(self):
        if self.version == 2:
            yield from ("OPENQASM 2.0;", 'include "qelib1.inc";')
            yield from (f"qreg {name}[{size}];" for name, size in self.source.qregs)
            yield from (f"creg {name}[{size}];" for name, size in self.source.cregs)
        else:
            yield from ("OPENQASM 3.0;", 'include "stdgates.inc";')
            yield from (f"input float[64] {name};" for name in self.source.parameters)
            yield from (f"qubit[{size}] {name};" for name, size in self.source.qregs)
            yield from (f"bit[{size}] {name};" for name, size in self.source.cregs)

    def lines(self, body):
        for statement in body:
            if isinstance(statement, Op):
                yield self.operation(statement)
            elif statement.condition.kind == "repeat":
                yield from self.loop(*statement.condition, statement.then)
            elif self.version == 2:
                yield f"if ({self.condition(statement.condition)}) {self.operation(statement.then[0])}"
            else:
                yield f"if ({self.condition(statement.condition)}) {{"
                yield from (f"  {line}" for line in self.lines(statement.then))
                if statement.otherwise:
                    yield "} else {"
                    yield from (f"  {line}" for line in self.lines(statement.otherwise))
                yield "}"

    def loop(self, test, most, is_for, body):
        self.loops += 1
        holds, counter = self.condition(test) if test else "true", f"n{self.loops}"
        if most is None:
            yield f"while ({holds}) {{"
        elif is_for:
            yield f"for int {counter} in [1:{most}] {{ if (!({holds})) break;"
        else:
            yield f"uint[8] {counter} = 0; while (({holds}) && {counter} < {most}) {{ {counter} += 1;"
        yield from (f"  {line}" for line in self.lines(body))
        yield "}"

    def condition(self, condition):
        kind, bits, value = condition
        if kind == "number" and (register := self.source.register_of(bits)):
            return f"{register} == {value}"
        if kind == "number" and len(bits) > 1:
            raise ValueError("a number is one bit or a whole register")
        parity = " ^ ".join(self.bits[bit] for bit in bits)
        if value:
            return parity
        return f"!{parity}" if len(bits) == 1 else f"!({parity})"

    def operation(self, op):
        qubits = ", ".join(self.qubits[qubit] for qubit in op.qubits)
        if op.name == "measure":
            bit = self.bits[op.bit]
            return f"measure {qubits} -> {bit};" if self.version == 2 else f"{bit} = measure {qubits};"
        name = "U" if op.name == "u" and self.version == 3 else op.name
        modifiers = "".join("ctrl @ " if value else "negctrl @ " for value in op.controls)
        angles = f"({', '.join(map(str, op.angles))})" if op.angles else ""
        return f"{modifiers}{name}{angles} {qubits}".rstrip() + ";"
