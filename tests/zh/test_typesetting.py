"""TeX compiles the formulas and the pictures."""

import os
import shutil
import subprocess

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

from sopverify import load
from sopverify.calculus.latex import LatexNotation, format_latex
from sopverify.commands.reduce import reduce
from sopverify.problem.options import Options
from sopverify.zh.diagram import Diagram, Kind, Vertex
from sopverify.zh.formats import render
from sopverify.zh.tikz import format_tikz
from tests.cli.harness import PATIENCE, SAMPLES

NAMES = [
    "θ",
    "theta",
    "Δ_φ",
    "ϕ",
    "π",
    "é",
    "角",
    "a b",
    "a-b",
    r"$\input{x}%",
    "#&~^",
    "sin",
    "_a_1_",
    "a[1]",
]

needs_tex = pytest.mark.skipif(
    not (shutil.which("pdflatex") or os.environ.get("CI")), reason="needs pdflatex, which .ci/run installs"
)


def with_awkward_names():
    circuit = QuantumCircuit(7)
    for number, parameter in enumerate([*map(Parameter, NAMES[:-2]), *ParameterVector("β", 2)]):
        circuit.p(parameter, number % 7)
    return circuit


def with_functions():
    a, b = Parameter("α"), Parameter("b")
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cp(a.sin() * b + a**2 / 3, 0, 1)
    circuit.rz(1 / b - 0.3, 0)
    return circuit


def samples():
    files = [SAMPLES / f"{name}.qasm" for name in ("toffoli_clifford_t", "qft", "teleport", "clifford")]
    measured = "qubit[2] q; bit c; h q[0]; cx q[0], q[1]; c = measure q[0]; reset q[0]; p(pi/2**40) q[1];"
    sources = [*files, measured, with_awkward_names(), with_functions()]
    return [reduce(load(source), Options()).term for source in sources]


def typeset(folder, preamble, pieces):
    body = "\n\n".join(pieces)
    document = f"\\documentclass{{article}}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"
    (folder / "sample.tex").write_text(document, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "sample.tex"]
    ran = subprocess.run(command, cwd=folder, capture_output=True, timeout=PATIENCE)
    log = (folder / "sample.log").read_text(errors="replace")
    assert ran.returncode == 0, log[-2000:]
    assert "Missing character" not in log


@needs_tex
def test_formulas_compile_with_no_package(tmp_path):
    terms = samples()
    formulas = [render(term, "latex").strip() for term in terms] + [format_latex(term, 60) for term in terms]
    typeset(tmp_path, "", [f"\\[{formula}\\]" for formula in formulas])


@needs_tex
def test_pictures_compile_with_tikz_alone(tmp_path):
    larger_than_tex_allows = Diagram()
    larger_than_tex_allows.add(Vertex(Kind.Z, x=2000, y=900))
    pictures = [*(render(term, "zh-tikz") for term in samples()), format_tikz(larger_than_tex_allows)]
    typeset(tmp_path, r"\usepackage{tikz}", pictures)


def test_no_two_names_are_spelt_alike():
    assert len(set(map(LatexNotation().parameter, NAMES))) == len(NAMES)
