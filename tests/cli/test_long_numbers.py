"""Python refuses to print an integer of more than 4300 digits. No command may stumble over that."""

import pytest

from tests.cli.harness import qasm, sopverify

FINE = ("1.0/3**5000", "1.0/5**3400", "1.0/7**2800")
"""Each is within the limit on numbers, but their sum has 7,000 digits."""


@pytest.mark.parametrize(
    "body",
    [
        "rz(0.5 + 1.0/2**7000) q[0];",
        *("".join(f"p({unit} * {part}) q[0];" for part in FINE) for unit in ("1", "pi")),
    ],
    ids=["a long decimal", "radians", "turns"],
)
def test_every_output_holds_long_numbers(tmp_path, body):
    path, other = qasm(tmp_path / "a.qasm", f"h q; {body}"), qasm(tmp_path / "b.qasm", "h q; t q[0];")
    for options in (["--json"], ["--trace"], *(["--format", f] for f in ("latex", "zh-tikz", "zh-json"))):
        assert sopverify("reduce", path, *options).status == 0
    assert sopverify("simulate", path, "--to", "10", "--json").status == 0
    assert sopverify("equiv", path, other, "--witness", tmp_path / "witness").status == 1
    assert (tmp_path / "witness" / "a.qasm").exists()
