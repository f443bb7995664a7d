"""Which core runs, and how a user finds out."""

import json
import os
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from gatebook.domain.book import Book, Order, Side
from gatebook.domain.compiled import COMPILED
from tests.cores import ROOT

PROBE = "import gatebook.engine.sequencer as s; print(s.__file__.endswith('.py'))"


def python(*arguments, core="", **environment):
    given = os.environ | {"GATEBOOK_CORE": core} | environment
    return subprocess.run(
        [sys.executable, "-P", *arguments], env=given, capture_output=True, text=True
    )


def about(**environment):
    ran = python("-m", "gatebook.adapters.cli", "about", "--format", "json", **environment)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


@pytest.fixture
def compiled():
    if not COMPILED:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The core is not compiled.")


@pytest.fixture
def copy(tmp_path, compiled):
    for layer in ("domain", "engine", "projections", "replay", "adapters"):
        shutil.copytree(ROOT / layer, tmp_path / "gatebook" / layer)
    return tmp_path


def test_about_names_the_compiled_core_and_the_server(compiled):
    told = about()

    assert (told["core"], "interpreted_because" in told) == ("compiled", False)
    assert Path(told["nats_server"]).is_file()
    assert python("-c", PROBE).stdout == "False\n"


def test_the_sources_run_when_they_are_asked_for():
    assert about(core="interpreted")["core"] == "interpreted"
    assert python("-c", PROBE, core="interpreted").stdout == "True\n"


def test_after_one_source_is_edited_no_compiled_module_runs(copy):
    with (copy / "gatebook/domain/dassa/checks.py").open("a") as source:
        source.write("# An edit.\n")

    told = about(PYTHONPATH=str(copy))

    assert told["core"] == "interpreted"
    assert "domain/dassa/checks.py has changed" in told["interpreted_because"]
    assert python("-c", PROBE, PYTHONPATH=str(copy)).stdout == "True\n"


def test_an_operator_who_insists_on_the_compiled_core_is_told_why_it_cannot_run(copy):
    for stamp in copy.rglob("*.stamp"):
        stamp.unlink()

    ran = python("-m", "gatebook.adapters.cli", "about", core="compiled", PYTHONPATH=str(copy))

    assert ran.returncode == 2
    assert "has not been compiled" in ran.stderr
    assert "Traceback" not in ran.stderr


def test_a_mistyped_core_is_refused():
    ran = python("-m", "gatebook.adapters.cli", "about", core="complied")

    assert (ran.returncode, "Traceback" in ran.stderr) == (2, False)
    assert "'complied'" in ran.stderr


def test_a_total_beyond_64_bits_is_an_error_and_never_wraps_round(compiled):
    book, product = Book(), (date(2027, 1, 12), 39, "POR", "")
    first, second = (
        Order(name, "cork", "cork", "cork-wind", "IE", product, Side.BUY, 100, 2**62, None, 1)
        for name in ("first", "second")
    )
    book.add(first)

    with pytest.raises(OverflowError):
        book.add(second)
    assert book.volume_at(Side.BUY, 100) == 2**62
