"""The medium of OpenQASM 2 and 3. A step's form is its text, in the pieces between its wires."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence

from sopverify.circuit.model import Circuit
from sopverify.problem.wire_lists import Kind
from sopverify.read.decoding import read_decoded
from sopverify.read.qasm.source import Source
from sopverify.report.witness_program import circuit_program
from sopverify.shrink.sketch import Sketch, SketchItem, Wire, plainer_angles, value_of_angle
from sopverify.shrink.statements import NAME, branch_in, call_in, inlined, statements_of
from sopverify.structs import NamedTuple

_PHYSICAL = "$"
_LIBRARIES = ("qelib1.inc", "stdgates.inc")
_INCLUDE = re.compile(r"""include\s*["'](.*)["']\s*;""")
_REGISTER = re.compile(rf"(?:output\s+)?(qreg|creg|qubit|bit)\b\s*(?:\[\s*\d+\s*\]\s*)?({NAME})[\s\d\[\]]*;")
_DEFINED = re.compile(rf"(?:gate|opaque|def)\s+({NAME})|(?:const|input)\b[^=]*?\b({NAME})\s*[=;]")
_ALWAYS_KEPT = re.compile(r"(?:include|qreg|qubit)\b")
_REFERENCE = re.compile(rf"\$(\d+)|\b({NAME})(?:\s*\[\s*(\d+)\s*\])?")
_SIZE = re.compile(r"\[\s*(\d+)\s*\]")
_CONTROLS = re.compile(r"(?:neg)?ctrl\s*\(\s*(\d+)\s*\)")
_BEYOND_GATES = re.compile(r"\b(?:for|def|let|const|switch|int|uint|bool|array)\b|\b(?:float|angle)\b[^;]*=")


class _Declaration(NamedTuple):
    name: str
    """Empty for one that stays even if nothing names it."""
    text: str


class InQasm:
    def __init__(self, circuit: Circuit) -> None:
        source = Source(circuit.name, circuit.source)
        self._version = source.version
        self._header = source.preamble.strip() if circuit.layout else source.code[: source.start].strip()
        self._declarations: list[_Declaration] = []
        self._registers: dict[str, list[Wire]] = {}
        self._scalars: set[str] = set()
        if not circuit.qubit_registers:
            self._registers[_PHYSICAL] = [Wire("qubit", _PHYSICAL, k) for k in range(circuit.qubit_count)]
        steps = [self._step(text, line) for line, text in _with_includes(source) if not self._declares(text)]
        self.whole = Sketch(tuple(steps), tuple(wire for wires in self._registers.values() for wire in wires))

    def _declares(self, statement: str) -> bool:
        if register := _REGISTER.fullmatch(statement):
            name, size = register[2], _SIZE.search(statement)
            kind: Kind = "qubit" if register[1].startswith("q") else "classical"
            self._registers[name] = [Wire(kind, name, k) for k in range(int(size[1]) if size else 1)]
            if not size:
                self._scalars.add(name)
        elif defined := _DEFINED.match(statement):
            name = defined[1] or defined[2]
        elif _ALWAYS_KEPT.match(statement):
            name = ""
        else:
            return False
        self._declarations.append(_Declaration(name, statement))
        return True

    def _step(self, text: str, line: int) -> SketchItem:
        pieces, wires, implied, end = [], [], [], 0
        for match in _REFERENCE.finditer(text):
            name, index = match[2] or _PHYSICAL, match[1] or match[3]
            register = self._registers.get(name, [])
            if name in self._scalars or (index and int(index) < len(register)):
                pieces.append(text[end : match.start()])
                wires.append(register[0 if name in self._scalars else int(index)])
                end = match.end()
            else:
                implied += register
        return SketchItem((*pieces, text[end:]), tuple(wires), line, tuple(implied))

    def _name(self, wire: Wire, position: int) -> str:
        if wire.register == _PHYSICAL:
            return f"${position}"
        return wire.register if wire.register in self._scalars else f"{wire.register}[{position}]"

    def _text(self, step: SketchItem, positions: Mapping[Wire, int] | None = None) -> str:
        names = [self._name(wire, positions[wire] if positions else wire.position) for wire in step.wires]
        return "".join(piece + name for piece, name in zip(step.form, [*names, ""], strict=True))

    def written(self, sketch: Sketch) -> str:
        registers = sketch.registers
        positions = {wire: k for wires in registers.values() for k, wire in enumerate(wires)}
        body = "".join(self._text(step, positions) + "\n" for step in sketch.steps)
        lines, needed = [self._header], self._needed_by(body)
        for name, text in self._declarations:
            if name in registers:
                lines.append(_SIZE.sub(f"[{len(registers[name])}]", text))
            elif not name or (name in needed and name not in self._registers):
                lines.append(text)
        return "".join(line + "\n" for line in lines if line) + body

    def _needed_by(self, body: str) -> set[str]:
        """The names in it, and in their declarations. Some exporters use a gate before they define it."""
        needed, new = set[str](), {"", *re.findall(NAME, body)}
        while new:
            needed |= new
            texts = (text for name, text in self._declarations if name in new)
            new = set(re.findall(NAME, " ".join(texts))) - needed
        return needed

    def parts(self, step: SketchItem, sketch: Sketch) -> Iterator[Sequence[SketchItem]]:
        for statements in self._parts(self._text(step), sketch):
            steps = [self._step(statement, step.line) for statement in statements]
            if set(sketch.wires).issuperset(wire for part in steps for wire in part.wires):
                yield steps

    def _parts(self, text: str, sketch: Sketch) -> Iterator[Sequence[str]]:
        if branch := branch_in(text, self._version):
            head, then, otherwise = branch
            yield from filter(None, (then, otherwise))
            if len(then) + len(otherwise) > 1:
                halves = [f"{head} {{ {one} }}" for one in then]
                yield halves + [f"{head} {{ }} else {{ {one} }}" for one in otherwise]
            elif then:
                guarded = f"{head} {{ {{}} }}" if self._version == 3 else f"{head} {{}}"
                yield from (
                    [guarded.replace("{}", one) for one in way] for way in self._parts(then[0], sketch)
                )
        elif broadcast := self._broadcast(text, sketch):
            yield broadcast
        elif call := call_in(text):
            if (controls := _CONTROLS.match(call.modifiers)) and int(controls[1]) > 1:
                fewer = call.modifiers.replace(controls[1], str(int(controls[1]) - 1), 1)
                yield [str(call._replace(modifiers=fewer, operands=call.operands[1:]))]
            definition = next((text for name, text in self._declarations if name == call.name), "")
            if body := inlined(call, definition, self._version):
                yield body

    def _broadcast(self, text: str, sketch: Sketch) -> list[str]:
        """A statement on whole registers, as one for each index."""
        registers = {name: wires for name, wires in sketch.registers.items() if name not in self._scalars}
        whole = re.compile(rf"(?<![\w\[])(?:{'|'.join(map(re.escape, registers))})(?=\s*(?:[,;=]|->))")
        sizes = {len(registers[name]) for name in whole.findall(text) if name}
        if len(sizes) != 1 or "{" in text:
            return []

        def at(index: int) -> str:
            return whole.sub(lambda name: f"{name[0]}[{registers[name[0]][index].position}]", text)

        return [at(index) for index in range(sizes.pop())]

    def plainer(self, step: SketchItem) -> Iterator[SketchItem]:
        text = self._text(step)
        branch = branch_in(text, self._version)
        inner = branch.then[0] if branch and len(branch.then) == 1 else text
        if call := call_in(inner):
            for k, angle in enumerate(call.angles):
                for plain, _ in plainer_angles(value_of_angle(angle)):
                    changed = call._replace(angles=[*call.angles[:k], plain, *call.angles[k + 1 :]])
                    yield self._step(text.replace(inner, str(changed)), step.line)


def flattened(circuit: Circuit) -> str | None:
    """Plain OpenQASM 3 for a circuit with loops, subroutines or variables, or one that Qiskit refuses."""
    source = Source(circuit.name, circuit.source)
    is_program = source.version == 3 and _BEYOND_GATES.search(source.code)
    is_wanted = not circuit.parameters and (is_program or _is_refused_by_qiskit(source))
    return circuit_program(circuit) if is_wanted else None


def _is_refused_by_qiskit(source: Source) -> bool:
    from qiskit import QuantumCircuit, qasm3

    try:
        (QuantumCircuit.from_qasm_str if source.version == 2 else qasm3.loads)(source.text)
    except ImportError:  # Its reader of OpenQASM 3 is a package of its own.
        return False
    except Exception:
        return True
    return False


def _with_includes(source: Source) -> Iterator[tuple[int, str]]:
    """The user's own include files are written out, so that the result stands alone."""
    for line, text in statements_of(source):
        name = match[1] if (match := _INCLUDE.fullmatch(text)) else ""
        path = os.path.join(os.path.dirname(source.name), name)
        if name and name not in _LIBRARIES and os.path.isfile(path):
            included = Source(path, read_decoded(path), source.version)
            yield from ((line, inner) for _, inner in _with_includes(included))
        else:
            yield line, text
