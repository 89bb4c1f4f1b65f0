"""Short ways to ask about two small texts."""

from dataclasses import replace

from sopverify.commands.compare import compare
from sopverify.problem.options import WIRE_LISTS, Options
from sopverify.read.files import read_text


def circuit(body, **fields):
    if not isinstance(body, str):
        return body
    return replace(read_text(f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{body}'), **fields)


def options_of(**options):
    """A list of WIRES may be one string, with spaces between."""
    return Options(**options | {name: tuple(options[name].split()) for name in options.keys() & WIRE_LISTS})


def ask(a, b, **options):
    return compare(circuit(a), circuit(b), options_of(**options))


def passes(a, b, **options):
    result = ask(a, b, **options)
    assert result.verdict != "unknown"
    return bool(result)
