"""How the term shrank: a table of stages and, for a trace, every step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sopverify.decide.result import Result
from sopverify.evidence.trace import Stage, TraceStep
from sopverify.report.page import Page, Span
from sopverify.report.wording import ALL_OF_THE_TRACE, counted, ends_of, line_numbers, rounded_up

if TYPE_CHECKING:
    from sopverify.calculus.derivation import Derivation
    from sopverify.decide.one_circuit import Simulation

_BETWEEN_RULES = ", "
_SCREEN_STEPS = 40


def add_stages(page: Page, stages: Sequence[Stage], derivation: Derivation | None = None) -> None:
    if stages:
        page.heading("How it went")
    name_width = max((len(page.printable(stage.name)) for stage in stages), default=0)
    for stage in stages:
        page.paragraph(_size(stage), "  ", Span(page.printable(stage.name).ljust(name_width), "cyan"), "  ")
        if stage.rules:
            rules = _BETWEEN_RULES.join(f"{rule} ×{count:,}" for rule, count in stage.rules.most_common())
            page.paragraph(Span(rules, "dim"), "    ")
    for stage in told_stages(stages, derivation):
        # A method names a variable by where it stands at the moment, which would only confuse a trace.
        _add_steps(page, stage, derivation is None)
    if derivation:
        from sopverify.report.derivations import add_derivation

        add_derivation(page, derivation)


def has_trace(answer: Result | Simulation) -> bool:
    return any(stage.steps for stage in answer.stages) or bool(
        isinstance(answer, Result) and answer.derivation
    )


def drop_trace(answer: Result | Simulation) -> None:
    for stage in answer.stages:
        stage.steps = None
    if isinstance(answer, Result):
        answer.derivation = None


def told_stages(stages: Sequence[Stage], derivation: Derivation | None) -> list[Stage]:
    """Those whose steps are worth reading. Steps on a term would repeat a derivation under other names."""
    is_derived = bool(derivation and any(chain.is_finished for chain in derivation.chains))
    return [stage for stage in stages if stage.steps and not (is_derived and stage.unit == "variables")]


def step_words(step: TraceStep) -> str:
    """Such as "q[0], q[1]: cancels lines 4-6 of A and line 4 of B, error at most 2e-15"."""
    sides = [f"{line_numbers(at)} of {side}" for side, at in (("A", step.lines_a), ("B", step.lines_b)) if at]
    deeds = [f"cancels {' and '.join(sides)}"] if sides else []
    deeds += [f"error at most {rounded_up(step.error)}"] if step.error else []
    return ": ".join(filter(None, [step.variables, ", ".join(deeds)]))


def _size(stage: Stage) -> str:
    return f"{stage.before:,} → {stage.after:,} {stage.unit}" if stage.before or stage.after else ""


def _add_steps(page: Page, stage: Stage, shows_terms: bool) -> None:
    steps = list(enumerate(stage.steps or [], 1))
    page.heading(f"Steps of the method: {stage.name}")
    if stage.unit == "variables":
        page.paragraph(Span("It reduces as it reads the gates, and numbers its own variables.", "dim"), "  ")
    digits = len(str(len(steps)))
    rule_width = max(len(page.printable(rule)) for rule in {step.rule for _, step in steps})
    first, last = ends_of(steps, _SCREEN_STEPS if page.is_screen else None)
    for number, step in (*first, *last):
        if last and number == last[0][0]:
            left_out = counted(number - 1 - len(first), "step")
            page.paragraph(Span(f"… {left_out} left out; {ALL_OF_THE_TRACE} …", "dim"), "  ")
        rule = Span(page.printable(step.rule).ljust(rule_width), "cyan")
        page.paragraph(step_words(step), Span(f"  {number:>{digits}}  ", "dim"), rule, "  ")
        if step.term and shows_terms:
            page.paragraph(Span(step.term, "dim"), " " * (digits + 6))
    unrecorded = stage.rules.total() - len(steps)
    if unrecorded > 0:
        page.line(Span(f"  and {counted(unrecorded, 'more step')}", "dim"))
