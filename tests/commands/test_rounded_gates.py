"""A gate given by its matrix is read in double precision, and the bounds must say so."""

from sopverify.commands.compare import compare
from sopverify.problem.options import Options
from sopverify.read.files import read_text


def test_a_decomposed_matrix_is_neither_proved_nor_refuted_exactly():
    matrix = read_text("OPENQASM 3.0;\nqubit[1] q;\n#pragma braket unitary([[0, 1], [1, 0]]) q[0]\n")
    flip = read_text("OPENQASM 3.0;\nqubit[1] q;\nx q[0];\n")
    result = compare(matrix, flip, Options())
    assert result and 0 < result.upper < 1e-9
    assert compare(matrix, flip, Options(tolerance=0)).verdict == "unknown"
