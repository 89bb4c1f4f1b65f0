"""The command as a whole process: terminals, locales, pipes and signals."""

import fcntl
import os
import pty
import shlex
import shutil
import signal
import struct
import subprocess
import termios
from contextlib import suppress

import pytest

from tests.cli.harness import COMMAND, PATIENCE, SAMPLES, environment, qasm, sopverify, sopverify_process

BUGGY = ("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm")
EQUAL = ("equiv", SAMPLES / "toffoli.qasm", SAMPLES / "toffoli_clifford_t.qasm")


def all_shown(*arguments, columns=80, **variables):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("HHHH", 24, columns, 0, 0))
    settings = environment(TERM="xterm", **variables)
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=terminal, stderr=terminal, env=settings, cwd=SAMPLES
    ):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode()


def on_terminal(*arguments, **settings):
    """What is left once the progress line has been erased."""
    return all_shown(*arguments, **settings).rpartition("\r\x1b[K")[2]


def test_terminal_shows_the_verdict_before_the_report_is_ready():
    assert "\r\x1b[KNot equivalent  " in all_shown(*BUGGY)


def test_terminal_has_colour_unless_refused():
    arguments = "equiv", "qft.qasm", "qft_buggy.qasm"
    assert "\x1b[1;31m✘ Not equivalent" in on_terminal(*arguments)
    plain = on_terminal(*arguments, columns=50, NO_COLOR="1")
    assert "\x1b" not in plain
    assert 40 < max(map(len, plain.splitlines())) <= 50


def test_terminal_shows_progress_and_erases_it(tmp_path):
    os.mkfifo(tmp_path / "slow.qasm")
    screen, terminal = pty.openpty()
    command = [*COMMAND, "reduce", "slow.qasm"]
    with subprocess.Popen(command, stderr=terminal, env=environment(TERM="xterm"), cwd=tmp_path) as process:
        os.close(terminal)
        shown = b""
        while b"Reading slow.qasm" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        while b"Interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert b"\r\x1b[KInterrupted" in shown


def test_ascii_locale_with_a_name_that_it_cannot_spell(tmp_path):
    buggy = shutil.copy(BUGGY[2], tmp_path / "größe.qasm")
    ran = sopverify_process(*BUGGY[:2], buggy, LC_ALL="C", PYTHONCOERCECLOCALE="0", PYTHONUTF8="0")
    assert (ran.status, ran.err) == (1, "")
    assert ran.out.isascii()
    assert "> 14 | rz(pi/8) q[0];" in ran.out


def test_term_printed_in_ascii_reads_back_from_standard_input():
    printed = sopverify_process("reduce", EQUAL[2], PYTHONIOENCODING="ascii").out
    assert printed.isascii()
    assert sopverify_process("equiv", "-", EQUAL[1], stdin=printed.encode()).status == 0


@pytest.mark.parametrize("arguments", [EQUAL, ["--help"], ["equiv", "-h"], ["--version"]])
def test_closed_pipe_keeps_the_status(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, timeout=PATIENCE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_signal_ends_it_cleanly(tmp_path, stop, status):
    os.mkfifo(slow := tmp_path / "slow.qasm")
    # Opening the pipe returns once the command is reading it.
    with subprocess.Popen([*COMMAND, "equiv", slow, slow], stderr=subprocess.PIPE) as process, slow.open("w"):
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == status


def test_text_from_a_file_is_neither_markup_nor_a_terminal_command(tmp_path):
    bad = qasm(tmp_path / "[red]a.qasm", "swop q[0]; // [/bold] :smile: \x1b[2J")
    said = sopverify_process("equiv", bad, bad, FORCE_COLOR="1", TERM="xterm").err
    assert "\x1b[1;31merror" in said
    assert "[red]a.qasm" in said
    assert r"[/bold] :smile: \x1b[2J" in said


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("eq", "equiv"),
        ("equiv --tol", "--tolerance"),
        ("equiv wi", "-o default"),
        ("batch a --keep b", "-o dirnames"),
    ],
)
def test_bash_completion(tmp_path, typed, offered):
    program = tmp_path / "sopverify"
    program.write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    program.chmod(0o755)
    # Paths are left to the shell, through compopt.
    script = f"""{sopverify("completion", "bash").out}
        compopt() {{ echo "$1" "$2"; }}
        COMP_WORDS=(sopverify {typed}); COMP_CWORD={len(typed.split())}
        _sopverify_completion ./sopverify; echo "${{COMPREPLY[@]}}"
    """
    ran = subprocess.run(["bash", "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert ran.stdout.strip() == offered
