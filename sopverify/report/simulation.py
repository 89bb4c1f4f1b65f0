"""The report of `simulate`."""

from __future__ import annotations

from collections.abc import Mapping

from sopverify.decide.one_circuit import Simulation
from sopverify.report.chances import chance_words
from sopverify.report.loops import add_loops, loop_records
from sopverify.report.page import Page, Span
from sopverify.report.records import SCHEMA, Record, stage_records
from sopverify.report.stages import add_stages
from sopverify.report.wording import abridged, duration, rounded_up

_DIGITS = 12
_MAX_NAMES = 12


def add_simulation(page: Page, simulation: Simulation) -> None:
    values = {"Probability": f"{simulation.probability:.{_DIGITS}g}"}
    if simulation.amplitude is not None:
        values = {"Amplitude": _complex(simulation.amplitude)} | values
    for position, (label, number) in enumerate(values.items()):
        formula = simulation.exact_value if position == 0 else None
        text = f"{formula} ≈ {number}" if formula and formula != number else number
        page.paragraph(Span(text, "bold"), Span(label.ljust(len("Probability  ")), "bold green"))
    if simulation.exact_value is None and simulation.error:
        page.line(Span(f"The error is at most {rounded_up(simulation.error)}.", "dim"))
    if simulation.chance:
        page.paragraph(f"That is among the kept runs, whose chance is {chance_words(simulation.chance)}.")
    page.gap()
    ends = {"from": simulation.inputs, "to": simulation.outputs}
    page.table([(Span(label, "dim"), _assignment(values)) for label, values in ends.items() if values])
    page.bullets("Warnings", simulation.warnings, "yellow")
    add_loops(page, simulation.loops)
    add_stages(page, simulation.stages)
    page.gap()
    page.line(Span(f"Took {duration(simulation.seconds)}.", "dim"))


def simulation_record(simulation: Simulation) -> Record:
    amplitude = simulation.amplitude
    return {
        "schema": SCHEMA,
        "amplitude": None if amplitude is None else {"real": amplitude.real, "imag": amplitude.imag},
        "probability": simulation.probability,
        "exact_value": simulation.exact_value,
        "error_bound": simulation.error,
        "success": simulation.success,
        "from": simulation.inputs,
        "to": simulation.outputs,
        "warnings": list(simulation.warnings),
        "loops": loop_records(simulation.loops),
        "stages": stage_records(simulation.stages),
        "seconds": round(simulation.seconds, 3),
    }


def _assignment(values: Mapping[str, str]) -> str:
    """Each character beside its name, which shows the bit order."""
    named = [f"{name}={'any' if value == '-' else value}" for name, value in values.items()]
    return f"{''.join(values.values())}: {' '.join(abridged(named, _MAX_NAMES))}"


def _complex(value: complex) -> str:
    noise = abs(value) * 10.0**-_DIGITS
    real, imaginary = (part if abs(part) > noise else 0.0 for part in (value.real, value.imag))
    if not imaginary:
        return f"{real:.{_DIGITS}g}"
    if not real:
        return f"{imaginary:.{_DIGITS}g}i"
    return f"{real:.{_DIGITS}g} {'-' if imaginary < 0 else '+'} {abs(imaginary):.{_DIGITS}g}i"
