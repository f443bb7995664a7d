"""The week is 1 to 7 August. Its final run is due 5 days after it, and it closes 30 days after."""

from datetime import date

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from gatebook.domain.ledger import Ledger
from gatebook.domain.shared.cycles import CycleClosed, SettleCycle
from gatebook.domain.shared.disputes import RaiseDispute, WithdrawDispute
from gatebook.domain.shared.runs import RunStarted
from tests.billed_venue import BILLING, FIRST, LAST, MARKET, BilledVenue
from tests.trading_day import refused


@pytest.fixture
def venue(tmp_path, monkeypatch):
    venue = BilledVenue(tmp_path, monkeypatch)
    with venue.log:
        yield venue


def runs(venue, scope="east"):
    return [each.run for each in venue.logged(RunStarted) if each.run.scope == scope]


def kinds(venue, scope="east"):
    return [run.kind for run in runs(venue, scope)]


def closed(venue):
    return [event.scope for event in venue.logged(CycleClosed)]


def settle_with_no_worker(venue, indicative=False):
    command = SettleCycle(MARKET, FIRST, "east", indicative)
    return venue.engine.sequencer.submit(venue.state.core.parties.users["settlement"], "", command)


def walk_with_no_worker(venue, text):
    list(venue.engine.sequencer.walk_to(venue.local(text)))


def test_each_scope_is_settled_once_when_its_final_run_is_due(venue):
    venue.at("2017-08-12 23:59")
    assert kinds(venue) == []

    venue.at("2017-08-13 00:00")
    venue.at("2017-08-20 00:00")

    assert kinds(venue) == kinds(venue, "west") == ["final"]
    (run,) = runs(venue)
    assert (run.first_day, run.last_day, run.daily_rates, run.rates) == (FIRST, LAST, False, ())


def test_settling_early_takes_the_place_of_that_scopes_final_run(venue):
    venue.at("2017-08-08 00:00")
    venue.settle(day=LAST)
    assert (kinds(venue), kinds(venue, "west")) == (["final"], [])

    venue.at("2017-08-20 00:00")
    assert kinds(venue) == kinds(venue, "west") == ["final"]


def test_nothing_is_payable_until_the_cycle_is_over(venue):
    venue.at("2017-08-07 23:59")
    with refused("not_delivered"):
        venue.settle()


def test_an_indicative_run_covers_the_days_that_are_over_and_binds_nobody(venue):
    with refused("not_delivered"):
        venue.settle(indicative=True)
    venue.at("2017-08-04 09:00")
    venue.settle(indicative=True)
    venue.at("2017-08-13 00:00")

    assert [(run.kind, run.last_day, run.earlier) for run in runs(venue)] == [
        ("indicative", date(2017, 8, 3), ()),
        ("final", LAST, ()),
    ]


@pytest.mark.parametrize(("scope", "day"), [("north", FIRST), ("", FIRST), ("east", date.max)])
def test_only_an_open_cycle_can_be_settled(venue, scope, day):
    venue.at("2017-08-08 00:00")
    with refused("no_cycle"):
        venue.settle(scope, day)


def test_a_participant_cannot_start_a_run(venue):
    assert venue.refusal(SettleCycle(MARKET, FIRST, "east"), by="derry").code == "not_permitted"


def test_data_that_comes_before_the_final_run_calls_for_no_other(venue):
    venue.at("2017-08-09 09:00")
    venue.correct()
    venue.at("2017-08-12 09:00")
    assert kinds(venue) == []


def test_corrections_share_one_resettlement_a_day_after_the_first(venue):
    venue.at("2017-08-14 09:00")
    venue.correct()
    venue.at("2017-08-15 08:59")
    venue.correct(LAST)
    assert kinds(venue) == ["final"]

    venue.at("2017-08-15 09:00")
    assert kinds(venue) == ["final", "resettlement"]
    venue.at("2017-08-20 09:00")
    venue.settle()

    final, second, third = runs(venue)
    assert (second.earlier, third.earlier) == ((final.id,), (final.id, second.id))
    assert kinds(venue, "west") == ["final"]


def test_a_cycle_has_one_run_at_a_time_and_a_due_run_waits_an_hour(venue):
    venue.at("2017-08-12 23:00")
    settle_with_no_worker(venue, indicative=True)
    assert settle_with_no_worker(venue).refusal.code == "run_under_way"
    walk_with_no_worker(venue, "2017-08-13 00:30")
    venue.engine.work()
    assert kinds(venue) == ["indicative"]

    venue.at("2017-08-13 01:00")
    assert kinds(venue) == ["indicative", "final"]


def test_a_closed_cycle_is_forgotten(venue):
    venue.at("2017-09-06 23:59")
    assert closed(venue) == []
    venue.at("2017-09-07 00:00")

    assert (closed(venue), venue.state.core.ledger.cycles) == (["east", "west"], {})
    with refused("no_cycle"):
        venue.settle()


def test_a_cycle_stays_open_for_a_resettlement_that_is_due(venue):
    venue.at("2017-09-06 12:00")
    venue.correct()
    venue.at("2017-09-07 00:00")
    assert closed(venue) == ["west"]

    venue.at("2017-09-08 00:00")
    assert (closed(venue), kinds(venue)) == (["west", "east"], ["final", "resettlement"])


def test_a_cycle_stays_open_while_it_is_in_dispute(venue):
    venue.at("2017-08-14 09:00")
    venue.send(RaiseDispute(statement="S1", lines=(), grounds="The meter differs."), by="derry")
    venue.at("2017-09-10 09:00")
    assert closed(venue) == ["west"]

    venue.send(WithdrawDispute("Q1"), by="derry")
    venue.at("2017-09-11 00:00")
    assert closed(venue) == ["west", "east"]


def test_a_cycle_stays_open_while_it_can_be_disputed(tmp_path, monkeypatch):
    venue = BilledVenue(tmp_path, monkeypatch, replace(BILLING, dispute_days=30))
    with venue.log:
        venue.at("2017-09-20 00:00")
        assert closed(venue) == []
        venue.at("2017-09-27 00:00")
        assert closed(venue) == ["east", "west"]


def test_cycles_survive_a_snapshot(venue):
    venue.at("2017-08-14 09:00")
    ledger = venue.state.core.ledger
    assert len(ledger.cycles) == 2
    assert msgpack.decode(msgpack.encode(ledger), type=Ledger) == ledger
