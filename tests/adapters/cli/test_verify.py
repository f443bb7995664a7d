import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from gatebook.adapters.cli.main import run


@pytest.fixture
def verify(capsys):
    def call(folder):
        capsys.readouterr()
        status = run(["verify", "--dir", str(folder), "--format", "json"])
        return status, json.loads(capsys.readouterr().out)

    return call


@pytest.fixture
def venue(day):
    day.save()
    day.unit("cork-wind")
    day.save()
    return day.directory


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def alter(venue, statement):
    with closing(sqlite3.connect(venue.log)) as connection, connection:
        connection.execute(statement)


def test_a_sound_venue_gives_its_entries_and_head_while_its_engine_runs(day, venue, verify):
    head = day.engine.sequencer.replica.head

    status, result = verify(venue.path)

    assert (status, result["ok"], int(result["entries"])) == (0, True, head.seq)
    assert result["head"] == head.hash.hex()


@pytest.mark.parametrize("left", ["stopped", "killed", "copied without its index"])
def test_verify_changes_no_file_and_adds_none(day, venue, verify, tmp_path_factory, left):
    run(["show", "units", "--dir", str(venue.path)])
    if left == "stopped":
        day.log.close()
    copy = shutil.copytree(venue.path, tmp_path_factory.mktemp("copy") / "venue")
    if left == "copied without its index":
        (copy / "log.sqlite-shm").unlink()
    before = contents(copy)

    status, result = verify(copy)

    assert (status, int(result["entries"])) == (0, day.state.core.seq)
    assert contents(copy) == before


def test_an_altered_record_gives_status_1_and_its_place(day, venue, verify):
    seq = list(day.log.stored())[-1].first_seq
    alter(venue, f"UPDATE stored_events SET state = zeroblob(99) WHERE originator_version = {seq}")

    status, result = verify(venue.path)

    assert (status, result["ok"], int(result["first_bad_seq"])) == (1, False, seq)
    assert result["cause"] == f"The log's record at entry {seq} does not match its hash."


def test_the_views_bear_witness_to_a_record_cut_from_the_end(venue, verify):
    run(["show", "units", "--dir", str(venue.path)])
    alter(venue, "DELETE FROM stored_events WHERE originator_version > 1")

    status, result = verify(venue.path)

    assert status == 1
    assert "views.sqlite saw entry" in result["cause"]


def test_damaged_views_are_no_fault_of_the_log(venue, verify):
    venue.views.write_bytes(b"not a database" * 100)

    assert verify(venue.path)[0] == 0


def test_a_file_too_damaged_to_open_gives_status_1(tmp_path, verify):
    (tmp_path / "log.sqlite").write_bytes(b"not a database" * 100)

    status, result = verify(tmp_path)

    assert (status, result["ok"]) == (1, False)
    assert "not a database" in result["cause"]


def test_a_directory_with_no_venue_is_unusable(tmp_path):
    assert run(["verify", "--dir", str(tmp_path)]) == 2
