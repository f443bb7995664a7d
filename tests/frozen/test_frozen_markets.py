"""Every release opens the logs that each market's first wrote. If not, the change is at fault."""

import gzip
import json

import pytest

from gatebook.adapters.cli.main import run
from gatebook.domain.venue import MARKETS
from gatebook.engine.log import Log
from gatebook.engine.records import Entry
from tests.frozen.formats import FROZEN_MARKETS, answers_of, breaches, shapes_of


@pytest.mark.parametrize("market", [name for name in MARKETS if name != "dassa"])
def test_a_markets_frozen_log_verifies_and_shows_what_it_showed(
    market, tmp_path, capfd, monkeypatch
):
    """To resolve flexibility's log is to measure its events again, from the frozen readings."""
    for packed in (FROZEN_MARKETS / market).iterdir():
        (tmp_path / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    answers = json.loads((tmp_path / "answers.json").read_bytes())
    # These markets still decide as that release did, so their entries need not be only applied.
    monkeypatch.setattr("gatebook.replay.decisions.VERSION", "0.2.0")

    assert run(["verify", "--dir", str(tmp_path), "--resolve"]) == 0

    assert answers["head"] in capfd.readouterr().out
    with Log(tmp_path / "log.sqlite") as log:
        present = answers_of(log, tmp_path, answers["views"])
    for name, frozen in answers["views"].items():
        places = [present[name]["columns"].index(column) for column in frozen["columns"]]
        rows = [[row[place] for place in places] for row in present[name]["rows"]]
        assert rows == frozen["rows"], name


def test_every_markets_stored_types_only_grow():
    frozen = json.loads((FROZEN_MARKETS / "types.json").read_text("utf-8"))

    assert list(breaches(frozen, shapes_of(Entry))) == []
