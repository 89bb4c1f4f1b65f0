"""The result of a comparison, as the library returns it."""

from __future__ import annotations

import os
import pickle
from copy import deepcopy
from typing import Any

from sopverify.decide import result as internal
from sopverify.errors import InputError
from sopverify.report.comparison import add_result, distance_phrase
from sopverify.report.page import Page
from sopverify.report.records import result_record
from sopverify.report.web.excerpts import Excerpt, excerpts_of
from sopverify.structs import dataclass, replace
from sopverify.worker.messages import packed


@dataclass(kw_only=True, repr=False)
class Result(internal.Result):
    """True for "equivalent" alone. `str()` gives the report that `sopverify equiv` prints.

    The methods here are public, and so are `verdict`, `reason`, `exact`, `lower`, `upper`, `tolerance`,
    `layout`, `success`, `suspects`, `assumptions`, `warnings`, `hints`, `residual`, `proof` and `seconds`.
    """

    # The circuits can be large, so the worker sends what is made from them in place of `question`.
    _report: str = ""
    _record: dict[str, Any] | None = None
    _excerpts: tuple[Excerpt, ...] = ()
    _packed_question: bytes = b""

    def to_dict(self) -> dict[str, Any]:
        """What `sopverify equiv --json` prints."""
        return deepcopy(self._record) if self._record else result_record(self)

    def write_proof(self, path: str | os.PathLike[str]) -> None:
        """Writes a file for `sopverify check`. Raises InputError if there is no proof."""
        from sopverify.report.destination import save_bytes

        if not self.proof:
            remedy = "An equivalent pair has one if compare() is given proof=True, or a warning says why not."
            raise InputError("this result has no proof", remedy)
        save_bytes(os.fspath(path), self.proof)

    def write_witness(self, directory: str | os.PathLike[str]) -> None:
        """Writes `a.qasm` and `b.qasm`, whose bit statistics differ. Raises InputError if there is none."""
        from sopverify.report.witnesses import save_witness

        if self.witness and not self._packed_question:
            raise InputError("the time ran out before the witness was complete", "Raise the timeout.")
        question = pickle.loads(self._packed_question) if self.witness else None
        if not save_witness(replace(self, question=question), os.fspath(directory)):
            remedy = self.no_witness_reason or "A refutation has one if compare() is given witness=True."
            raise InputError("this result has no witness", remedy)

    def __str__(self) -> str:
        if self._report:
            return self._report
        page = Page()
        add_result(page, self)
        return str(page).rstrip()

    def _repr_html_(self) -> str:
        from sopverify.report.web.pages import comparison_page

        return comparison_page(self, self._record or result_record(self), self._excerpts, is_fragment=True)

    def __repr__(self) -> str:
        return f"<Result {self.verdict.value}, {distance_phrase(self)}>"


def keep_circuits(result: Result) -> None:
    """For `write_witness`, which alone unpacks them."""
    result._packed_question = packed(result.question)


def detach(result: Result) -> Result:
    """The result with its reports written, and without the circuits."""
    return replace(
        result, question=None, _report=str(result), _record=result.to_dict(), _excerpts=excerpts_of(result)
    )


def with_hint(result: Result, hint: str) -> Result:
    hints = (*result.hints, hint)
    record = result.to_dict() | {"hints": list(hints)}
    return replace(result, hints=hints, _report=f"{result}\n\n{hint}", _record=record)
