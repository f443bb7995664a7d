"""Every block of commands in the manual runs: here, or in a named test, unless it plainly cannot.

A page's blocks run in order, in a new directory that has `examples`. There, `venue` is what the
page's own `init` makes, or else what its market's demo leaves.
"""

import io
import re
import sys
from functools import partial

import pytest

from gatebook.domain.venue import MARKETS
from tests.adapters.conftest import command_line  # noqa: F401
from tests.demos import play
from tests.docs.pages import BLOCKS, ROOT
from tests.docs.shell import Shell, lines_of, parsed

CANNOT_RUN = {
    ("README.md", "make demo"): "It installs, and runs these tests.",
    ("docs/simulation.md", "make simulate"): "It takes minutes.",
    ("docs/deployment.md", ""): "It needs machines, a database and a cluster.",
    ("docs/backups.md", "postgresql://"): "It needs the reader's database.",
}
"""By page, and words that are in the block."""

RUN_AS_WRITTEN_BY = {
    ("docs/client.md", "import asyncio"): "adapters/test_examples.py",
    ("docs/protocol.md", "import asyncio"): "adapters/test_examples.py",
    ("docs/console.md", "Pages()"): "adapters/test_examples.py",
    ("docs/http.md", "curl"): "adapters/http/test_openapi.py",
    ("docs/what-if.md", "$ gatebook"): "adapters/cli/test_match.py",
    ("docs/sheets.md", "import availability"): "adapters/cli/test_importing.py",
    ("docs/capacity/console.md", "import"): "adapters/console/test_capacity_qualification.py",
    ("docs/capacity/settlement.md", "import"): "adapters/console/test_capacity_settlement_pages.py",
    ("docs/star/offers.md", "import"): "adapters/cli/test_import_star.py",
    ("docs/curtailment/settlement.md", "import"): (
        "adapters/console/test_curtailment_delivery_pages.py"
    ),
}
"""Blocks that need a venue at some stage, or more than `gatebook`, and the test that runs each."""

LISTED = CANNOT_RUN | RUN_AS_WRITTEN_BY


def is_in(block, table):
    return any(block.page == page and words in block.text for page, words in table)


RUN_HERE = [each for each in BLOCKS if each.language == "sh" and not is_in(each, LISTED)]


@pytest.mark.parametrize("page", dict.fromkeys(block.page for block in RUN_HERE))
def test_a_pages_commands_run(page, tmp_path, tmp_path_factory, monkeypatch, command_line):  # noqa: F811
    def run(line):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(line.given.encode())))
        return command_line(*line.words[1:])

    market = next((name for name in MARKETS if f"/{name}/" in page), "dassa")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)

    with Shell(partial(play, tmp_path_factory=tmp_path_factory), run) as shell:
        for block in RUN_HERE:
            for line in lines_of(block) if block.page == page else ():
                shell.enter(line, market)


def test_no_block_of_commands_or_python_is_unaccounted_for():
    def is_code(block):
        has_command = re.search(r"^(\$ |gatebook |make |curl |python )", block.text, re.MULTILINE)
        return block.language in ("sh", "bash", "shell", "console", "python") or has_command

    assert [b for b in BLOCKS if is_code(b) and b not in RUN_HERE and not is_in(b, LISTED)] == []


def test_each_listed_block_is_still_in_the_manual():
    assert [key for key in LISTED if not any(is_in(block, [key]) for block in BLOCKS)] == []


def test_each_named_test_reads_its_page():
    for (page, _), test in RUN_AS_WRITTEN_BY.items():
        assert page.removeprefix("docs/") in (ROOT / "tests" / test).read_text()


def test_the_commands_that_do_not_run_here_have_real_options():
    for block in BLOCKS:
        if is_in(block, CANNOT_RUN) and block.language == "sh":
            for words, _, _ in lines_of(block):
                if words[0].endswith("gatebook"):
                    parsed(words[1 : words.index("|") if "|" in words else None])
