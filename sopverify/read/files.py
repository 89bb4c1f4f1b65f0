"""Opens the files that users name. A format is a module with a reader, and a line in FORMATS."""

from __future__ import annotations

import os
import re
from importlib import import_module
from typing import TYPE_CHECKING

from sopverify.circuit.model import Circuit, Layout
from sopverify.errors import InputError
from sopverify.read.builder import Builder, room_to_build
from sopverify.read.decoding import Path, decode, name_of, normalised, read_bytes
from sopverify.read.labels import exported_labels
from sopverify.read.qasm.interpreter import Interpreter
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal
from sopverify.structs import NamedTuple

if TYPE_CHECKING:
    from sopverify.calculus.term import Term


class Format(NamedTuple):
    reader: str
    """`module:function` within sopverify, imported on first use. It takes the content and the file's name."""
    suffixes: tuple[str, ...]
    start: str = ""
    """A pattern for how such a text starts, after any `#` comments, and no text of another format does."""
    mark: bytes = b""
    """The first bytes of a binary format. Its reader gets bytes; the others get text."""

    def read(self, content: str | bytes, name: str) -> Circuit | Term:
        module, function = self.reader.split(":")
        source: Circuit | Term = getattr(import_module(f"sopverify.{module}"), function)(content, name)
        return source


_QASM = Format("read.files:read_text", (".qasm", ".qasm2", ".qasm3"))
_TERM = Format("calculus.term:parse_term", (".sop",), r"sop\s+[0-9]")
_DIAGRAM = Format("zh.pyzx_json:term_from_json", (".zh.json",), r'\{\s*"')
_STIM_START = (
    r"(?!OPENQASM)[A-Z][A-Z_0-9]*+(?:\([-+0-9., e]*+\))?(?:[ \t]++!?[XYZ]?[0-9][^;|\n]*+|(?<=TICK))(?:\n|\Z)"
)

FORMATS = (
    _QASM,
    Format("read.qiskit_qpy:from_qpy", (".qpy",), mark=b"QISKIT"),
    _TERM,
    _DIAGRAM,
    Format("read.formats.stim_circuit:read_stim", (".stim",), _STIM_START),
    Format("read.formats.dotqc:read_qc", (".qc",), r"\.v\s"),
    Format("read.formats.revlib:read_real", (".real",), r"\.(?:version|numvars|variables)\s"),
    Format("read.formats.quipper:read_quipper", (".quipper",), "Inputs:"),
)

_COMMENTS = r"(?:\s*+#.*+)*+\s*+"
_NOT_READ = {
    ".quil": "Convert it to OpenQASM.",
    ".py": "Write the circuit out as OpenQASM or QPY, or pass the object to sopverify.compare.",
}


def read_file(path: Path) -> Circuit:
    """Reads a circuit in any format; `-` is standard input."""
    source = read_source(path)
    if not isinstance(source, Circuit):
        raise InputError("this is a term or a diagram, not a circuit", "Give OpenQASM or QPY.", name_of(path))
    return source


def read_source(path: Path) -> Circuit | Term:
    """Reads a circuit, a term file or a ZH diagram. The content can tell which, so a pipe works too."""
    name, data = name_of(path), read_bytes(path)
    for binary in FORMATS:
        if binary.mark and data.startswith(binary.mark):
            return binary.read(data, name)
    text = decode(data, name)
    del data
    return _format_of(text, name).read(text, name)


def _format_of(text: str, name: str) -> Format:
    """The suffix decides, unless the text is plainly OpenQASM or JSON. With no suffix, its start does."""
    suffix = os.path.splitext(name)[1].lower()
    named = next((known for known in FORMATS if suffix in known.suffixes and not known.mark), None)
    if named is not _TERM and re.match(rf"\s*{_DIAGRAM.start}", text):
        return _DIAGRAM
    if named:
        return _QASM if re.match(r"(?:\s*+//.*+)*+\s*+OPENQASM\b", text) else named
    for known in FORMATS:
        if known.start and re.match(f"{_COMMENTS}(?:{known.start})", text):
            return known
    if ";" not in text and "|" in text:
        return _TERM
    if suffix in _NOT_READ and "OPENQASM" not in text:
        raise InputError(f"{suffix} files are not read", _NOT_READ[suffix], name)
    return _QASM


def read_text(text: str, name: str = "<text>") -> Circuit:
    """Reads OpenQASM 2 or 3. Include files are looked for beside `name`."""
    source = Source(name, normalised(text))
    builder = Builder(name)
    with room_to_build():
        Interpreter(builder, source).run_file()
    circuit = builder.circuit
    circuit.source = source.text
    if not circuit.qubit_count:
        cause = "the file has no qubits" if source.text.strip() else "the file is empty"
        raise InputError(cause, "It may have been cut off. Check the step that wrote it.", name)
    if not circuit.operations:
        builder.line = 0
        builder.warn("the circuit has no operations; if it should have, the file was cut off")
    if "//" in source.preamble:
        circuit.layout = _layout_in_comments(source, circuit.qubit_count)
        circuit.qubit_labels = exported_labels(source.text, circuit.qubit_count)
    return circuit


def _layout_in_comments(source: Source, qubit_count: int) -> Layout | None:
    from sopverify.read.mqt_layout import mqt_layout

    try:
        return mqt_layout(source.preamble, qubit_count)
    except Refusal as refusal:
        raise source.error(max(0, source.text.find(refusal.word)), refusal.cause, refusal.remedy) from None
