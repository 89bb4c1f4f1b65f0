"""Checks a Qiskit compilation after every pass."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from sopverify.api.assertion import passes
from sopverify.api.functions import compare
from sopverify.api.results import Result, with_hint
from sopverify.circuit.model import Circuit, Layout
from sopverify.decide.result import Verdict
from sopverify.structs import replace

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_ZERO_HINT = (
    "They agree when every qubit starts in |0>, which Qiskit assumes by default. If the pass may, "
    'give the checker input="zero"; if not, compile with qubits_initially_zero=False.'
)


class BrokenPass(AssertionError):
    """After the pass `pass_name`, the circuit `circuit` was not proved equivalent to the original."""

    __module__ = "sopverify.testing"

    def __init__(self, message: str, pass_name: str, result: Result, circuit: QuantumCircuit) -> None:
        super().__init__(message, pass_name, result, circuit)
        self.pass_name = pass_name
        self.result = result
        self.circuit = circuit

    def __str__(self) -> str:
        return str(self.args[0])


class PassChecker:
    """A `callback` for `PassManager.run` or `transpile`. It raises BrokenPass at the first pass at fault.

    After each pass that changes anything, it compares the circuit with `original` under the layout and the
    permutations so far. `options` are those of `compare`, but for `layout`. `results` lists the name and
    the result of each pass that was checked in the last run.
    """

    def __init__(self, original: QuantumCircuit, *, allow_unknown: bool = False, **options: Any) -> None:
        if "layout" in options:
            raise TypeError("PassChecker takes no layout: it follows the pass manager's")
        self._original = _read(original, "the original")
        self._allow_unknown = allow_unknown
        self._options = options
        self._begin()

    def _begin(self) -> None:
        self.results: list[tuple[str, Result]] = []
        self._last: tuple[Circuit, Layout | None] = (self._original, None)
        self._is_laid_out = False

    def __call__(self, *, pass_: Any, dag: Any, property_set: Any, count: int, **_: object) -> None:
        from qiskit.converters import dag_to_circuit
        from qiskit.transpiler.passes import ApplyLayout

        __tracebackhide__ = True  # pytest then shows the caller's line.
        if count == 0:
            self._begin()
        if getattr(pass_, "is_analysis_pass", False):
            return
        self._is_laid_out |= isinstance(pass_, ApplyLayout)
        circuit = dag_to_circuit(dag)
        result = self._check(_read(circuit, f"after {pass_.name()}"), dag, property_set)
        if result is None:
            return
        undecided = [name for name, earlier in self.results if not earlier]
        self.results.append((pass_.name(), result))
        if not passes(result, self._allow_unknown):
            if self._holds_from_zero(result):
                result = with_hint(result, _ZERO_HINT)
            raise BrokenPass(_message(pass_.name(), count, result, undecided), pass_.name(), result, circuit)

    def _check(self, current: Circuit, dag: Any, properties: Any) -> Result | None:
        """None if the pass changed nothing."""
        results = []
        for is_laid_out in self._readings(dag, properties):
            layout = _layout(dag, properties, is_laid_out, self._original.qubit_count)
            if layout == self._last[1] and _same(current, self._last[0]):
                return None
            result = compare(self._original, current, layout=layout, **self._options)
            results.append((result, is_laid_out, layout))
            if result:
                break
        # A refutation counts only if every reading is refuted.
        order = [Verdict.EQUIVALENT, Verdict.UNKNOWN, Verdict.NOT_EQUIVALENT]
        result, self._is_laid_out, layout = min(results, key=lambda tried: order.index(tried[0].verdict))
        self._last = (current, layout)
        return result

    def _holds_from_zero(self, result: Result) -> bool:
        if result.verdict is not Verdict.NOT_EQUIVALENT or self._options.get("input") == "zero":
            return False
        current, layout = self._last
        options: dict[str, Any] = {**self._options, "input": "zero"}
        return bool(compare(self._original, current, layout=layout, **options))

    def _readings(self, dag: Any, properties: Any) -> list[bool]:
        """Whether the circuit is on physical qubits yet: the possible answers, the likelier first.

        Qiskit does not record it. A layout is chosen some passes before it is applied, and a physical
        register can look just like the original one.
        """
        layout = properties["layout"]
        if layout is None:
            return [False]
        if self._is_laid_out or any(qubit not in layout for qubit in dag.qubits):
            return [True]
        if len(layout) != dag.num_qubits() or list(dag.qregs) != ["q"]:
            return [False]
        return [False, True] if properties["final_layout"] is None else [True, False]


def _read(circuit: QuantumCircuit, name: str) -> Circuit:
    from sopverify.read.qiskit_circuit import from_qiskit

    # A pass manager starts afresh, whatever layout an earlier compilation left on the circuit.
    return replace(from_qiskit(circuit), name=name, layout=None)


def _same(first: Circuit, second: Circuit) -> bool:
    parts = ("operations", "qubit_count", "qubit_registers", "bit_registers")
    return all(getattr(first, part) == getattr(second, part) for part in parts)


def _layout(dag: Any, properties: Any, is_laid_out: bool, width: int) -> Layout | None:
    """Where each of the `width` original qubits starts and ends now; None if no pass has moved any."""
    from qiskit.transpiler import Layout as QiskitLayout
    from qiskit.transpiler import TranspileLayout

    known: defaultdict[str, Any] = defaultdict(lambda: None, properties)
    if not is_laid_out:
        if known["final_layout"] is None and known["virtual_permutation_layout"] is None:
            return None
        positions = {qubit: index for index, qubit in enumerate(dag.qubits)}
        known.update(layout=QiskitLayout(positions), original_qubit_indices=positions)
    layout = TranspileLayout.from_property_set(dag, known)
    return Layout(tuple(layout.initial_index_layout()[:width]), tuple(layout.final_index_layout()[:width]))


def _message(name: str, count: int, result: Result, undecided: list[str]) -> str:
    which = f"{name} (pass {count + 1} of the run)"
    if result.verdict is Verdict.UNKNOWN:
        headline = f"The circuit after {which} could not be proved equivalent to the original."
    elif undecided:
        headline = f"{which} broke the circuit, unless an undecided pass did: {', '.join(undecided)}."
    else:
        headline = f"{which} broke the circuit."
    return f"{headline}\n\n{result}"
