"""Markets share a venue, and none acts on another's business."""

from contextlib import closing
from datetime import date
from importlib import import_module
from types import SimpleNamespace

import pytest

from gatebook.domain.curtailment.trading.results import MatchOrders
from gatebook.domain.curtailment.trading.state import ListStage
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.settlement.runs import MonthClosed
from gatebook.domain.flex.custody import EraseSite
from gatebook.domain.ledger import Ledger, OpenRun, Run, Statement, Terms
from gatebook.domain.parties import Currency, Technology
from gatebook.domain.saving import decode_state, encode_state
from gatebook.domain.shared.runs import Settle
from gatebook.domain.shared.units import RegisterUnit, SuspendUnit
from gatebook.domain.star.selection import IndicatePrices, SelectOffers
from gatebook.domain.star.state import StarStage
from gatebook.domain.statements import RunKind
from gatebook.domain.venue import MARKETS, State
from tests.capacity_year import CapacityYear
from tests.domain.dassa.settlement.january import delivered_january, settle_month
from tests.local_venue import LocalVenue
from tests.star_week import MONTH, WEEK, StarWeek

JANUARY = date(2027, 1, 1), date(2027, 1, 31)


def run_under_way(market):
    terms = Terms(10, 20, ("IE",), "Europe/Dublin")
    return OpenRun(Run("R99", market, RunKind.FINAL, *JANUARY, 1, 2, (), (), terms))


@pytest.mark.parametrize("name", MARKETS)
@pytest.mark.parametrize("module", ["market", "messages", "opening", "rules", "state"])
def test_every_market_has_the_same_first_files(name, module):
    assert import_module(f"gatebook.domain.{name}.{module}").__doc__


def test_a_venue_with_every_market_survives_a_snapshot(tmp_path):
    venue = LocalVenue(tmp_path, "2027-01-04 09:00", MARKETS)
    with venue.log:
        restored = decode_state(encode_state(venue.state), State)

    assert (restored, restored.markets) == (venue.state, tuple(MARKETS))


def test_price_indicators_wait_for_every_other_job(tmp_path):
    week = StarWeek(tmp_path)
    with week.log:
        state = week.state
    state.star.auctions[WEEK].unindicated = {"namur": [1]}
    state.star.auctions[MONTH].stage = StarStage.SELECTING
    state.core.ledger.runs["R99"] = run_under_way("flex")
    state.flex.erasures["meter"] = 7
    state.curtailment.trading.days[JANUARY[0]] = SimpleNamespace(stage=ListStage.MATCHING)

    kinds = [type(job) for job in state.jobs()]

    assert kinds == [SelectOffers, MatchOrders, EraseSite, Settle, IndicatePrices]


@pytest.mark.parametrize(("market", "closes"), [("capacity", True), ("dassa", False)])
def test_only_its_own_runs_keep_a_dassa_month_open(tmp_path, market, closes):
    day = delivered_january(tmp_path, corrections_close_days=40, weekly_statements=False)
    with closing(day.log):
        settle_month(day)
        day.at("2027-03-12 22:00")
        day.state.core.ledger.runs["R99"] = run_under_way(market)

        list(day.engine.sequencer.walk_to(day.local("2027-03-12 23:00")))

        assert bool(day.logged(MonthClosed)) == closes


def test_closing_a_cycle_drops_no_statement_of_another_market():
    def paid(market, run, closed):
        return Statement(market, "cork", run, 1, 500, 0, 0, Currency.EUR, 500, closed)

    ledger = Ledger(statements={"S1": paid("dassa", "R1", True), "S2": paid("flex", "R2", False)})

    ledger.forget("flex", ("R2",))

    assert list(ledger.statements) == ["S1"]


def test_dassa_opened_after_capacity_finds_its_zones_there(tmp_path):
    year = CapacityYear(tmp_path)
    with year.log:
        year.send(SetRules())

    assert year.state.markets == ("dassa", "capacity")
    assert year.state.core.parties.zones == {"IE": "EUR", "NI": "GBP"}


def test_suspending_anothers_unit_leaves_a_proposed_candidate_of_that_name_alone(tmp_path):
    year = CapacityYear(tmp_path)
    with year.log:
        year.announce()
        year.apply("cork-new", mw=0, new_mw=50)
        year.reach("offering")
        year.send(RegisterUnit("cork-new", year.party("sligo"), "IE", Technology.WIND, 9000))

        year.send(SuspendUnit("cork-new", "Sligo has not paid."))

    assert year.capacity.suspension("cork", "cork-new") == ""
