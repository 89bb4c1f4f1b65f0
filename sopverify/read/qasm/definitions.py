"""The gates and subroutines that a file defines."""

from __future__ import annotations

import re

from sopverify.circuit.angle import Angle
from sopverify.circuit.model import Operation
from sopverify.read import limits
from sopverify.read.qasm import nodes
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal

_CALL = r"(?:pow\(-?([0-9]{1,20})\)\s*@\s*)?(?<![\w$])([^\W\d]\w*)(?=\s*\(|\s+[^\W\d])"
_LEADING_NAME = r"\s*+(\w*+)[^;]*+;"


class Definition:
    def __init__(self, source: Source, number: int, size: int) -> None:
        self.source = source
        self.number = number
        """How many definitions came before."""
        self.size = size
        """About how many statements a call runs, judged by the names in the body."""


class DefinedGate(Definition):
    def __init__(self, source: Source, number: int, size: int, node: nodes.GateDefinition) -> None:
        super().__init__(source, number, size)
        self.node = node
        self.angle_count = len(node.parameters)
        self.qubit_count = len(node.qubits)
        self.expansions: dict[tuple[Angle, ...], list[Operation]] = {}

    def ignores(self, position: int) -> bool:
        """Whether the body never names the parameter at this position."""
        body = self.node.body
        if body is None:
            return False
        return self.node.parameters[position] not in re.findall(
            r"\w+", self.source.code[body.start : body.end]
        )

    @property
    def words(self) -> list[str]:
        body = self.node.body or nodes.Compound(())
        return [*self.node.parameters, *self.node.qubits, *self.source.code[body.start : body.end].split()]


class Subroutine(Definition):
    def __init__(self, source: Source, number: int, size: int, node: nodes.SubroutineDefinition) -> None:
        super().__init__(source, number, size)
        self.node = node


class Definitions:
    """Gates, subroutines and registers have separate names, because exporters let them clash."""

    def __init__(self) -> None:
        self.gates: dict[str, list[DefinedGate]] = {}
        """A name may be defined once for each number of angles and qubits."""
        self.subroutines: dict[str, Subroutine] = {}
        self.can_mutate = False
        """Whether some subroutine has a mutable argument."""
        self._sizes: dict[str, int] = {}
        self._largest_gate = 0
        self._count = 0

    def add_gate(self, node: nodes.GateDefinition, source: Source) -> None:
        formals = node.parameters + node.qubits
        if len(set(formals)) < len(formals):
            raise Refusal(f"'{node.name}' has two arguments of one name", "Rename one of them.", node.name)
        if not {"pi", "π"}.isdisjoint(formals):
            raise Refusal("an argument cannot be called pi", "Rename it.", "pi")
        gate = DefinedGate(source, self._count, self._size(node.name, node.body, source), node)
        for earlier in self.gates.setdefault(node.name, []):
            if (earlier.angle_count, earlier.qubit_count) == (gate.angle_count, gate.qubit_count):
                if earlier.words == gate.words:
                    return
                raise Refusal(
                    f"the gate '{node.name}' is already defined", "Rename one of the two.", node.name
                )
        self.gates[node.name].append(gate)
        self._largest_gate = max(self._largest_gate, gate.size)

    def add_subroutine(self, node: nodes.SubroutineDefinition, source: Source) -> None:
        if node.name in self.subroutines:
            raise Refusal(f"'{node.name}' is already defined", "Rename one of the two.", node.name)
        size = self._size(node.name, node.body, source)
        self.can_mutate |= any(parameter.type.kind == "mutable" for parameter in node.parameters)
        self.subroutines[node.name] = Subroutine(source, self._count, size, node)

    def _size(self, name: str, body: nodes.Compound | None, source: Source) -> int:
        """Counts a new definition. Its size lets a call that is far too long be refused before it starts."""
        text = source.code[body.start : body.end] if body else ""
        named = [(self._sizes.get(word, 0), int(power or 1)) for power, word in re.findall(_CALL, text)]
        # The power of one rotation is still one rotation.
        calls = [size * power if size > 1 else 1 for size, power in named if size]
        size = min(max(1, text.count(";") - len(calls) + sum(calls)), limits.OPERATIONS.most + 1)
        self._sizes[name] = min(size, self._sizes.get(name, size))
        self._count += 1
        return size

    def size_of_long_run(self, code: str, start: int, end: int) -> int:
        """The sizes of the gates that some flat statements call, added up; 0 if they are surely few."""
        if (
            self._largest_gate < 2
            or self._largest_gate * code.count(";", start, end) <= limits.OPERATIONS.most
        ):
            return 0
        names = (match[1] for match in re.compile(_LEADING_NAME).finditer(code, start, end))
        return sum(self._sizes[name] for name in names if name in self.gates)

    def gates_around(
        self, name: str, caller: Definition | None
    ) -> tuple[list[DefinedGate], list[DefinedGate]]:
        """The gates of this name that stand before the caller, and those that stand after it."""
        gates = self.gates.get(name, [])
        if caller is None or not gates:
            return gates, []
        return [g for g in gates if g.number < caller.number], [g for g in gates if g.number > caller.number]
