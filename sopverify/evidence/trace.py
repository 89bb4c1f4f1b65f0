"""The record of how a term, or a pair of circuits, shrank."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from sopverify.structs import NamedTuple, dataclass, field

MAX_STEPS = 100_000


class TraceStep(NamedTuple):
    rule: str
    variables: str
    """What the rule acted on, such as "y3, y7"."""
    term: str = ""
    """The term after the step, if it is small."""
    lines_a: tuple[int, ...] = ()
    lines_b: tuple[int, ...] = ()
    """The source lines whose gates the step cancelled."""
    error: float = 0.0
    """What the step added to the bound on the distance."""


@dataclass
class Stage:
    """One stage of the work: the rules that it applied, and the size before and after."""

    name: str
    unit: str = "variables"
    before: int = 0
    after: int = 0
    rules: Counter[str] = field(default_factory=Counter)
    steps: list[TraceStep] | None = None
    """The first MAX_STEPS steps; None unless the user asked for a trace."""

    @property
    def wants_steps(self) -> bool:
        return self.steps is not None and len(self.steps) < MAX_STEPS

    def record(self, rule: str, variables: str = "", term: str = "") -> None:
        self.rules[rule] += 1
        if self.steps is not None and self.wants_steps:
            self.steps.append(TraceStep(rule, variables, term))

    def record_cancelled(
        self, rule: str, qubits: str, lines_a: Iterable[int], lines_b: Iterable[int], error: float
    ) -> None:
        """A step on gates and not on a term. Lines may repeat, and 0 is no line."""
        self.rules[rule] += 1
        if self.steps is not None and self.wants_steps:
            in_a, in_b = (tuple(sorted(set(lines) - {0})) for lines in (lines_a, lines_b))
            self.steps.append(TraceStep(rule, qubits, "", in_a, in_b, float(error)))
