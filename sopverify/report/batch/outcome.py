"""What became of one pair, as plain data that can cross a pipe or a network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from sopverify.decide.result import Result, Verdict
from sopverify.errors import InputError
from sopverify.report import failures
from sopverify.report.comparison import HEADLINES, add_result, distance_phrase
from sopverify.report.page import Page, Span
from sopverify.report.records import SCHEMA, Record, error_record, result_record
from sopverify.report.web.excerpts import Excerpt, excerpts_of
from sopverify.report.wording import counted, line_numbers
from sopverify.status import STATUS_OF_VERDICT, Status
from sopverify.structs import dataclass, field, replace

Grade = Literal["crash", "not_equivalent", "error", "unknown", "equivalent"]

LABELS: dict[Grade, Span] = {
    "crash": Span("! Internal error", "bold magenta"),
    "not_equivalent": HEADLINES[Verdict.NOT_EQUIVALENT],
    "error": Span("! Error", "bold red"),
    "unknown": HEADLINES[Verdict.UNKNOWN],
    "equivalent": HEADLINES[Verdict.EQUIVALENT],
}
"""Worst first."""

_STATUS = {**STATUS_OF_VERDICT, "error": Status.BAD_INPUT, "crash": Status.CRASH}


@dataclass(frozen=True)
class Outcome:
    grade: Grade
    summary: str
    """One line."""
    details: Record
    """What `equiv --json` would print."""
    report: list[list[Span]]
    name: str = ""
    a: str = ""
    b: str = ""
    seconds: float = 0.0
    proof: bytes | None = field(default=None, repr=False)
    """On its way from the worker to its file."""
    excerpts: tuple[Excerpt, ...] = ()
    """For a page, of a pair that was not proved equivalent."""

    @staticmethod
    def of_result(result: Result) -> Outcome:
        page = Page()
        add_result(page, result)
        summary = result.reason if result.verdict is Verdict.UNKNOWN else distance_phrase(result)
        if result.verdict is Verdict.NOT_EQUIVALENT and result.faults:
            side, lines = ("B", result.suspects["b"]) if result.suspects["b"] else ("A", result.suspects["a"])
            what = result.faults[0].description if len(result.faults) == 1 else ""
            summary = f"{what or summary}; {line_numbers(lines)} of {side}" if lines else what or summary
        excerpts = () if result else excerpts_of(result)
        return Outcome(
            result.verdict.value,
            summary,
            result_record(result),
            page.lines,
            excerpts=excerpts,
            proof=result.proof,
        )

    @staticmethod
    def of_input_error(error: InputError) -> Outcome:
        page = Page()
        failures.add_input_error(page, error)
        return Outcome("error", str(error).partition("\n")[0], error_record("input", error), page.lines)

    @staticmethod
    def of_crash(error: BaseException) -> Outcome:
        page = Page()
        failures.add_crash(page, error)
        summary = str(error).partition("\n")[0] or type(error).__name__
        return Outcome("crash", summary, error_record("internal", error), page.lines)

    @property
    def text(self) -> str:
        page = Page()
        page.lines = self.report
        return str(page)

    @property
    def record(self) -> Record:
        pair = {"schema": SCHEMA, "name": self.name, "a": self.a, "b": self.b, "status": self.grade}
        return pair | self.details | {"seconds": round(self.seconds, 3)}

    def renamed(self, names: Mapping[str, str]) -> Outcome:
        """With the user's names in place of the paths of temporary copies."""
        return replace(self, **_renamed({k: vars(self)[k] for k in ("summary", "details", "report")}, names))


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, str):
        for temporary, name in names.items():
            value = value.replace(temporary, name)
    elif isinstance(value, Span):
        return Span(_renamed(value.text, names), value.style)
    elif isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    elif isinstance(value, list):
        return [_renamed(item, names) for item in value]
    return value


@dataclass
class Tally:
    """The outcomes so far of a batch of named pairs."""

    names: Sequence[str]
    allow_unknown: bool = False
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    counts: Counter[Grade] = field(default_factory=Counter)
    seconds: float = 0.0

    def add(self, outcome: Outcome) -> None:
        self.outcomes[outcome.name] = outcome
        self.counts[outcome.grade] += 1

    @property
    def unfinished(self) -> list[str]:
        return [name for name in self.names if name not in self.outcomes]

    def passes(self, grade: Grade) -> bool:
        return grade == "equivalent" or (grade == "unknown" and self.allow_unknown)

    def worst_first(self) -> list[Outcome]:
        finished = (self.outcomes[name] for name in self.names if name in self.outcomes)
        return sorted(finished, key=lambda outcome: list(LABELS).index(outcome.grade))

    @property
    def status(self) -> Status:
        if self.unfinished:
            return Status.INTERRUPTED
        failing = (_STATUS[grade] for grade in LABELS if self.counts[grade] and not self.passes(grade))
        return next(failing, Status.SUCCESS)

    @property
    def headline(self) -> Span:
        if self.unfinished:
            return Span("! Incomplete", "bold yellow")
        return Span("✘ Failed", "bold red") if self.status else Span("✔ Passed", "bold green")

    @property
    def totals(self) -> str:
        """Such as "11 equivalent, 1 not equivalent"."""
        parts = [_number_of(self.counts[grade], grade) for grade in reversed(LABELS) if self.counts[grade]]
        missing = len(self.names) - len(self.outcomes)
        return (
            ", ".join([*parts, *([f"{missing:,} not checked"] if missing else [])])
            or "no pairs in this shard"
        )

    @property
    def record(self) -> Record:
        return {
            "schema": SCHEMA,
            "passed": not self.status,
            "counts": {grade: self.counts[grade] for grade in LABELS},
            "pairs": [self.outcomes[name].record for name in self.names if name in self.outcomes],
            "unfinished": self.unfinished,
            "seconds": round(self.seconds, 3),
        }


def _number_of(count: int, grade: Grade) -> str:
    return counted(count, in_words(grade)) if grade in ("error", "crash") else f"{count:,} {in_words(grade)}"


def in_words(grade: Grade) -> str:
    return LABELS[grade].text.partition(" ")[2].lower()
