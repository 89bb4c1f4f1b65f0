"""Reports of work that gave no answer: bad input, a spent budget, or a fault in sopverify."""

from __future__ import annotations

from sopverify.decide.result import Result, Verdict
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.report.page import Page, Span


def add_input_error(page: Page, error: InputError) -> None:
    message = f"{error.place}: {error.cause}" if error.place else error.cause
    page.paragraph(Span(message, "bold"), Span("error: ", "bold red"))
    if error.source_line.strip():
        from sopverify.report.frames import add_error_frame

        add_error_frame(page, error.source_line, error.line, error.column)
    if error.remedy:
        page.paragraph(error.remedy, Span("help: ", "bold cyan"))


def add_crash(page: Page, error: BaseException) -> None:
    import traceback

    for line in "".join(traceback.format_exception(error)).splitlines():
        page.line(Span(line, "dim"))
    page.paragraph(
        "This is a fault in sopverify, and says nothing about your circuits. "
        "Please report it with the command and the files.",
        Span("internal error: ", "bold red"),
    )


def exhaustion(error: BaseException, timeout: float) -> str:
    """Why an GaveUp or a MemoryError stopped the work, as a sentence."""
    if isinstance(error, MemoryError):
        return "The memory ran out."
    if str(error) == "out of time":
        return f"The time limit of {timeout:g} s ran out."
    return f"The work is beyond the budget: {error}."


def undecided(error: BaseException, options: Options) -> Result:
    """The result of a comparison that an GaveUp or a MemoryError stopped."""
    reason = exhaustion(error, options.timeout)
    return Result(verdict=Verdict.UNKNOWN, reason=reason, tolerance=options.tolerance)
