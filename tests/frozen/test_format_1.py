"""Every release opens the log that the first one wrote. If these fail, the change is at fault."""

import gzip
import json
import shutil
from enum import StrEnum

import pytest
from msgspec import defstruct

from gatebook.adapters.cli.main import run
from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from gatebook.engine.snapshots import restore
from gatebook.replay.verification import Audit, Depth, verify_log
from scripts import freeze_log
from tests.frozen.formats import FROZEN, answers_of, breaches, shapes_of

ANSWERS = json.loads(gzip.decompress((FROZEN / "answers.json.gz").read_bytes()))


@pytest.fixture
def path(tmp_path):
    return shutil.copyfile(FROZEN / "log.sqlite", tmp_path / "log.sqlite")


def test_the_frozen_log_verifies(path):
    """A release that decides a command otherwise must have another version number."""
    verdict = verify_log(path, Audit(depth=Depth.SOLUTIONS))

    assert verdict.fault is None
    assert (verdict.head.seq, verdict.head.hash.hex()) == (ANSWERS["entries"], ANSWERS["head"])


def test_the_frozen_log_replays_to_the_same_views(path, tmp_path):
    with Log(path) as log:
        assert restore(log).venue.core.seq == ANSWERS["entries"]
        present = answers_of(log, tmp_path)

    for name, frozen in ANSWERS["views"].items():
        places = [present[name]["columns"].index(column) for column in frozen["columns"]]
        rows = [[row[place] for place in places] for row in present[name]["rows"]]
        assert rows == frozen["rows"], name


def test_the_frozen_log_comes_back_from_an_export_as_the_same_chain(path, tmp_path):
    export, copy = str(tmp_path / "log.jsonl"), tmp_path / "copy"

    assert run(["log", "export", "--dir", str(tmp_path), "--output", export]) == 0
    assert run(["log", "import", export, "--dir", str(copy)]) == 0

    with Log(path) as original, Log(copy / "log.sqlite") as imported:
        assert list(imported.stored()) == list(original.stored())


def test_stored_types_only_grow():
    frozen = json.loads((FROZEN / "types.json").read_text("utf-8"))

    assert list(breaches(frozen, shapes_of(Entry))) == []


def shape(*fields, tag="placed", sides=("buy", "sell")):
    side = StrEnum("Side", sides)
    return shapes_of(defstruct("Placed", [("side", side), *fields], tag=tag))


@pytest.mark.parametrize(
    ("later", "allowed"),
    [
        (shape(("a", int), ("b", int), ("c", int, 0)), True),
        (shape(("a", int), ("b", int), sides=("hold", "sell", "buy")), True),
        (shape(("a", int), ("b", int), ("c", int)), False),
        (shape(("b", int), ("a", int)), False),
        (shape(("a", int), ("b", str)), False),
        (shape(("a", int)), False),
        (shape(("a", int), ("b", int), tag="entered"), False),
        (shape(("a", int), ("b", int), sides=("buy",)), False),
    ],
)
def test_only_new_values_and_new_last_fields_with_defaults_count_as_growth(later, allowed):
    assert (not list(breaches(shape(("a", int), ("b", int)), later))) is allowed


def test_a_log_can_be_frozen_and_is_then_not_overwritten_unasked(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["freeze_log", "--into", str(tmp_path)])
    freeze_log.main()
    path = tmp_path / "log.sqlite"
    before = path.read_bytes()

    with pytest.raises(SystemExit, match="is frozen already"):
        freeze_log.main()

    assert path.read_bytes() == before
