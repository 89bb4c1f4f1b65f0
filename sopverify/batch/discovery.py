"""Pairs from directories."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from sopverify.batch.pair import BatchPair
from sopverify.errors import InputError

SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy", ".stim", ".qc", ".real", ".quipper", ".sop", ".zh.json")
LAYOUT_SUFFIX = ".layout.json"


def pairs_of_directories(before: str, after: str, settings: Mapping[str, Any]) -> list[BatchPair]:
    firsts, seconds = _circuit_files(before, after), _circuit_files(after, before)
    partners = _partners(firsts, seconds)
    pairs = []
    for name in sorted({*firsts, *set(seconds).difference(partners.values())}):
        a, b = str(Path(before, name)), str(Path(after, partners.get(name, name)))
        if name in partners:
            layout = layout_beside(b)
            pairs.append(BatchPair.of(name, a, b, {**settings, "layout": layout} if layout else settings))
        else:
            present, absent = (a, b) if os.path.lexists(a) else (b, a)
            problem = InputError(
                f"its partner {absent} is missing", "Add that file, or remove this one.", present
            )
            pairs.append(BatchPair.of(name, a, b, settings, problem))
    return _some(pairs, f"{before} or {after}")


def pairs_to_compile(directory: str, settings: Mapping[str, Any], keep: str | None) -> list[BatchPair]:
    names = _circuit_files(directory, keep)
    return _some([BatchPair.of(name, str(Path(directory, name)), "", settings) for name in names], directory)


def layout_beside(circuit: str) -> str:
    """`qft.layout.json` or `qft.qasm.layout.json` for `qft.qasm`; empty if there is neither."""
    candidates = (base + LAYOUT_SUFFIX for base in (circuit, stem_of(circuit)))
    return next(filter(os.path.lexists, candidates), "")


def stem_of(name: str) -> str:
    return next((name[: -len(suffix)] for suffix in SUFFIXES if name.lower().endswith(suffix)), name)


def _partners(firsts: Sequence[str], seconds: Sequence[str]) -> dict[str, str]:
    """Equal names pair up. Of the rest, two that alone share a stem do: `add.sop` and `add.qasm`."""
    partners = {name: name for name in set(firsts).intersection(seconds)}
    left, right = ([name for name in names if name not in partners] for names in (firsts, seconds))
    left_stems, right_stems = Counter(map(stem_of, left)), Counter(map(stem_of, right))
    by_stem = {stem_of(name): name for name in right}
    for name in left:
        if left_stems[stem_of(name)] == right_stems[stem_of(name)] == 1:
            partners[name] = by_stem[stem_of(name)]
    return partners


def _circuit_files(directory: str, excluded: str | None) -> list[str]:
    """Relative names, sorted. Hidden directories are passed over, and so is `excluded` if it lies inside."""
    if not os.path.isdir(directory):
        cause = "this is not a directory" if os.path.exists(directory) else "there is no such directory"
        raise InputError(cause, "To check two files, use 'sopverify equiv'.", directory)
    names = []
    for folder, subfolders, files in os.walk(directory, onerror=_refuse, followlinks=True):
        path = Path(folder)
        # A link back to a directory above would never end.
        barred = {place.resolve() for place in (path, *path.parents, *([Path(excluded)] if excluded else []))}
        subfolders[:] = [
            s for s in subfolders if not s.startswith(".") and (path / s).resolve() not in barred
        ]
        relative = path.relative_to(directory)
        names += [(relative / file).as_posix() for file in files if file.lower().endswith(SUFFIXES)]
    return sorted(names)


def _refuse(error: OSError) -> NoReturn:
    raise InputError(f"cannot list the directory: {error.strerror}", file=error.filename) from error


def _some(pairs: list[BatchPair], where: str) -> list[BatchPair]:
    if not pairs:
        remedy = (
            f"A batch takes the files that end in {', '.join(SUFFIXES)}. An empty one would prove nothing."
        )
        raise InputError(f"there are no circuits in {where}", remedy)
    return pairs
