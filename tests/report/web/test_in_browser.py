"""The pages as a browser shows them."""

import pytest

import sopverify as library
from tests.cli.harness import SAMPLES, qasm, sopverify
from tests.report.web.browser import CHROMIUM, Browser

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")

MARKUP = "<img src=x onerror=alert(1)>&amp;{{7}}"
LOWEST_CONTRAST = """(() => {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
  const luminance = (colours) => {
    for (const colour of colours) { canvas.fillStyle = colour; canvas.fillRect(0, 0, 1, 1); }
    const linear = [...canvas.getImageData(0, 0, 1, 1).data].map(v => ((v / 255 + .055) / 1.055) ** 2.4);
    return .2126 * linear[0] + .7152 * linear[1] + .0722 * linear[2] + .05;
  };
  const behind = (e) => e ? [...behind(e.parentElement), getComputedStyle(e).backgroundColor] : ["white"];
  const hasText = (e) => [...e.childNodes].some(node => node.nodeType == 3 && node.data.trim());
  const elements = [...document.querySelectorAll("main *:not(script, title)")].filter(hasText);
  return Math.min(...elements.map(e => {
    const ink = getComputedStyle(e)[e instanceof SVGElement ? "fill" : "color"];
    const ratio = luminance([ink]) / luminance(behind(e));
    return Math.max(ratio, 1 / ratio);
  }));
})()"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    for name, body in (("a2", "h q[0];"), ("a10", "x q[0];"), (MARKUP, f"s q[0]; // </td></table>{MARKUP}")):
        qasm(folder / "before" / f"{name}.qasm", "x q[0];")
        qasm(folder / "after" / f"{name}.qasm", body)
    commands = {
        "fault": ("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm"),
        "proof": ("equiv", SAMPLES / "h_cx_h.qasm", SAMPLES / "cz.qasm"),
        "term": ("reduce", SAMPLES / "injection.qasm"),
        "markup": ("equiv", *(folder / side / f"{MARKUP}.qasm" for side in ("before", "after"))),
        "batch": ("batch", folder / "before", folder / "after", "--jobs", 1),
    }
    for name, command in commands.items():
        assert sopverify(*command, "--html", folder / f"{name}.html").status in (0, 1)
    return {name: folder / f"{name}.html" for name in commands}


@pytest.mark.parametrize("name", ["fault", "term", "batch"])
def test_a_page_is_legible_in_light_and_dark_and_fits_a_phone(browser, pages, name):
    browser.open(pages[name])
    browser.value("document.querySelectorAll('details').forEach(e => e.open = true)")
    backgrounds = set()
    for width, scheme in ((1200, "light"), (380, "dark")):
        browser.set_screen(width, scheme)
        assert browser.value(LOWEST_CONTRAST) >= 4.5
        assert browser.value("document.documentElement.scrollWidth") <= width
        backgrounds.add(browser.value("getComputedStyle(document.querySelector('main')).backgroundColor"))
    assert len(backgrounds) == 2


def test_a_fault_is_marked_in_view_and_the_bars_are_its_probabilities(browser, pages):
    record = sopverify("equiv", SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm", "--json").json
    browser.set_screen(1200, "light")
    browser.open(pages["fault"])

    def boxes(selector):
        return browser.value(
            f"[...document.querySelectorAll({selector!r})].map(e => e.getBoundingClientRect().toJSON())"
        )

    assert browser.texts("h1") == ["✘ Not equivalent"]
    assert browser.texts(".side + .side tr.suspect td") == ["▶ 14", "rz(pi/8) q[0];"]
    assert browser.texts(".side + .side g.suspect title") == ["rz(π/8), line 14"]
    left, right = boxes(".side")
    assert left["top"] == right["top"] and left["right"] < right["left"]
    assert boxes(".side + .side g.suspect")[0]["right"] < right["right"]
    bars = zip(boxes(".split .track span"), boxes(".split .track"), strict=True)
    expected = [record["witness"][f"probability_{side}"] for side in "ab"]
    assert [bar["width"] / track["width"] for bar, track in bars] == pytest.approx(expected, abs=0.01)
    assert boxes(".zh svg")[0]["height"] > 100


def test_a_step_is_typeset_with_its_match(browser, pages):
    browser.open(pages["proof"])
    assert browser.texts(".step strong") == ["(HH)"]
    assert browser.texts(".term .hit mfrac") == ["x1y02", "y0y12"]
    assert browser.texts(".charts figcaption")[0] == "Variables: 4 → 2"
    above, below = browser.value(
        "[...document.querySelector('mfrac').children].map(e => e.getBoundingClientRect().toJSON())"
    )
    assert above["bottom"] <= below["top"]


@pytest.mark.parametrize("name", ["markup", "batch"])
def test_names_and_comments_stay_text(browser, pages, name):
    browser.open(pages[name])
    assert not browser.texts("img")
    assert f"s q[0]; // </td></table>{MARKUP}" in browser.texts(".source td")
    assert any(f"{MARKUP}.qasm" in text for text in browser.texts("h3"))


def test_the_index_is_sorted_and_opened_by_keyboard(browser, pages):
    browser.open(pages["batch"])

    def names():
        return [name.removesuffix(".qasm") for name in browser.texts("tbody th")]

    assert names()[-1] == "a10"
    browser.press("Tab", "Tab", "Enter", "Enter")
    assert names() == ["a10", "a2", MARKUP]
    assert browser.texts("[aria-sort=descending]") == ["Pair"]
    browser.press("Tab", "Tab", "Tab", "Enter")
    assert browser.texts("details[open] summary") == [f"Report of {browser.texts('tbody th')[1]}"]


def test_a_result_in_a_notebook_takes_its_theme_and_styles_nothing_else(browser, tmp_path):
    result = library.compare(SAMPLES / "qft.qasm", SAMPLES / "qft_buggy.qasm", trace=True)
    page = tmp_path / "notebook.html"
    around = '<meta charset="utf-8"><body data-jp-theme-light="false"><h1 class="card">Mine</h1>'
    style = "['color', 'fontSize', 'padding'].map(key => getComputedStyle(document.querySelector('h1'))[key])"
    browser.set_screen(1200, "light")
    styles = []
    for output in ("", result._repr_html_()):
        page.write_text(f"<!DOCTYPE html>{around}{output}", "utf-8")
        browser.open(page)
        styles.append(browser.value(style))
    assert styles[0] == styles[1]
    assert browser.value("getComputedStyle(document.querySelector('.sopverify')).colorScheme") == "dark"
    assert "rz(pi/8) q[0];" in browser.texts("tr.suspect td") and browser.texts(".step")
