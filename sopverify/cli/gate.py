"""What the arguments of `sopverify batch` ask for: which pairs, and how many at once."""

from __future__ import annotations

import os
from typing import Any

from sopverify.batch.discovery import pairs_of_directories, pairs_to_compile
from sopverify.batch.lists import by_entry
from sopverify.batch.manifest import pairs_of_manifest
from sopverify.batch.pair import BatchPair
from sopverify.errors import InputError


def all_pairs(
    before: str, after: str | None, settings: dict[str, Any], compiles: bool, keep: str | None
) -> list[BatchPair]:
    return by_entry(_pairs_of_files(before, after, settings, compiles, keep))


def _pairs_of_files(
    before: str, after: str | None, settings: dict[str, Any], compiles: bool, keep: str | None
) -> list[BatchPair]:
    if after and os.path.isfile(before) and before.lower().endswith(".qpy"):
        return [BatchPair.of(after, before, after, settings)]
    if after:
        return pairs_of_directories(before, after, settings)
    if not os.path.exists(before):
        raise InputError("there is no such directory or manifest", file=before)
    if not os.path.isdir(before):
        return pairs_of_manifest(before, settings, compiles)
    if not compiles:
        raise InputError(
            f"there is nothing to compare {before} with", "Give a second directory, or --compile."
        )
    return pairs_to_compile(before, settings, keep)


def job_count(wanted: int | None, pair_count: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(wanted or cores, pair_count))
