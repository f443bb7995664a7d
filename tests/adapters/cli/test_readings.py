"""Meter readings in `verify`, `backup`, `restore` and `backing`, and their erasure."""

import json
import sqlite3
from contextlib import closing

import pytest
from msgspec.structs import replace

from gatebook.domain.flex.custody import EraseReadings
from gatebook.engine.readings.measuring import Measurement
from tests.engine.readings.conftest import ONE, START, TWO, flat, winter  # noqa: F401
from tests.servers import throwaway_database


@pytest.fixture
def assessed(winter):  # noqa: F811
    winter.at("2027-01-14 06:00")
    given = {ONE: flat(1, at_five={13: 0.25, 12: 3, 11: 0}), TWO: flat(2.222, at_five={13: None})}
    winter.readings("alpha", START, given)
    winter.at("2027-01-14 08:00")
    winter.save()
    return winter


@pytest.fixture
def ask(command_line, assessed):
    def call(*arguments, at=assessed.directory.path):
        result = command_line(*arguments, "--dir", at, "--format", "json")
        return json.loads(result.out or "{}") | {"status": result.status, "err": result.err}

    return call


def test_the_backing_calculation_gives_each_meters_days_and_energies(ask):
    one, two = ask("backing", "FD1")["meters"]

    # 1 January is a holiday, and the highest and the lowest day are dropped.
    january = [f"2027-01-0{day}" for day in (4, 5, 6, 7, 8)]
    assert one["days_averaged"].split() == ["2026-12-29", "2026-12-30", "2026-12-31", *january]
    assert one["days_dropped"] == "2027-01-11 2027-01-12"
    assert (float(one["baseline_kwh"]), float(one["metered_kwh"])) == (2, 0.5)
    assert (two["status"], two["baseline_kwh"]) == ("gap_in_event", None)
    assert len(ask("backing", "FD1", "--site", ONE)["half_hours"]) == 2
    assert "no assessed activation 'FD9'" in ask("backing", "FD9")["err"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("UPDATE readings_series SET data = zeroblob(length(data))", "do not have its hash"),
        ("UPDATE readings_series SET first_slot = first_slot + 1", "do not have its hash"),
        (f"DELETE FROM readings_series WHERE site = '{TWO}'", "do not have its hash"),
        ("UPDATE readings_series SET data = NULL", "erasure was never ordered"),
        ("DELETE FROM readings_batches", "lacks the batch"),
    ],
)
def test_verify_finds_readings_that_are_not_as_they_were_logged(ask, assessed, change, cause):
    with closing(sqlite3.connect(assessed.directory.readings)) as database, database:
        database.execute(change)

    verdict = ask("verify")

    assert verdict["status"] == 1
    assert cause in verdict["cause"]


def test_resolving_finds_an_assessment_that_the_readings_do_not_give(ask, assessed, monkeypatch):
    assert ask("verify", "--resolve")["activations_assessed_again"] == "2"
    with monkeypatch.context() as patch:
        stale = assessed.flex.activations["FD1"].assessments[-1][1]
        patch.setattr(
            Measurement, "assessment", lambda self: replace(stale, data_seq=self.scope.data_seq)
        )
        assessed.readings("alpha", "2027-01-13 17:00", {TWO: [0, 0]})
        assessed.at("2027-01-14 10:00")
    assessed.save()

    assert "is not what assessing FD1 again gives" in ask("verify", "--resolve")["cause"]


def test_erasing_a_site_leaves_no_trace_of_its_readings_and_the_chain_whole(ask, assessed):
    def holds(watts):
        return watts.to_bytes(2, "little") * 8 in assessed.directory.readings.read_bytes()

    assert holds(2000)
    assessed.send(EraseReadings(ONE))
    assessed.save()

    assert (holds(2000), holds(4444)) == (False, True)
    verdict = ask("verify", "--resolve")
    assert (verdict["ok"], verdict["reading_batches"]) == (True, "1")
    assert "have been erased" in verdict["findings"][0]["problem"]


def test_a_backup_takes_the_readings_to_postgresql_and_back(ask, tmp_path_factory):
    first, there, second = (tmp_path_factory.mktemp("copy") for _ in range(3))
    assert ask("backup", first)["ok"]

    with throwaway_database() as url:
        assert ask("restore", first, "--database", url, at=there)["ok"]
        assert ask("backup", second, at=there)["ok"]

    assert ask("verify", "--resolve", at=second)["activations_assessed_again"] == "2"
    assert ask("backing", "FD1", at=second)["meters"] == ask("backing", "FD1")["meters"]
