"""Each link of the manual leads to a file and a heading that exist, and the README lists every page."""

import re

import pytest
from markdown_it import MarkdownIt

from tests.cli.harness import ROOT

README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


def html_of(page):
    return MarkdownIt().enable("table").render(page.read_text("utf-8"))


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"<h\d>(.*?)</h\d>", html_of(page))
    return {re.sub(r"<.*?>|&\w+;|[^\w -]", "", text).lower().replace(" ", "-") for text in headings}


def broken_links(page):
    for link in re.findall(r'(?:href|src)="(?!\w+:)([^"]+)"', html_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            yield link


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links(page):
    assert list(broken_links(page)) == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `.sop` format\n[a](#the-sop-format) [b](page.md#gone) [c](gone.md)", "utf-8")
    assert list(broken_links(page)) == ["page.md#gone", "gone.md"]


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/([\w-]+\.md)\) \|", README.read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == [page.name for page in PAGES]
