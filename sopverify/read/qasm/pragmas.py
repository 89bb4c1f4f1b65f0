"""Pragmas. The specification lets a reader skip them, but some of Braket's are operations."""

from __future__ import annotations

import re

from sopverify.circuit.model import ResultType
from sopverify.errors import InputError
from sopverify.read import modifiers
from sopverify.read.classical.values import RegisterSlice
from sopverify.read.qasm.definitions import Definitions
from sopverify.read.qasm.evaluator import Evaluator
from sopverify.read.qasm.expression_parser import ExpressionParser
from sopverify.read.qasm.source import Source
from sopverify.read.refusal import Refusal

_UNITARY = r"braket\s+unitary\s*\(\s*\[(.*)\]\s*\)(.*)"
_ROW = r"\[([^\[\]]*)\]"
_FORM = "Write '#pragma braket unitary([[0, 1.0], [1.0, 0]]) q[0]'."
_RESULT = r"braket\s+result\s+(\w+)(.*?);?"
_OPERAND = r"\$[0-9]+|(?<![\w.])[^\W\d]\w*(?:\s*\[[^\[\]]*\])?"
_LONGEST_NAME = 60


class Pragmas:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._builder = evaluator.builder
        self._ignored_words: dict[str, int] = {}
        """Each with its line."""

    def run(self, text: str) -> None:
        words = re.findall(r"\$?\w+", text)
        if words[:2] == ["braket", "unitary"]:
            _apply_unitary(text, self._evaluator)
        elif words[:2] == ["braket", "noise"]:
            raise Refusal("noise is not supported", "Remove the noise to check the ideal circuit.", "noise")
        elif result := re.fullmatch(_RESULT, text):
            factors = tuple(map(self._factor, result[2].split("@")))
            self._builder.effects += 1
            self._builder.circuit.results.append(ResultType(result[1], factors, self._builder.line))
        elif words != ["braket", "verbatim"]:
            if any(_names_qubits(word, self._evaluator) for word in words):
                raise Refusal(
                    "this pragma is not known, and it names qubits, so it may be an operation",
                    "Remove it if it does not change what the circuit does.",
                )
            self._ignored_words.update(dict.fromkeys(words[1:], self._builder.line))
            name = "".join(text.split()[:1])[:_LONGEST_NAME]
            self._builder.warn(
                f"the pragma '{name}' is not known, and is ignored; remove it if that is right"
            )

    def _factor(self, text: str) -> tuple[str, tuple[int, ...]]:
        """Takes the qubits out of the text, so that it compares alike however they are named."""
        qubits: list[int] = []

        def take(match: re.Match[str]) -> str:
            word = re.split(r"[\s\[]", match[0])[0]
            if not _names_qubits(word, self._evaluator):
                return "" if word == "all" else match[0]
            qubits.extend(_qubits_in(match[0], self._evaluator, "result"))
            return ""

        return "".join(re.sub(_OPERAND, take, text).split()).rstrip(",").removesuffix("()"), tuple(qubits)

    def finish(self, definitions: Definitions) -> None:
        """QDK has pragmas that name a subroutine to call around each box."""
        for word, line in self._ignored_words.items():
            subroutine = definitions.subroutines.get(word)
            if subroutine and subroutine.node.body.parts:
                self._builder.line = line
                raise Refusal(
                    f"this pragma is not known, and it names the subroutine '{word}', so it may call it",
                    "Write out the calls, and remove the pragma.",
                    word,
                )


def _qubits_in(text: str, evaluator: Evaluator, what: str) -> list[int]:
    refusal = Refusal(f"cannot read the qubits of this {what}", "Write them as in 'q[0], q[1]'.")
    try:
        parser = ExpressionParser(Source.of_fragment(text, 3), 0, 0)
        operands = parser.listed(parser.operand, "")
    except InputError:
        raise refusal from None
    if parser.text not in ("", ";"):
        raise refusal
    return [qubit for operand in operands for qubit in evaluator.qubits(operand).indices]


def _names_qubits(word: str, evaluator: Evaluator) -> bool:
    symbols = [scope.symbols.get(word) for scope in evaluator.scope.chain()]
    return word[0] == "$" or any(
        isinstance(symbol, RegisterSlice) and symbol.is_quantum for symbol in symbols
    )


def _apply_unitary(text: str, evaluator: Evaluator) -> None:
    from sopverify.read import unitaries

    match = re.fullmatch(_UNITARY, text)
    if match is None or re.sub(_ROW, "", match[1]).strip(", \t"):
        raise Refusal("cannot read this unitary", _FORM)
    try:
        rows = [[_complex(entry) for entry in row.split(",")] for row in re.findall(_ROW, match[1])]
    except ValueError:
        raise Refusal("cannot read this unitary", _FORM) from None
    qubits = _qubits_in(match[2], evaluator, "unitary")
    if len(set(qubits)) < len(qubits) or len(set(map(len, rows))) != 1:
        raise Refusal("this unitary needs a square matrix, and then distinct qubits", _FORM)
    evaluator.builder.extend(modifiers.placed(unitaries.decomposed(rows, len(qubits)), qubits))
    evaluator.builder.note_rounding("a gate that is given by its matrix")


def _complex(entry: str) -> complex:
    return complex(re.sub(r"\s*([-+])\s*", r"\1", entry).replace("+-", "-").replace("im", "j"))
