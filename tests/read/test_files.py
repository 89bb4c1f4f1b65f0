"""Files as people save them, include files and layout files."""

import codecs
import io
import json

import pytest

from sopverify.calculus.term import Term
from sopverify.circuit.model import Layout
from sopverify.commands.compare import compare
from sopverify.errors import InputError
from sopverify.problem.options import Options
from sopverify.read.files import read_file, read_source, read_text
from sopverify.read.layout import read_layout
from tests.read.running import HEADERS

TEXT = "// café\n" + HEADERS[2] + "qreg q[2];\nh q[0];\nrz(1/2) q[1];\n"
SAVED = {
    **{
        name: TEXT.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "utf-16-be with a mark": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "shift-jis": TEXT.replace("café", "量子表").encode("shift-jis"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "line separators": TEXT.replace("\n", "\u2028").encode(),
    "tabs": TEXT.replace(" ", "\t").encode(),
    "no-break spaces": TEXT.replace(" ", "\u00a0").encode(),
    "no final newline": TEXT.rstrip().encode(),
    "an end-of-file mark": TEXT.encode() + b"\x1a",
    "no header": TEXT.replace("OPENQASM 2.0;", "").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_reads_the_same(form, tmp_path):
    path = tmp_path / "größe 量.qasm"
    path.write_bytes(SAVED[form])
    found = read_file(path)
    assert (found.operations, found.lines) == (read_text(TEXT).operations, [5, 6])


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    found = read_file("-")
    assert (found.name, len(found.operations)) == ("<stdin>", 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (HEADERS[2].encode(), "no qubits"),
        (TEXT.encode()[:-4], "file ends"),
        (TEXT.encode() + b"\0" * 20, "zero bytes"),
        (TEXT.replace("h q", "hé q").encode("cp1252"), "not valid UTF-8"),
    ],
)
def test_a_damaged_file_is_refused(content, words, tmp_path):
    (tmp_path / "c.qasm").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_file(tmp_path / "c.qasm")


def test_a_file_with_no_operations_gets_a_warning():
    assert "no operations" in read_text("qreg q[1];").warnings[0]


def test_a_missing_file_and_a_directory(tmp_path):
    for path, words in ((tmp_path / "none.qasm", "no such file"), (tmp_path, "directory")):
        with pytest.raises(InputError, match=words):
            read_file(path)


@pytest.mark.parametrize(("name", "text"), [("t.sop", "|x><x|"), ("t", "sop 1\n|x><x|"), ("t.txt", "|x><x|")])
def test_a_term_is_known_by_its_name_or_content(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert isinstance(read_source(tmp_path / name), Term)
    with pytest.raises(InputError, match="not a circuit"):
        read_file(tmp_path / name)


def test_a_zh_diagram_is_known_by_its_content(tmp_path):
    vertices = [{"id": k, "t": kind, "pos": [k, 0]} for k, kind in enumerate((0, 1, 0))]
    vertices[1]["phase"] = "π/2"
    graph = {
        "version": 2,
        "inputs": [0],
        "outputs": [2],
        "vertices": vertices,
        "edges": [[0, 1, 1], [1, 2, 1]],
    }
    (tmp_path / "d").write_text(json.dumps(graph, ensure_ascii=False), "utf-16")
    assert compare(read_source(tmp_path / "d"), read_text("qreg q[1]; s q;"), Options())
    assert not compare(read_source(tmp_path / "d"), read_text("qreg q[1]; t q;"), Options())


def test_include_files(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/outer.inc").write_text('include "inner.inc";\ngate g a { f a; }\n\n\n\nx q;')
    (tmp_path / "lib/inner.inc").write_text("gate f a { rz(1/2) a; }")
    (tmp_path / "qelib1.inc").write_text("never read")
    (tmp_path / "c.qasm").write_text(HEADERS[2] + 'qreg q[1];\ninclude "lib/outer.inc";\ng q;')
    found = read_file(tmp_path / "c.qasm")
    assert (found.operations, found.lines) == (read_text("qreg q[1]; x q; rz(0.5) q;").operations, [4, 5])
    for text, words in (('\ninclude "outer.inc";', "includes itself"), ("\ngate f a { rz(1/0) a; }", "zero")):
        (tmp_path / "lib/inner.inc").write_text(text)
        with pytest.raises(InputError, match=words) as caught:
            read_file(tmp_path / "c.qasm")
        assert (caught.value.file, caught.value.line) == (str(tmp_path / "lib/inner.inc"), 2)


def test_a_layout_file(tmp_path):
    (tmp_path / "l.json").write_bytes(
        '{"initial": [0, 2],\r\n "final": [2.0, 1], "seed": 3}'.encode("utf-16")
    )
    assert read_layout(tmp_path / "l.json") == Layout((0, 2), (2, 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not JSON"),
        ("[0, 1]", "not a JSON object"),
        ('{"initial": [0], "fianl": [0]}', "Did you mean 'final'"),
        ('{"initial": [0], "final": [0], "final": [1]}', "given twice"),
        ('{"initial": [0, 1], "final": [0]}', "2 entries"),
        ('{"initial": [0, 0], "final": [0, 1]}', "qubit 0 twice"),
        *(
            (f'{{"initial": [{entry}], "final": [0]}}', "not a qubit number")
            for entry in ("-1", "true", '"0"', "0.5", "NaN")
        ),
        ('{"initial": [1e12], "final": [0]}', "limit"),
        pytest.param("[" * 100_000, "nest too deeply", id="deep"),
    ],
)
def test_a_bad_layout_file(text, words, tmp_path):
    (tmp_path / "l.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_layout(tmp_path / "l.json")
