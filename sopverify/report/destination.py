"""Files that the user asks for."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from sopverify.errors import InputError

if TYPE_CHECKING:
    from pathlib import Path


@contextmanager
def writing(path: str | Path) -> Iterator[Path]:
    """Makes the directory that holds `path`. A failure to write inside `with` is bad usage, not a crash."""
    from pathlib import Path

    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        yield Path(path)
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", "Choose another path.", str(path)) from error


@contextmanager
def whole_or_absent(paths: Sequence[str]) -> Iterator[None]:
    """Removes the files if the writing inside `with` is cut short. Devices, pipes and links stay."""
    try:
        yield
    except PermissionError:
        # A file that may not be written may not be removed either.
        raise
    except BaseException:
        for path in paths:
            if os.path.isfile(path) and not os.path.islink(path):
                with suppress(OSError):
                    os.remove(path)
        raise


def refuse_to_overwrite(outputs: Sequence[str], inputs: Sequence[str]) -> None:
    for output in filter(os.path.isfile, outputs):
        if any(os.path.samefile(output, path) for path in filter(os.path.isfile, inputs)):
            raise InputError("the output would overwrite this input file", "Choose another path.", output)


def save_text(path: str, text: str) -> None:
    with writing(path) as file, whole_or_absent([path]):
        file.write_text(text, "utf-8")


def save_bytes(path: str, content: bytes) -> None:
    with writing(path) as file, whole_or_absent([path]):
        file.write_bytes(content)
