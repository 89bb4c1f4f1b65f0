"""Pairs from a TOML manifest."""

from __future__ import annotations

import difflib
import os
import tomllib
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from sopverify.batch.discovery import layout_beside
from sopverify.batch.pair import BatchPair
from sopverify.errors import InputError
from sopverify.problem.options import SETTINGS

VERSION = 1

_TEXT, _NUMBER, _FLAG, _NAMES = "a string", "a number", "true or false", "a list of strings"
_TYPES = {_TEXT: (str,), _NUMBER: (int, float), _FLAG: (bool,), _NAMES: (list,)}
_KINDS = {"choice": _TEXT, "path": _TEXT, "number": _NUMBER, "flag": _FLAG, "list": _NAMES}
_OPTIONS = {name.replace("_", "-"): _KINDS[s.kind] for name, s in SETTINGS.items()} | {"memory": _NUMBER}
_PAIR_KEYS = dict.fromkeys(("name", "a", "b"), _TEXT) | _OPTIONS
_EXAMPLE = 'List each pair as:\n[[pair]]\na = "original.qasm"\nb = "compiled.qasm"'


def pairs_of_manifest(path: str, settings: Mapping[str, Any], compiles: bool) -> list[BatchPair]:
    """A pair's own options win, then the command line's `settings`, then the manifest's defaults."""
    where = ""
    try:
        manifest = _document(path)
        folder = Path(path).parent
        where = "[defaults]: "
        defaults = _settings(manifest.get("defaults", {}), _OPTIONS, folder) | dict(settings)
        BatchPair.of("", "", "", defaults)
        pairs = []
        for number, table in enumerate(manifest["pair"], 1):
            where = f"pair {number}: "
            pairs.append(_pair(table, defaults, folder, compiles))
        where = ""
        ((name, uses),) = Counter(pair.name for pair in pairs).most_common(1)
        if uses > 1:
            raise InputError(f"{uses} pairs are named {name!r}", 'Tell them apart with name = "...".')
    except InputError as error:
        raise InputError(where + error.cause, error.remedy, path) from None
    return pairs


def _document(path: str) -> dict[str, Any]:
    try:
        content = Path(path).read_bytes()
        manifest = tomllib.loads(content.decode("utf-16" if b"\0" in content[:4] else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read the manifest: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a TOML manifest: {error}", "See 'sopverify batch --help'.") from None
    version = manifest.get("version")
    if type(version) is not int or version != VERSION:
        cause = "the manifest has no version" if version is None else f"the manifest has version {version!r}"
        raise InputError(cause, f"This sopverify reads manifests that begin with: version = {VERSION}")
    _check_keys(manifest, ("version", "defaults", "pair"))
    if not manifest.get("pair") or not isinstance(manifest["pair"], list):
        raise InputError("the manifest lists no pairs", _EXAMPLE)
    return manifest


def _pair(table: Any, defaults: Mapping[str, Any], folder: Path, compiles: bool) -> BatchPair:
    own = _settings(table, _PAIR_KEYS, folder)
    a, b = own.pop("a", ""), own.pop("b", "")
    if not a or not (b or compiles):
        raise InputError(f"{'b' if a else 'a'} is missing", _EXAMPLE)
    name = own.pop("name", "") or table["b" if b else "a"]
    if b and (layout := layout_beside(b)):
        own.setdefault("layout", layout)
    return BatchPair.of(name, a, b, {**defaults, **own})


def _settings(table: Any, kinds: Mapping[str, str], folder: Path) -> dict[str, Any]:
    """The table under the names of Options, with paths taken from the manifest's directory."""
    if not isinstance(table, dict):
        raise InputError("this is not a table", _EXAMPLE)
    table = {key.replace("_", "-"): value for key, value in table.items()}
    _check_keys(table, kinds)
    settings = {}
    for key, value in table.items():
        items = value if isinstance(value, list) else []
        if type(value) not in _TYPES[kinds[key]] or not all(isinstance(item, str) for item in items):
            raise InputError(f"{key} cannot be {value!r}", f"Give {kinds[key]}.")
        if key in ("a", "b") or (key == "layout" and value != "auto"):
            # Not "-" alone, which a reader would take for standard input.
            value = os.path.join(folder, value) if value == "-" else str(folder / value)
        settings[key.replace("-", "_")] = tuple(value) if isinstance(value, list) else value
    return settings


def _check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            near = difflib.get_close_matches(key, known, n=1)
            remedy = f"Did you mean {near[0]}?" if near else f"The keys are: {', '.join(known)}."
            raise InputError(f"unknown key {key!r}", remedy)
