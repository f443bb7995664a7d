"""Every link leads somewhere, and every page can be found."""

import posixpath
import re
from functools import cache

import pytest

from gatebook.domain.venue import MARKETS
from tests.docs.pages import FENCE, PAGES, ROOT


@cache
def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", PAGES[page]), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def links(page):
    prose = re.sub("`.*?`", "", FENCE.sub("", PAGES[page]))
    for link in re.findall(r"\]\(([^):]+)\)", prose):
        path, _, anchor = link.partition("#")
        target = posixpath.join(posixpath.dirname(page), path) if path else page
        yield posixpath.normpath(target), anchor


def test_every_link_leads_to_a_file_and_a_heading_that_exist():
    broken = [
        f"{page}: {target}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not (ROOT / target).exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_linked_from_its_markets_front_page_or_else_the_readme():
    def front_of(page):
        folder, name = posixpath.split(page)
        is_inner = posixpath.basename(folder) in MARKETS and name != "README.md"
        return f"{folder}/README.md" if is_inner else "README.md"

    lost = [page for page in PAGES if page not in dict(links(front_of(page)))]
    assert lost == ["README.md"]


@pytest.mark.parametrize("market", MARKETS)
def test_each_markets_pages_have_the_same_shape(market):
    names = ("README", "clearing", "settlement", "console", "reference")
    assert {f"docs/{market}/{name}.md" for name in names} <= PAGES.keys()

    front = {"the-demo", "opening-the-market", "settings", "not-modelled"}
    assert front <= anchors(f"docs/{market}/README.md")
    assert {"pages", "notices", "views"} <= anchors(f"docs/{market}/console.md")


@pytest.mark.parametrize("market", ["star", "flex"])
def test_the_files_that_the_architecture_names_exist(market):
    paths = re.findall(r"`([\w.]+/[\w./]*)`", PAGES["docs/architecture.md"])

    assert paths
    assert [path for path in paths if not (ROOT / path.replace("NAME", market)).exists()] == []
