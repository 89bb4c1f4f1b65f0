"""The syntax tree that the interpreter runs."""

from __future__ import annotations

from typing import TypeAlias, dataclass_transform

from sopverify.read.classical.values import Value


@dataclass_transform(eq_default=False)
class Node:
    """Its fields are given in order, never by name.

    Named tuples or dataclasses would take longer to define than a small file takes to read.
    """

    def __init__(self, *fields: object) -> None:
        self.__dict__.update(zip(self.__annotations__, fields))  # noqa: B905 (the keyword is slow)


class Literal(Node):
    value: Value


class Name(Node):
    """An identifier, or a physical qubit such as `$3`. As an angle, also a label such as `0.5j` or `+`."""

    name: str


class Unary(Node):
    symbol: str
    operand: Expression


class OperatorChain(Node):
    """Binary operators applied from left to right. A long sum is one chain, not a deep tree."""

    first: Expression
    rest: tuple[tuple[str, Expression], ...]


class Call(Node):
    name: str
    arguments: tuple[Expression, ...]


class TypeName(Node):
    kind: str
    width: Expression | None = None
    shape: tuple[Expression, ...] = ()


class Cast(Node):
    type: TypeName
    operand: Expression


class Range(Node):
    """`start:step:stop`, which includes the stop."""

    start: Expression | None
    step: Expression | None
    stop: Expression | None


class Listing(Node):
    """`{a, b, c}`: an index set, the values of a loop, or an array."""

    elements: tuple[Expression, ...]


class Index(Node):
    subject: Expression
    indices: tuple[Expression | Range, ...]


class Measurement(Node):
    qubits: Expression
    name: str = "measure"


Expression: TypeAlias = Literal | Name | Unary | OperatorChain | Call | Cast | Listing | Index | Measurement


class Modifier(Node):
    kind: str
    argument: Expression | None


class GateCall(Node):
    """With no operands, this may also be the call of a subroutine."""

    modifiers: tuple[Modifier, ...]
    name: str
    arguments: tuple[Expression, ...]
    operands: tuple[Expression, ...]


class Reset(Node):
    qubits: Expression


class Idle(Node):
    """A barrier or a delay."""

    operands: tuple[Expression, ...]


class Assignment(Node):
    target: Expression | None
    value: Expression


class Declaration(Node):
    type: TypeName
    name: str
    value: Expression | None = None
    qualifier: str = ""
    """One of const, input and output, or nothing."""


class Alias(Node):
    name: str
    value: Expression


class GateDefinition(Node):
    name: str
    parameters: tuple[str, ...]
    qubits: tuple[str, ...]
    body: Compound | None
    """None for an opaque gate."""


class Parameter(Node):
    type: TypeName
    name: str


class SubroutineDefinition(Node):
    name: str
    parameters: tuple[Parameter, ...]
    result: TypeName | None
    body: Compound


class If(Node):
    text: str
    """The condition as it is written."""
    condition: Expression
    then: Compound
    otherwise: Compound | None


class For(Node):
    variable: Parameter
    items: Expression | Range
    body: Compound


class While(Node):
    condition: Expression
    body: Compound


class Switch(Node):
    subject: Expression
    cases: tuple[tuple[tuple[Expression, ...], Compound], ...]
    default: Compound | None


class Jump(Node):
    keyword: str
    value: Expression | None = None


class Include(Node):
    path: str


class Pragma(Node):
    text: str


class Placed(Node):
    offset: int
    line: int
    statement: Statement


class FlatRun(Node):
    """Statements with no braces, each ended by a semicolon. They are parsed only if need be."""

    start: int
    end: int
    line: int


class Compound(Node):
    """Statements in braces, or the one that stands for them."""

    parts: tuple[Placed | FlatRun, ...]
    start: int = 0
    end: int = 0


Statement: TypeAlias = (
    GateCall
    | Reset
    | Idle
    | Assignment
    | Declaration
    | Alias
    | GateDefinition
    | SubroutineDefinition
    | If
    | For
    | While
    | Switch
    | Jump
    | Include
    | Pragma
    | Compound
)
