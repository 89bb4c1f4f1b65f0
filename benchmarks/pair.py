"""One problem of a benchmark, as a folder of files."""

import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

DESCRIPTION = "pair.json"


@dataclass
class Pair:
    name: str
    family: str
    expected: str
    """The right answer, known from how the pair was made."""
    arguments: list[str]
    """Those of `sopverify`, to be run in the pair's folder."""
    qubits: int
    statements: list[int]
    """In each circuit."""
    peers: dict[str, dict] = field(default_factory=dict)
    """The other tools that can be asked this question, each with the settings that suit it here."""

    def save(self, folder: Path) -> None:
        (folder / DESCRIPTION).write_text(json.dumps(asdict(self)))

    @classmethod
    def load(cls, folder: Path) -> "Pair":
        return cls(**json.loads((folder / DESCRIPTION).read_text()))


def is_match(pattern: re.Pattern, pair) -> bool:
    """For a pair, or its recipe."""
    return bool(pattern.search(f"{pair.family} {pair.name}"))


def prepare_pairs(suite: str, pattern: re.Pattern, cache: Path) -> list[Pair]:
    """Generate a suite's pairs. Only the process that runs this imports the generators' libraries."""
    from benchmarks.generate.suites import prepare

    return prepare(suite, pattern, cache)
