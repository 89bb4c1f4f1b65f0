"""Runs the examples of README.md and docs/, page by page, in a directory that holds a copy of samples/.

A `python` block runs as a script, or as a doctest if it has `>>>`; the blocks of a page share their names.
In any other block, each `$ sopverify`, `$ cat`, `$ echo` or `$ printf` command runs. The lines shown after
it must appear in its output in that order, spacing and times aside; `...` stands for any text.
`<!-- not run: why -->` before a block excuses it.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import textwrap

import pytest

from tests.cli.harness import PATIENCE, ROOT, SAMPLES, Ran, environment, sopverify

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

BLOCK = re.compile(
    r"(?P<excuse><!-- not run: [^\n]+-->\s*)?^ *```(?P<language>\w*)\n(?P<body>.*?)^ *```$", re.M | re.S
)
COMMAND = re.compile(r"^\$ ((?:sopverify|cat|echo|printf) (?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
TIME = re.compile(r"\d+\.\d+ s\b|(?<=\"seconds\": )[\d.]+")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {}
    for block in BLOCK.finditer(text):
        body, line = textwrap.dedent(block["body"]), text.count("\n", 0, block.start("body"))
        if block["excuse"]:
            continue
        if block["language"] != "python":
            for command, shown in COMMAND.findall(body):
                check_command(command.replace("\\\n", " "), shown)
        elif ">>>" in body:
            examples = doctest.DocTest(
                doctest.DocTestParser().get_examples(body), names, page.name, str(page), line, body
            )
            runner = doctest.DocTestRunner(
                verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            )
            assert not runner.run(examples, clear_globs=False).failed
            names.update(examples.globs)
        else:
            exec(compile("\n" * line + body, str(page), "exec"), names)


@pytest.mark.parametrize("shown", ["✘ Not equivalent\n", "A ...\n✔ Equivalent\n"])
def test_a_stale_example_is_noticed(shown):
    with pytest.raises(AssertionError, match="does not print"):
        check_command(f"sopverify equiv {shlex.join([str(SAMPLES / 'wire.qasm')] * 2)}", shown)


def check_command(command, shown):
    ran = run_command(command)
    output, position = normalised(ran.out + ran.err), 0
    assert ran.status in ((2,) if "error:" in shown else (0, 1, 3)), f"{command}\n{ran.out}{ran.err}"
    for piece in re.split(r"\n|\.\.\.", shown):
        position = output.find(normalised(piece), position)
        assert position >= 0, f"{command}\ndoes not print\n{piece}\nbut\n{ran.out}{ran.err}"
        position += len(normalised(piece))


def run_command(command):
    if command.startswith("sopverify") and not re.search(r"[|<>$*;&]", command):
        return sopverify(*shlex.split(command, comments=True)[1:])
    settings = environment(
        PATH=sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"], PYTHONUTF8="1"
    )
    ran = subprocess.run(
        ["bash", "-c", command], capture_output=True, encoding="utf-8", env=settings, timeout=PATIENCE
    )
    return Ran(ran.returncode, ran.stdout, ran.stderr)


def normalised(text):
    return " ".join(TIME.sub("TIME", text).split())
