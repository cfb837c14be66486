"""The manual holds together: its links lead somewhere, and the README lists each page once."""

import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
MANUAL = [*sorted((ROOT / "docs").glob("*.md")), ROOT / "data" / "README.md"]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def relative_links(text):
    """The path and the anchor of each. Either may be empty."""
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", text))
    return [target.partition("#")[::2] for target in targets if not re.match(r"[a-z]+:", target)]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for path, anchor in relative_links(prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((path, anchor))
    return broken


@pytest.mark.parametrize("page", [README, *MANUAL], ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_missing_page_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# Did it work?\n[a](#did-it-work) [b](page.md#gone) [c](gone.md) [d](https://example.org)\n")

    assert broken_links(page) == [("page.md", "gone"), ("gone.md", "")]


def test_the_readmes_table_lists_each_page_once():
    table = prose(README).partition("\n## Manual\n")[2].partition("\n## ")[0]

    assert Counter(ROOT / path for path, _ in relative_links(table)) == Counter(MANUAL)


def test_the_benchmarks_page_names_every_benchmark():
    named = set(re.findall(r"`benchmarks\.(\w+)", prose(ROOT / "docs" / "benchmarks.md")))

    assert named == {main.parent.name for main in (ROOT / "benchmarks").glob("*/__main__.py")}
