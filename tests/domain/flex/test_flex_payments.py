"""Units of 10 MW, whose usual half hour is 1,000 kWh, contracted for 1 MW at €100."""

from collections import Counter
from datetime import date

import pytest

from gatebook.domain.flex.billing import FlexAuctionClosed, GenerateInvoices
from gatebook.domain.flex.envelopes import SetEnvelope
from gatebook.domain.flex.payments import brief_for
from gatebook.domain.flex.sites import RegisterSites
from gatebook.domain.flex.state import EnvelopeBlock
from gatebook.domain.flex.terms import (
    Direction,
    Offering,
    Penalty,
    SettlementPeriod,
    SettlementType,
)
from gatebook.domain.shared.runs import LinesRecorded, RunStarted, StatementIssued
from gatebook.engine.founding import WORKER
from gatebook.engine.work import inputs_for, perform
from tests.flex_winter import DSO, TSO, meter
from tests.qualifying import refused

AVAILABILITY = {"offering": Offering.AVAILABILITY, "last_day": date(2027, 1, 7)}
"""Two days of three hours, which earn €600."""


def contracted(winter, sites="1", price=100, **terms):
    winter.provider("a", *(meter(each, import_kw=10_000, export_kw=1000) for each in sites))
    winter.auction(mw=5, **terms)
    winter.bid("a", 1, price)
    winter.clear()


def event(winter, usual=None, **during):
    """A dispatch for an hour of 6 January. `during` has each half hour's kWh, as `site1=`."""
    winter.dispatch("2027-01-06 17:00", "2027-01-06 18:00")
    winter.at("2027-01-07 09:00")
    for name, kwh in during.items():
        before = [(usual or {}).get(name, 1000)] * (30 * 48 + 34)
        winter.readings("a", "2026-12-07 00:00", {name[4:]: [*before, kwh, kwh]})


def paid(winter, provider="a"):
    """A provider's euro by kind of line, once all is invoiced. Each run sums to zero."""
    winter.at("2027-02-08 09:00")
    runs, kinds = Counter(), Counter()
    for each in winter.logged(StatementIssued):
        runs[each.run] += each.total_cents
    assert runs
    assert not any(runs.values())
    for each in winter.logged(LinesRecorded):
        for line in each.lines if each.account.organisation == provider else ():
            kinds[line.kind] += line.amount_cents
    return {kind: cents / 100 for kind, cents in kinds.items() if cents}


def test_the_example_in_the_docs(winter):
    contracted(winter, "12", price=500)
    event(winter, {"site1": 1.5, "site2": 0.5}, site1=0.2, site2=0.6)

    assert paid(winter) == {"utilisation": 1.20}


@pytest.mark.parametrize(
    ("direction", "kwh", "euro"),
    [
        (Direction.TURN_DOWN, 500, 100),
        (Direction.TURN_DOWN, 500.001, 0),
        (Direction.TURN_DOWN, 0, 200),
        (Direction.TURN_DOWN, 1600, 0),
        (Direction.TURN_UP, 1500, 100),
        (Direction.TURN_UP, 1499.999, 0),
        (Direction.TURN_UP, 400, 0),
    ],
)
def test_delivery_is_paid_only_from_half_of_the_baseline(winter, direction, kwh, euro):
    contracted(winter, direction=direction)
    event(winter, site1=kwh)

    assert sum(paid(winter).values()) == euro


def test_the_minimum_reduction_is_tested_on_the_sum_of_a_providers_sites(winter):
    contracted(winter, "12")
    event(winter, site1=100, site2=950)

    assert paid(winter) == {}


def test_a_site_is_paid_once_when_both_buyers_call_on_it(winter):
    winter.provider("a", meter("1", import_kw=10_000))
    for buyer, price in ((DSO, 100), (TSO, 300)):
        winter.bid("a", 1, price, winter.auction(by=buyer))
    winter.clear()
    winter.dispatch("2027-01-06 17:30", "2027-01-06 18:00", "F2")
    event(winter, site1=0)

    assert paid(winter) == {"utilisation": 100 + 300}


@pytest.mark.parametrize(
    ("penalty", "kwh", "expected"),
    [
        (Penalty.NONE, 900, {}),
        (Penalty.FORFEIT_AVAILABILITY, 900, {"penalty": -300}),
        (Penalty.FORFEIT_AVAILABILITY, 400, {"utilisation": 60}),
        (Penalty.SHORTFALL_CHARGE, 900, {"penalty": -80}),
        (Penalty.SHORTFALL_CHARGE, 500, {"utilisation": 50}),
    ],
)
def test_availability_is_paid_for_each_window_less_any_penalty(winter, penalty, kwh, expected):
    contracted(winter, penalty=penalty, utilisation_price_cents=50_00, **AVAILABILITY)
    event(winter, site1=kwh)

    assert paid(winter) == {"availability": 600, **expected}


def test_an_event_without_readings_is_neither_paid_nor_penalised_and_says_so(winter):
    contracted(winter, penalty=Penalty.SHORTFALL_CHARGE)
    event(winter)

    assert paid(winter) == {}
    assert all(each.gaps for each in winter.logged(StatementIssued))


