"""A short run of each drill. What they time is not asserted."""

import sys

import pytest
from msgspec.structs import replace

from benchmarks.drills.cluster import deployed
from benchmarks.drills.disk import full_disk
from benchmarks.drills.flood import flood
from benchmarks.drills.kills import kills
from benchmarks.drills.report import Report
from benchmarks.drills.traffic import Traffic, new_venue
from tests.servers import own_postgres, throwaway_database


async def test_kills_lose_and_double_nothing_on_sqlite(tmp_path):
    assert (await kills(tmp_path, 2)).broken == []


async def test_kills_lose_and_double_nothing_on_postgresql(tmp_path):
    with throwaway_database() as url:
        assert (await kills(tmp_path, 2, url)).broken == []


async def test_a_cluster_trades_on_through_the_loss_of_any_one_part(tmp_path):
    with own_postgres() as postgres:
        async with deployed(tmp_path, postgres, failover_seconds=1.0) as deployment:
            await deployment.kill_the_leader(rounds=1)
            await deployment.pause_the_leader()
            await deployment.kill_nodes(1)
            await deployment.restart_the_database(down_seconds=0)

    assert deployment.report.broken == []


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits another process's files.")
async def test_an_engine_that_cannot_save_goes_on_once_there_is_room(tmp_path):
    assert (await full_disk(tmp_path, full_seconds=0, may_mount=False)).broken == []


async def test_a_flood_is_answered_and_held_to_its_limit(tmp_path):
    report = await flood(tmp_path, rounds=1, seconds=1.2, commands_per_second=20)

    assert report.broken == []


async def test_the_audit_notices_an_answer_or_a_feed_that_the_log_does_not_bear_out(tmp_path):
    venue, report = new_venue(tmp_path / "venue"), Report()
    traffic = Traffic(venue)
    async with venue.in_this_process(), traffic.flowing(with_feeds=True):
        await traffic.trades_again()
        await traffic.finish()
    last = traffic.told[-1]
    traffic.told[-1] = last._replace(answer=replace(last.answer, record="00" * 32))
    traffic._feeds["cork"][1].pop(3)

    traffic.audit(report)

    assert report.broken == ["lost: 1", "feeds that differ from the log: 1"]
