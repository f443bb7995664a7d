"""`--help` is enough to use each command, and loads nothing that is slow."""

import re
import subprocess
import sys

import pytest

from gatebook.adapters.cli.main import build_app
from gatebook.adapters.sheets.catalogue import IMPORTABLE
from gatebook.domain.venue import MARKETS
from gatebook.replay.explain.subjects import MARKETS as EXPLAINED

SLOW = {"gatebook.domain.venue", "sqlalchemy", "nats", "numpy", "structlog", "litestar", "highspy"}
ASK_FOR_EACH = """
import sys
from contextlib import suppress
from gatebook.adapters.cli.main import main

for words in sys.argv[1:]:
    sys.argv = ["gatebook", *words.split(), "--help"]
    with suppress(SystemExit):
        main()
    print(words, *sys.modules, sep=",", file=sys.stderr)
"""


def commands(app, words=""):
    yield words, app
    for name in app:
        if not name.startswith("-"):
            yield from commands(app[name], f"{words} {name}".strip())


COMMANDS = dict(commands(build_app()))


def words_of(help_page):
    return set(re.findall(r"[\w-]+", help_page.out))


def test_no_help_loads_the_venue_or_a_slow_library():
    command = [sys.executable, "-P", "-c", ASK_FOR_EACH, *COMMANDS]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)

    assert ran.stdout.count("Usage: ") == len(COMMANDS)
    for line in ran.stderr.splitlines():
        words, *modules = line.split(",")
        assert not SLOW.intersection(modules), f"gatebook {words} --help"


def test_every_command_and_option_has_help_text():
    silent = []
    for words, app in COMMANDS.items():
        if not app.help:
            silent.append(words)
        if app.default_command:
            options = app.assemble_argument_collection(parse_docstring=True)
            silent += [
                f"{words} {each.name}" for each in options if each.show and not each.parameter.help
            ]

    assert silent == []


def test_a_commands_help_has_more_than_its_summary(command_line):
    assert "Exit status 1" in command_line("verify", "--help").out


@pytest.mark.parametrize("words", ["", "init", "demo", "clear"])
def test_help_names_every_market(command_line, words):
    assert set(MARKETS) <= words_of(command_line(*words.split(), "--help"))


def test_help_names_every_kind_of_sheet(command_line):
    assert set(IMPORTABLE) <= words_of(command_line("import", "--help"))


def test_help_names_every_kind_of_id_that_can_be_explained(command_line):
    examples = {f"{letter}12" for market in EXPLAINED.values() for letter in market.subjects}
    assert examples <= words_of(command_line("explain", "--help"))
