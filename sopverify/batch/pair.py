"""One pair of a batch."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.structs import NamedTuple, dataclass

DEFAULT_MEMORY_MB = 4096


class Entry(NamedTuple):
    """A place in a QPY list."""

    position: int
    length: int


@dataclass(frozen=True)
class BatchPair:
    name: str
    a: str
    b: str
    """Empty until the compiler has run, where there is one."""
    options: Options
    layout_file: str = ""
    """Read in the worker, so that a bad one costs this pair alone. It overrides `options.layout`."""
    memory_mb: float = DEFAULT_MEMORY_MB
    problem: InputError | None = None
    """Why the pair cannot be checked, such as a missing partner."""
    entry: Entry | None = None
    """Which circuit of each file, where they are lists."""

    @property
    def file_name(self) -> str:
        """The name without the place in a list."""
        return self.name.rpartition("[")[0] if self.entry else self.name

    @staticmethod
    def of(
        name: str, a: str, b: str, settings: Mapping[str, Any], problem: InputError | None = None
    ) -> BatchPair:
        """`settings` holds fields of Options and "memory", with a layout still a path or "auto"."""
        options = dict(settings)
        layout_file = "" if options.get("layout") == "auto" else options.pop("layout", "")
        memory = options.pop("memory", DEFAULT_MEMORY_MB)
        if math.isnan(memory) or memory <= 0:
            raise InputError(f"the memory limit is {memory:g}", "Give a positive number of megabytes.")
        return BatchPair(name, a, b, Options(**options), layout_file, memory, problem)
