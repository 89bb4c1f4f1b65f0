"""The limits on what is read. docs/formats.md lists them."""

from __future__ import annotations

from sopverify.read.refusal import Refusal
from sopverify.structs import NamedTuple


class Limit(NamedTuple):
    most: int
    what: str
    remedy: str

    def check(self, amount: int) -> None:
        if amount > self.most:
            raise self.refusal()

    def refusal(self) -> Refusal:
        return Refusal(f"over the limit of {self.most:,} {self.what}", self.remedy)


_SMALLER = "Check the sizes here, or verify the circuit in parts."

FILE_BYTES = Limit(1 << 30, "bytes in a file", "Verify the circuit in parts.")
QUBITS = Limit(1_000_000, "qubits", _SMALLER)
BITS = Limit(10_000_000, "bits", _SMALLER)
OPERATIONS = Limit(20_000_000, "operations after expansion", _SMALLER)
STEPS = Limit(20_000_000, "statements and loop rounds after expansion", _SMALLER)
OPEN_ENDED_STEPS = Limit(
    30_000, "steps in while loops and recursive calls", "Check that this ends, or write it as a for loop."
)
NESTING = Limit(200, "levels of nesting", "Flatten the expression, the blocks or the definitions.")
INCLUDE_DEPTH = Limit(32, "levels of include files", "Include the files from one place.")
INCLUDES = Limit(1_000, "include statements", "Join the files.")
NUMBER_BITS = Limit(8_192, "bits in a number", "Use a smaller number.")
WORD_BITS = Limit(65_536, "bits or elements in a classical value", "Work on a slice of it.")
PRODUCT_BITS = Limit(128, "measured bits in a factor", "Multiply narrower values.")
FORMULA_SIZE = Limit(10_000, "terms in the formula of an angle", "Simplify the expression.")
FORMULA_DEPTH = Limit(50, "functions inside one another in an angle", "Simplify the expression.")
MATRIX_QUBITS = Limit(7, "qubits in a gate given by its matrix", "Decompose the gate first.")
