from datetime import date, time

import pytest

from gatebook.domain.flex.dispatches import (
    DispatchSent,
    ForecastSnsp,
    SendDispatch,
    WithdrawDispatch,
)
from gatebook.domain.flex.envelopes import EnvelopeSet, SetEnvelope
from gatebook.domain.flex.state import EnvelopeBlock
from gatebook.domain.flex.terms import WEEK, Direction, SettlementType
from gatebook.domain.quantities import HOUR
from tests.flex_winter import DSO, TSO, meter
from tests.qualifying import refused


def contracted(winter, **terms):
    """Now is Tuesday 5 January, at noon."""
    winter.auction(mw=10, **terms)
    for name, mw in (("a", 1), ("b", 2)):
        winter.bid(winter.provider(name, meter(name, import_kw=5000, export_kw=3000)), mw, 100)
    winter.clear()


def sent(winter):
    return [(e.organisation, e.dispatch.volume_kw) for e in winter.logged(DispatchSent)]


def test_a_dispatch_goes_to_each_provider_for_its_contract_unless_it_says_otherwise(winter):
    contracted(winter)
    winter.dispatch("2027-01-06 16:00", "2027-01-06 17:00")
    winter.dispatch("2027-01-06 17:00", "2027-01-06 19:00", provider="b", volume_kw=1500)

    assert sent(winter) == [("a", 1000), ("b", 2000), ("b", 1500)]


def test_a_dispatch_stays_within_the_contract(winter):
    contracted(winter, weekdays=WEEK[:5])
    winter.dispatch("2027-01-07 17:00", "2027-01-07 18:00", provider="b")

    for starts, ends, details, words in [
        ("01-06 15:30", "01-06 17:00", {}, "outside the contracted"),
        ("01-06 18:00", "01-06 19:30", {}, "outside the contracted"),
        ("01-09 17:00", "01-09 18:00", {}, "outside the contracted"),
        ("02-01 17:00", "02-01 18:00", {}, "outside the contracted"),
        ("01-06 17:00", "01-07 17:00", {}, "outside the contracted"),
        ("01-06 17:15", "01-06 18:00", {}, "whole half hours"),
        ("01-06 17:00", "01-06 17:00", {}, "whole half hours"),
        ("01-06 17:00", "01-06 18:00", {"volume_kw": 1001}, "a is contracted for 1"),
        ("01-06 17:00", "01-06 18:00", {"provider": "c"}, "no contract in F1 with c"),
        ("01-07 16:00", "01-07 17:30", {}, "overlaps FD1"),
    ]:
        with refused(words):
            winter.dispatch(f"2027-{starts}", f"2027-{ends}", **details)
    far = SendDispatch("F1", 10**9 * HOUR, (10**9 + 1) * HOUR)

    assert winter.refusal(far, by=DSO).code == "bad_dispatch"
    assert winter.refusal(far, by=TSO).code == "not_yours"
    assert sent(winter) == [("b", 2000)]


def test_a_dispatch_needs_the_whole_notice_period(winter):
    contracted(winter)
    winter.at("2027-01-05 17:00")

    winter.dispatch("2027-01-06 17:00", "2027-01-06 18:00")
    with refused("24 hours of notice"):
        winter.dispatch("2027-01-06 16:30", "2027-01-06 17:00")


def test_its_buyer_can_withdraw_a_dispatch_until_it_starts(winter):
    contracted(winter)
    winter.dispatch("2027-01-06 17:00", "2027-01-06 18:00")

    assert winter.refusal(WithdrawDispatch("FD1", "No need."), by=TSO).code == "unknown"
    winter.send(WithdrawDispatch("FD1", "No need."), by=DSO)
    winter.at("2027-01-06 17:00")
    assert winter.refusal(WithdrawDispatch("FD2", "No need."), by=DSO).code == "bad_dispatch"
    assert list(winter.flex.activations) == ["FD2"]


def forecast(winter, starts, ends, snsp_ppm, by=TSO):
    span = (winter.local(f"2027-{each}") for each in (starts, ends))
    events = winter.send(ForecastSnsp(*span, snsp_ppm), by=by).events
    spans = [e.dispatch.span for e in events if type(e) is DispatchSent and e.organisation == "a"]
    start = winter.local("2027-01-06 00:00")
    return [((each.starts_at - start) / HOUR, (each.ends_at - start) / HOUR) for each in spans]


