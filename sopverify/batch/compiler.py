"""Runs the user's compiler on one file."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from sopverify.batch.copies import place_under, unpack, with_includes
from sopverify.batch.discovery import LAYOUT_SUFFIX, layout_beside, stem_of
from sopverify.batch.pair import BatchPair
from sopverify.budget import GaveUp
from sopverify.errors import InputError
from sopverify.report.destination import refuse_to_overwrite, writing
from sopverify.structs import dataclass, replace
from sopverify.worker.process import Worker, WorkerDied, ending

_PLACEHOLDER = re.compile(r"\{(input|output|layout)\}")
_USAGE = "Write it as: --compile 'mycompiler {input} -o {output}'"
_SHELL_OPERATORS = {"|", "||", "&&", ";", "<", ">", ">>", "2>", "2>&1"}
_LOG_LINES = 15
_LOG_BYTES = 4000


@dataclass(frozen=True)
class Compiler:
    words: tuple[str, ...]
    keep: str | None = None
    """A directory for copies of the output."""

    @staticmethod
    def parse(command: str, keep: str | None) -> Compiler:
        """The command is split before any name goes in, so a name stays one argument, whatever it holds."""
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise InputError(f"cannot split the --compile command: {str(error).lower()}", _USAGE) from None
        if not any("{input}" in word for word in words):
            raise InputError("the --compile command has no {input}", _USAGE)
        if operators := _SHELL_OPERATORS.intersection(words):
            raise InputError(
                f"the --compile command has a '{min(operators)}', but it runs without a shell",
                "Put the steps in a script. With no {output}, what the command prints is the circuit.",
            )
        if not shutil.which(words[0]):
            raise InputError(
                f"there is no command {words[0]!r} to run", "Check its name, and that it is executable."
            )
        return Compiler(tuple(words), keep)

    def compiled(self, worker: Worker, pair: BatchPair, folder: Path) -> BatchPair:
        """The pair with its second file, made in the empty `folder`. Raises InputError if there is none."""
        source = os.path.abspath(pair.a)
        output = place_under(folder, source)
        # The output may keep the input's include statements.
        unpack({path: text for path, text in with_includes([source]).items() if path != source}, folder)
        paths = {"input": source, "output": str(output), "layout": stem_of(str(output)) + LAYOUT_SUFFIX}
        command = [_PLACEHOLDER.sub(lambda match: paths[match[1]], word) for word in self.words]
        log = folder / "compiler.log"
        prints_circuit = not any("{output}" in word for word in self.words)
        limits = {"seconds": pair.options.timeout, "memory_mb": pair.memory_mb}
        try:
            printed = output if prints_circuit else log
            status = worker.call(_run, command, dict(os.environ), printed, log, **limits)
            failure = ending(status) if status else "" if output.is_file() else "wrote no output file"
        except (GaveUp, WorkerDied) as error:
            failure = f"was stopped: {error}"
        except OSError as error:
            failure = f"could not be run: {error.strerror}"
        if failure:
            raise InputError(f"the compiler {failure}", _last_words(log), pair.a)
        layout_file = layout_beside(str(output))
        self._keep_copies(pair, output, layout_file)
        return replace(pair, b=str(output), layout_file=layout_file or pair.layout_file)

    def output_name(self, pair: BatchPair) -> str:
        """What reports call the compiler's output."""
        if self.keep is None:
            return f"{pair.a} (compiled)"
        parts = [
            part for part in Path(pair.file_name).parts if part not in ("..", Path(pair.file_name).anchor)
        ]
        return str(Path(self.keep, *parts))

    def _keep_copies(self, pair: BatchPair, output: Path, layout_file: str) -> None:
        if self.keep is None:
            return
        with writing(self.output_name(pair)) as copy:
            refuse_to_overwrite([str(copy)], [pair.a])
            shutil.copyfile(output, copy)
            layout_copy = Path(stem_of(str(copy)) + LAYOUT_SUFFIX)
            layout_copy.unlink(missing_ok=True)
            if layout_file:
                shutil.copyfile(layout_file, layout_copy)


def _run(command: list[str], environment: dict[str, str], printed: Path, log: Path) -> int:
    """The compiler gets the user's environment, not the worker's, which allows no threads."""
    with printed.open("ab") as output, log.open("ab") as errors:
        return subprocess.run(command, stdout=output, stderr=errors, env=environment, check=False).returncode


def _last_words(log: Path) -> str:
    if not log.exists():
        return ""
    with log.open("rb") as stream:
        stream.seek(max(0, log.stat().st_size - _LOG_BYTES))
        lines = stream.read().decode(errors="replace").strip().splitlines()[-_LOG_LINES:]
    return "\n".join(["The compiler said:", *lines]) if lines else ""
