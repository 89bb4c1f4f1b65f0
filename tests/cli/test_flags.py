"""The reading of plain command lines, against click's."""

import random

import click
import pytest

from sopverify.cli.equiv import equiv
from sopverify.cli.flags import OF_EQUIV, plain_equiv

ODD_WORDS = [
    "",
    "-",
    "--",
    "-h",
    "--help",
    "--tol",
    "--json=1",
    "--layout=",
    "=",
    "a=b",
    "-1",
    "x",
    "ZERO",
    " 1",
]
VALUES = {"list": ["q", "m=0"], "number": ["0", "1e-3", "inf", "1_0"], "path": ["auto"], "directory": ["d/"]}


def by_click(words):
    try:
        return equiv.make_context("equiv", list(words)).params
    except (click.UsageError, click.exceptions.Exit):
        return None


def well_formed(rng):
    parts = [["a.qasm"], [rng.choice(["-", "b.qasm"])]]
    for flag in rng.choices(OF_EQUIV, k=rng.randrange(7)):
        value = rng.choice(VALUES.get(flag.kind, flag.choices))
        ways = [[flag.spelling, value], [f"{flag.spelling}={value}"]]
        parts.append([flag.spelling] if flag.kind == "flag" else rng.choice(ways))
    rng.shuffle(parts)
    return [word for part in parts for word in part]


@pytest.mark.parametrize("seed", range(3))
def test_a_well_formed_line_is_read_as_click_reads_it(seed):
    rng = random.Random(seed)
    for words in (well_formed(rng) for _ in range(100)):
        assert plain_equiv(["equiv", *words]) == by_click(words) is not None, words


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_line_is_read_as_click_reads_it_or_left_to_click(seed):
    rng = random.Random(seed)
    for words in (well_formed(rng) for _ in range(300)):
        place = rng.randrange(len(words) + 1)
        words[place : place + rng.randrange(2)] = rng.sample(ODD_WORDS, rng.randrange(2))
        if read := plain_equiv(["equiv", *words]):
            assert read == by_click(words), words


@pytest.mark.parametrize("argv", [[], ["check", "a", "b"], ["--version", "equiv", "a", "b"]])
def test_other_commands_are_left_to_click(argv):
    assert plain_equiv(argv) is None
