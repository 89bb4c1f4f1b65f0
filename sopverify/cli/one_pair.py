"""What `sopverify equiv` does, once its command line is read."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

from sopverify.budget import GaveUp
from sopverify.cli.flags import options_from
from sopverify.cli.session import Session
from sopverify.errors import InputError
from sopverify.report.destination import refuse_to_overwrite, save_bytes, save_text
from sopverify.report.failures import undecided
from sopverify.report.records import json_line, result_record
from sopverify.report.terminal import page_for, styled, write
from sopverify.report.terms import format_for, rendered
from sopverify.report.witnesses import save_witness, witness_paths
from sopverify.status import STATUS_OF_VERDICT
from sopverify.structs import replace
from sopverify.worker.alarm import GRACE_FOR_FILES, GRACE_FOR_TRACE

if TYPE_CHECKING:
    from sopverify.calculus.term import Term
    from sopverify.circuit.model import Circuit
    from sopverify.decide.result import Result

_KEPT_FOR_PAGE = 0.05


def run_equiv(
    session: Session,
    /,
    a: str,
    b: str,
    as_json: bool,
    html: str | None,
    proof: str | None,
    witness: str | None,
    residual: str | None,
    format_name: str | None,
    **settings: Any,
) -> NoReturn:
    if a == b == "-":
        raise InputError("A and B are both standard input", "Give a file for one of them.")
    if format_name and not residual:
        raise InputError("--format needs --residual FILE", "For the verdict as JSON, use --json.")
    refuse_to_overwrite(
        [*([] if witness is None else witness_paths(witness)), residual or "", html or "", proof or ""],
        [a, b],
    )
    session.begin(options_from(settings | {"witness": witness is not None, "proof": proof is not None}))
    if html:
        from sopverify.report.web.pages import load_templates

        load_templates()

    sources, result = _decide(session, (a, b), _KEPT_FOR_PAGE if html else 0.0)
    proof_file = None
    if proof is not None and result.proof:
        save_bytes(proof_file := proof, result.proof)
    witness_files = [] if witness is None else _save_witness(session, result, witness)
    residual_file = None
    if residual and not result:
        residual_file = _save_residual(session, sources, result, residual, format_name)
    if html:
        _save_page(session, sources, result, witness_files, html)

    def report() -> str:
        session.options.refuse_if_strict(result.warnings)
        if as_json:
            return json_line(result_record(result, witness_files) | {"proof": proof_file})
        from sopverify.report.comparison import add_result

        page = page_for(sys.stdout)
        add_result(page, result, witness_files, residual_file)
        if proof_file:
            page.gap()
            page.paragraph(f"The proof is in {proof_file}.")
        return styled(page, sys.stdout)

    write(session.report_in_time(result, report), sys.stdout)
    sys.exit(STATUS_OF_VERDICT[result.verdict])


def _decide(session: Session, paths: tuple[str, str], kept: float) -> tuple[list[Circuit | Term], Result]:
    """`kept` is the part of the time that is left over for what follows."""
    sources, result = [], None
    try:
        with session.time_limit():
            sources = [session.read(path) for path in paths]
            result = _compare(session, sources, timeout=(1 - kept) * session.remaining_options().timeout)
    except (GaveUp, MemoryError) as error:
        result = undecided(error, session.options) if result is None else result
    return sources, result


def _compare(session: Session, sources: list[Circuit | Term], **changes: Any) -> Result:
    from sopverify.commands.compare import compare

    options = replace(session.remaining_options(), **changes)
    return compare(sources[0], sources[1], options, session.progress, session.announce)


def _save_witness(session: Session, result: Result, directory: str) -> list[str]:
    files = []
    try:
        with session.time_limit(GRACE_FOR_FILES):
            session.progress("Writing the witness")
            files = save_witness(result, directory)
    except (GaveUp, MemoryError):
        if result.witness and not files:
            result.warnings += ("No witness was written: the budget ran out first. Raise --timeout.",)
    return files


def _save_page(
    session: Session, sources: list[Circuit | Term], result: Result, witness_files: list[str], path: str
) -> None:
    from sopverify.report.web.excerpts import excerpts_of
    from sopverify.report.web.pages import comparison_page

    with suppress(GaveUp, MemoryError), session.time_limit(GRACE_FOR_TRACE):
        session.progress("Writing the page")
        derivation = result.derivation
        if sources and not derivation:
            from sopverify.commands.derive import derive

            derivation = derive(
                sources[0], sources[1], result, session.options, session.budget().ending_early(0.5)
            )
        shown = replace(result, derivation=derivation, seconds=session.elapsed)
        record = result_record(replace(result, stages=[], derivation=None), witness_files)
        save_text(path, comparison_page(shown, record, excerpts_of(result)))
        return
    result.warnings += ("No page was written: the budget ran out first. Raise --timeout.",)


def _save_residual(
    session: Session, sources: list[Circuit | Term], result: Result, path: str, format_name: str | None
) -> str | None:
    with suppress(GaveUp, MemoryError), session.time_limit(GRACE_FOR_FILES):
        if result.residual is None and sources:
            # The verdict came from a method that leaves no term.
            layout = result.layout if session.options.layout == "auto" else session.options.layout
            miter = _compare(session, sources, strategy="miter", layout=layout, witness=False, trace=False)
            result.residual = miter.residual
        if result.residual is not None:
            save_text(path, rendered(result.residual, format_name or format_for(path)))
            return path
    result.warnings += ("No residual was written: the budget ran out first, or it is too large.",)
    return None
