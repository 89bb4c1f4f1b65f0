"""A file and the command that compiles it. Candidates have the file's name and format."""

from __future__ import annotations

import io
import os
import re
import shutil
from pathlib import Path
from typing import Any

from sopverify.api.work import Unread
from sopverify.batch.compiler import Compiler
from sopverify.batch.copies import place_under, unpack, with_includes
from sopverify.batch.discovery import SUFFIXES
from sopverify.batch.pair import BatchPair
from sopverify.circuit.model import Circuit
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.decoding import name_of, read_bytes
from sopverify.read.files import read_file
from sopverify.read.layout import read_layout
from sopverify.report.witness_program import circuit_program
from sopverify.shrink.in_lines import InLines
from sopverify.shrink.in_qasm import InQasm, flattened
from sopverify.shrink.judge import Compiled
from sopverify.shrink.sketch import Medium, Recoded
from sopverify.structs import replace
from sopverify.worker.process import Worker

_QASM_SUFFIXES = (".qasm", ".qasm2", ".qasm3")
_QPY_MARK = b"QISKIT"


class OfFile:
    def __init__(self, path: str, output: str, compiler: Compiler, worker: Worker, scratch: str) -> None:
        """An `output` that is named as OpenQASM gets that, whatever the format of the file."""
        self._name, self._compiler, self._worker = name_of(path), compiler, worker
        self._folder = Path(scratch, "compiled")
        self.original = read_bytes(path)
        source, inputs = os.path.abspath("input.qasm" if path == "-" else path), Path(scratch, "input")
        self.included = {p: text for p, text in with_includes([source]).items() if p != source}
        unpack(self.included, inputs)
        self._candidate = place_under(inputs, source)
        self._is_qasm = _suffix(source) in _QASM_SUFFIXES and not self.original.startswith(_QPY_MARK)
        self._is_qasm |= bool(re.search(rb"^\s*OPENQASM\b", self.original, re.MULTILINE))
        if _suffix(output) in _QASM_SUFFIXES and not self._is_qasm:
            if (circuit := self.read(self.original)).parameters:
                remedy = "Give the output the suffix of the input."
                raise InputError(
                    "a circuit with free parameters cannot change its format", remedy, self._name
                )
            self.original = circuit_program(circuit).encode()
            self._candidate, self._is_qasm = self._candidate.with_suffix(_suffix(output)), True
        elif _suffix(output) in set(SUFFIXES) - {*_QASM_SUFFIXES, _suffix(source)}:
            remedy = "Give it the suffix of the input, or .qasm."
            raise InputError("the small circuit cannot be written in this format", remedy, output)

    def read(self, written: bytes) -> Circuit:
        self._candidate.write_bytes(written)
        try:
            return replace(read_file(str(self._candidate)), name=self._name)
        except InputError as error:
            raise self._in_users_terms(error) from None

    def compiled(self, written: bytes, seconds: float) -> Compiled:
        # Old output must never stand in for a failed compilation.
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir()
        self._candidate.write_bytes(written)
        pair = BatchPair(self._name, str(self._candidate), "", Options(timeout=seconds))
        try:
            pair = self._compiler.compiled(self._worker, pair, self._folder)
        except InputError as error:
            raise self._in_users_terms(error) from None
        layout = read_layout(pair.layout_file) if pair.layout_file else None
        return Compiled(Unread(pair.b), layout, f"{self._name} (compiled)")

    def _in_users_terms(self, error: InputError) -> InputError:
        error.file = self._name if error.file == str(self._candidate) else error.file
        return error

    def medium(self, written: bytes, circuit: Circuit) -> Medium[bytes]:
        if written.startswith(_QPY_MARK):
            return _in_qpy(written)
        if not self._is_qasm:
            return Recoded(InLines(circuit), str.encode)
        return Recoded(InQasm(replace(circuit, name=str(self._candidate))), str.encode)

    def flattened(self, circuit: Circuit) -> bytes | None:
        text = flattened(circuit) if self._is_qasm else None
        return text.encode() if text else None


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _in_qpy(data: bytes) -> Medium[bytes]:
    from qiskit import qpy

    from sopverify.shrink.in_qiskit import InQiskit

    def dumped(circuit: Any) -> bytes:
        stream = io.BytesIO()
        qpy.dump(circuit, stream)
        return stream.getvalue()

    return Recoded(InQiskit(qpy.load(io.BytesIO(data))[0]), dumped)