def test_a_site_that_moves_earns_availability_for_its_old_provider_no_longer(winter):
    contracted(winter, **AVAILABILITY)
    winter.send(RegisterSites((meter("1"),), date(2027, 1, 7), winter.provider("b")))

    assert paid(winter) == {"availability": 300}


def test_guaranteed_dispatches_that_are_not_sent_are_paid_for_an_hour_each(winter):
    contracted(winter, guaranteed_dispatches=3, settlement_period=SettlementPeriod.WEEKLY)
    event(winter, site1=500)

    assert paid(winter) == {"utilisation": 100, "guarantee": 200}


def test_an_envelope_is_paid_for_the_windows_half_hours_that_kept_within_it(winter):
    contracted(winter, settlement_type=SettlementType.ENVELOPE, penalty=Penalty.SHORTFALL_CHARGE)
    span = winter.local("2027-01-06 15:30"), winter.local("2027-01-06 18:00")
    winter.send(SetEnvelope("F1", "a", date(2027, 1, 6), (EnvelopeBlock(*span, 1000, -200),)), DSO)
    winter.at("2027-01-07 09:00")
    winter.readings("a", "2027-01-06 15:30", {"1": [0, 500, 600, -100, -150]})

    assert paid(winter) == {"utilisation": 100, "penalty": -15}


@pytest.mark.parametrize(
    ("period", "invoices"),
    [
        (SettlementPeriod.MONTHLY, [(6, 26), (1, 2)]),
        (SettlementPeriod.WEEKLY, [(6, 5), (11, 7), (18, 7), (25, 7), (1, 2)]),
    ],
)
def test_each_week_or_month_has_its_own_invoice(winter, period, invoices):
    terms = AVAILABILITY | {"last_day": date(2027, 2, 2), "settlement_period": period}
    contracted(winter, **terms)

    assert paid(winter) == {"availability": 28 * 300}
    own = [each for each in winter.logged(StatementIssued) if each.organisation == "a"]
    assert [(each.first_day.day, each.total_cents / 300_00) for each in own] == invoices


def test_its_buyer_can_invoice_an_auction_as_soon_as_delivery_is_over(winter):
    contracted(winter, **AVAILABILITY)
    command = GenerateInvoices("F1", date(2027, 1, 6))

    with refused("2027-01-07"):
        winter.send(command, by=DSO)
    winter.at("2027-01-08 00:00")
    assert winter.refusal(command, by=TSO).code == "not_yours"
    winter.send(command, by=DSO)

    totals = {each.organisation: each.total_cents for each in winter.logged(StatementIssued)}
    assert totals == {"a": 600_00, DSO: -600_00}


def test_a_corrected_reading_is_resettled_for_the_difference_and_then_the_auction_closes(winter):
    contracted(winter)
    event(winter, site1=500)
    paid(winter)

    winter.readings("a", "2027-01-06 17:00", {"1": [200]})
    winter.at("2028-04-01 00:00")

    own = [each for each in winter.logged(StatementIssued) if each.organisation == "a"]
    assert [(e.kind, e.total_cents) for e in own] == [("final", 100_00), ("resettlement", 30_00)]
    assert winter.logged(FlexAuctionClosed)
    assert not winter.flex.auctions
    assert not winter.flex.activations


def test_a_runs_brief_stays_the_same_while_it_waits(winter):
    contracted(winter, settlement_period=SettlementPeriod.WEEKLY)
    event(winter, site1=500)
    winter.at("2027-01-11 09:00")
    winter.readings("a", "2027-01-06 17:00", {"1": [200]})
    sequencer, users = winter.engine.sequencer, winter.state.core.parties.users
    winter.engine.work = lambda: None
    (started,) = winter.send(GenerateInvoices("F1", date(2027, 1, 6)), by=DSO).events[:1]
    assert isinstance(started, RunStarted)
    before = brief_for(winter.flex, started.run)

    winter.dispatch("2027-01-13 17:00", "2027-01-13 18:00")
    winter.send(RegisterSites((meter("1"),), None, winter.provider("b")))
    winter.at("2027-01-12 09:00")
    (job,) = (e for e in winter.state.jobs() if hasattr(e, "activation"))
    store = winter.directory.log.with_name("readings.sqlite")
    (answer,) = perform(job, inputs_for(winter.state, job), winter.log.entries, store)
    assert sequencer.submit(users[WORKER], "", answer).events[0].performance.metered_wh == 700_000

    assert brief_for(winter.flex, started.run) == before


def test_with_a_baseline_of_zero_all_export_is_paid(winter):
    contracted(winter, settlement_type=SettlementType.ZERO)
    event(winter, site1=-200)

    assert paid(winter) == {"utilisation": 40}


def test_a_provider_is_not_penalised_when_the_other_buyer_had_all_its_sites_first(winter):
    winter.provider("a", meter("1", import_kw=10_000))
    for buyer in (DSO, TSO):
        winter.bid("a", 1, 100, winter.auction(by=buyer, penalty=Penalty.SHORTFALL_CHARGE))
    winter.clear()
    winter.dispatch("2027-01-06 17:00", "2027-01-06 18:00", "F2")
    event(winter, site1=0)

    assert paid(winter) == {"utilisation": 200}