def test_national_turn_up_is_dispatched_at_an_snsp_of_75_percent_and_not_below(winter):
    contracted(winter, by=TSO, direction=Direction.TURN_UP)

    assert forecast(winter, "01-06 00:00", "01-08 00:00", 749_999) == []
    with refused("needs a forecast SNSP"):
        winter.dispatch("2027-01-06 17:00", "2027-01-06 18:00")
    assert forecast(winter, "01-06 17:00", "01-06 18:00", 750_000) == [(17, 18)]
    assert forecast(winter, "01-06 00:00", "01-08 00:00", 800_000) == [(16, 17), (18, 19), (40, 43)]


def test_snsp_dispatches_keep_to_the_notice_period_and_end_at_midnight(winter):
    whole_day = {"window_starts": time(0), "window_ends": time(0)}
    contracted(winter, by=TSO, direction=Direction.TURN_UP, **whole_day)

    assert forecast(winter, "01-06 00:00", "01-07 02:00", 800_000) == [(12, 24), (24, 26)]


def test_snsp_is_the_transmission_operators_and_calls_on_no_turn_down(winter):
    contracted(winter, by=TSO)

    assert forecast(winter, "01-06 00:00", "01-08 00:00", 900_000) == []
    with refused("not a transmission buyer"):
        forecast(winter, "01-06 00:00", "01-08 00:00", 900_000, by=DSO)
    with refused("next 31 days"):
        forecast(winter, "01-06 00:00", "02-08 00:00", 900_000)
    with refused("from 0 to 1"):
        forecast(winter, "01-06 00:00", "01-08 00:00", 1_000_001)


def envelope(winter, *blocks, day=date(2027, 1, 6)):
    """Each block is two hours of 6 January, and an upper and a lower limit."""
    start = winter.local("2027-01-06 00:00")
    given = tuple(EnvelopeBlock(start + a * HOUR, start + b * HOUR, *kw) for a, b, *kw in blocks)
    made = winter.send(SetEnvelope("F1", "a", day, given), by=DSO).events[0].envelope.blocks
    return [
        ((e.starts_at - start) // HOUR, (e.ends_at - start) // HOUR, e.upper_kw, e.lower_kw)
        for e in made
    ]


def test_an_envelope_can_be_edited_for_the_hours_that_have_not_begun(winter):
    contracted(winter, settlement_type=SettlementType.ENVELOPE)
    envelope(winter, (0, 24, 5000, -3000))
    winter.at("2027-01-06 16:00")

    edited = envelope(winter, (17, 18, 1000, 0))

    assert edited == [(0, 17, 5000, -3000), (17, 18, 1000, 0), (18, 24, 5000, -3000)]
    assert [each.envelope.id for each in winter.logged(EnvelopeSet)] == ["FE1", "FE1"]
    with refused("has begun"):
        envelope(winter, (16, 17, 1000, 0))


def test_an_envelope_keeps_to_its_day_and_to_what_the_sites_can_do(winter):
    contracted(winter, settlement_type=SettlementType.ENVELOPE)

    for blocks, words in [
        ([], "needs blocks"),
        ([(23, 25, 0, 0)], "all in its day"),
        ([(1, 3, 0, 0), (2, 4, 0, 0)], "two blocks overlap"),
        ([(1, 3, 5001, 0)], "limits run from -3"),
        ([(1, 3, 0, -3001)], "limits run from -3"),
        ([(1, 3, 0, 1)], "lower first"),
    ]:
        with refused(words):
            envelope(winter, *blocks)
    with refused("not a day of the contract"):
        envelope(winter, (1, 3, 0, 0), day=date.max)
    with refused("works by operating envelopes"):
        winter.dispatch("2027-01-06 17:00", "2027-01-06 18:00")


@pytest.mark.parametrize("kind", [SettlementType.MID_8_IN_10, SettlementType.ZERO])
def test_an_auction_with_a_baseline_has_no_envelopes(winter, kind):
    contracted(winter, settlement_type=kind)

    with refused("does not work by envelopes"):
        envelope(winter, (1, 3, 0, 0))
