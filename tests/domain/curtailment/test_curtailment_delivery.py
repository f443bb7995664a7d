"""From the host's instructions to the invoices. The trade is 5 MW from 10:00 to 11:00 on Tuesday
12 January, at 10 GBP/MW/h and 100 GBP/MWh, down from a baseline of 8 MW."""

from contextlib import closing
from pathlib import Path

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import DEFAULT_READING
from gatebook.adapters.sheets.curtailment.delivery import read_execution, read_readings
from gatebook.domain.curtailment.delivery import duties
from gatebook.domain.curtailment.delivery.completion import (
    CurtailmentTradeCompleted,
    DisputeSettlementReport,
)
from gatebook.domain.curtailment.delivery.execution import ReportExecution
from gatebook.domain.curtailment.delivery.readings import PlantReading, SubmitCurtailmentReadings
from gatebook.domain.curtailment.delivery.state import Delivery
from gatebook.domain.messages import Role
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.payments import RecordPayment
from gatebook.domain.shared.runs import StatementIssued
from gatebook.projections.database import sqlite_url
from gatebook.replay.explain.subjects import explain
from tests.curtailment_day import HOST, CurtailmentDay
from tests.projections.reading import Reader

SHEETS = Path(__file__).parents[3] / "examples" / "sheets"


@pytest.fixture
def day(tmp_path):
    day = CurtailmentDay(tmp_path)
    with day.log:
        yield day


@pytest.fixture
def trade(day):
    return day.trade()


@pytest.fixture
def reported(day, trade):
    """4 MW was asked for in the first half hour, and 3 MW given."""
    day.at("2027-01-13 09:00")
    day.instruct(trade, "10:00", "10:30", 4)
    day.meter(trade, "10:00", "11:00", 5)
    day.close_execution(trade.day)
    return trade


@pytest.fixture
def read(day, tmp_path):
    with closing(Reader(day, sqlite_url(tmp_path / "views.sqlite"))) as reader:
        yield reader


def user(day, name):
    return day.state.core.parties.user(name)


def completions(day):
    return [(e.how, e.report.delivered_wh) for e in day.logged(CurtailmentTradeCompleted)]


def totals(day):
    return [(e.organisation, e.currency, e.total_cents) for e in day.logged(StatementIssued)]


def two_trades(day):
    """One seller stands in for two buyers of 2 MW each."""
    names = [day.resource(each) for each in ("kendal-wind", "wigan-solar", "bolton-battery")]
    contracts = [(names[0], "curtailable", 2), (names[1], "curtailable", 2)]
    north = day.look_ahead("north", names, ("10:00", "11:00", 4))
    day.post_lists([*contracts, (names[2], "non_curtailable", 4)], north)
    day.bid(names[0], 2)
    day.bid(names[1], 2)
    day.offer(names[2], 4)
    return day.match()


def test_bt51_bt52_bt53_bt56_bt57_the_seller_hears_of_the_start_the_end_and_its_readings(
    day, trade, read
):
    day.at("2027-01-12 09:55")
    day.instruct(trade, "10:00", None, 4)
    day.at("2027-01-12 10:20")
    day.instruct(trade, "10:00", "10:25", 4)

    told = [each for (each,) in read("notices", "subject", organisation="bolton")][-3:]
    start = "bolton-battery: start 4 MW less export at 10:00 GMT on Tue 12 Jan 2027"
    assert told == [
        start,
        "Send the readings of bolton-battery for Tue 12 Jan 2027",
        f"{start}, and end at 10:25 GMT on Tue 12 Jan 2027",
    ]
    assert read("curtailment_deliveries", "resource called") == [("bolton-battery", True)]


def test_bt50_bt54_bt55_an_instruction_that_calls_on_no_trade_is_named_and_passed_over(day, trade):
    called = day.signal(trade, "10:00", "10:30", 4)
    others = (
        replace(called, id="resource", resource="kendal-wind"),
        replace(called, id="contract", contract="another"),
        day.signal(trade, "11:00", "12:00", 4, "time"),
    )

    receipt = day.send(ReportExecution(trade.day, (called, *others)), HOST).events[0]

    assert receipt.passed_over == ("resource", "contract", "time")
    assert day.market.delivery.days[trade.day].instructed == {"I1": "bolton-battery"}


def test_bt55_only_the_host_reports_and_only_what_can_have_happened(day, trade):
    good = day.signal(trade, "10:00", "10:30", 4)
    other = day.party("other", Role.NETWORK)
    assert day.refusal(ReportExecution(trade.day, (good,)), other).code == "not_the_host"
    for instructions, problem in (
        ((good, good), "given twice"),
        ((replace(good, volume_kw=0),), "more than 0 MW"),
        ((replace(good, ends_at=good.starts_at),), "end after"),
        ((replace(good, starts_at=0, ends_at=1),), "not in force"),
    ):
        assert problem in day.refusal(ReportExecution(trade.day, instructions), HOST).message
    with pytest.raises(RefusedError):
        day.close_execution(trade.day)


def test_bt58_readings_are_the_sellers_own_past_and_of_traded_half_hours(day, trade, read):
    day.at("2027-01-12 10:45")
    at = day.on(trade, "10:00")
    for by, reading, problem in (
        ("kendal", PlantReading(at, 1), "no open trade"),
        ("bolton", PlantReading(at), "either MW or kWh"),
        ("bolton", PlantReading(day.on(trade, "10:01"), 1), "on the half hour"),
        ("bolton", PlantReading(day.on(trade, "10:30"), 1), "not over"),
    ):
        command = SubmitCurtailmentReadings("bolton-battery", (reading,))
        assert problem in day.refusal(command, by).message

    day.meter(trade, "08:00", "10:30", 5)

    seen = [len(read("curtailment_readings", viewer=user(day, e))) for e in ("bolton", "kendal")]
    assert seen == [1, 0]


def test_bt61_bt62_bt63_both_sides_get_the_report_and_nobody_else(day, reported, read):
    figures = "side delivered_kwh fulfilment availability utilisation"

    seen = {
        name: read("curtailment_reports", figures, user(day, name))
        for name in ("kendal", "bolton", day.party("leeds"), HOST)
    }

    # Availability is 2.5 MWh at 75%, and 2.5 MWh that was not called on.
    expected = (1500, 0.75, 43.75, 150)
    assert seen == {
        "kendal": [("buyer", *expected)],
        "bolton": [("seller", *expected)],
        "leeds": [],
        HOST: [],
    }
    assert read("notices", "organisation", topic="curtailment_report") == [("kendal",), ("bolton",)]
    assert day.refusal(DisputeSettlementReport(reported.id, "No."), "leeds").code == "unknown"


def test_bt61_a_seller_that_was_not_called_earns_all_its_availability_with_no_readings(day, trade):
    day.at("2027-01-19 23:59")
    assert not day.report(trade)
    day.at("2027-01-20 00:00")
    assert (day.report(trade).availability_cents, day.report(trade).utilisation_cents) == (50_00, 0)


def test_bt58_bt61_a_missing_reading_is_nothing_only_once_its_time_has_run_out(day, trade):
    day.at("2027-01-13 09:00")
    day.instruct(trade, "10:00", "11:00", 5)
    day.meter(trade, "10:00", "10:30", 0)
    day.close_execution(trade.day)
    day.at("2027-01-20 23:59")
    assert not day.report(trade)

    day.at("2027-01-21 00:00")
    assert (day.report(trade).delivered_wh, day.report(trade).missing_minutes) == (2_500_000, 30)
    with pytest.raises(RefusedError, match="closed"):
        day.meter(trade, "10:30", "11:00", 0)

    day.dispute_report(trade, "bolton")
    day.meter(trade, "10:30", "11:00", 0)
    assert day.report(trade).delivered_wh == 5_000_000


def test_bt55_a_correction_withdraws_the_report_and_the_next_starts_afresh(day, trade, read):
    day.at("2027-01-13 09:00")
    day.close_execution(trade.day)
    day.accept_report(trade, "kendal")

    day.instruct(trade, "10:00", "10:30", 4)
    assert read("curtailment_reports", "status") == [("withdrawn",)] * 2

    day.promptly(ReportExecution(trade.day, withdrawn=("I1",)), HOST)
    day.accept_report(trade, "bolton")
    assert read("curtailment_reports", "status") == [("issued",), ("accepted",)]
    assert read("curtailment_instructions") == []


def test_bt64_bt65_bt70_a_report_that_both_accept_completes_the_trade_at_once(day, reported):
    held = day.market.delivery
    assert msgpack.decode(msgpack.encode(held), type=Delivery) == held

    day.accept_report(reported)

    assert completions(day) == [("agreed", 1_500_000)]
    assert (day.market.trades, day.market.delivery) == ({}, Delivery())


def test_bt64_bt65_silence_accepts_after_five_working_days_of_england_and_wales(day, trade):
    day.at("2027-01-13 09:00")
    day.instruct(trade, "10:00", "10:30", 4)
    day.at("2027-01-20 09:00")
    day.instruct(trade, "10:00", "10:30", 5)
    day.at("2027-02-04 23:59")
    assert not completions(day)
    day.at("2027-02-05 00:00")
    assert completions(day) == [("uncontested", 0)]


def test_bt64_good_friday_and_easter_monday_are_not_counted(tmp_path):
    day = CurtailmentDay(tmp_path, "2027-03-22 09:00")
    with day.log:
        trade = day.trade(day=day.market.today.replace(day=23))
        day.at("2027-03-24 09:00")
        day.close_execution(trade.day)
        day.at("2027-04-02 23:59")
        assert day.report(trade)
        day.at("2027-04-03 00:00")
        assert not day.market.trades


@pytest.mark.parametrize("by", ["kendal", "bolton", "operator"])
def test_bt66_bt67_bt68_bt70_a_dispute_waits_for_the_operator(day, reported, by):
    day.dispute_report(reported, by)
    day.at("2027-02-10 09:00")
    assert not completions(day)

    day.resolve_report(reported)

    assert completions(day) == [("confirmed", 1_500_000)]


def test_bt69_bt71_bt72_the_operator_changes_the_volume_and_the_host_gets_it(day, reported, read):
    with pytest.raises(RefusedError, match="must be disputed"):
        day.resolve_report(reported)
    day.dispute_report(reported, "bolton")
    with pytest.raises(RefusedError, match="from 0 to 2000 kWh delivered"):
        day.resolve_report(reported, {"10:00": 2001})

    day.resolve_report(reported, {"10:00": 2000})

    assert read("curtailment_reports", "total completion") == [(250, "amended")] * 2
    columns = "buyer_resource traded_kwh delivered_kwh"
    exported = read("curtailment_completed_trades", columns, user(day, HOST))
    assert exported == [("kendal-wind", 5000, 2000)]
    (paid,) = read("curtailment_completed_trades", "availability utilisation", user(day, HOST))
    assert sum(paid) == 250


def test_bt60_a_completed_trade_keeps_its_share_of_the_meter(day):
    first, second = two_trades(day)
    day.at("2027-01-13 09:00")
    day.instruct(first, "10:00", "11:00", 2, "I1")
    day.instruct(second, "10:00", "11:00", 2, "I2")
    day.meter(first, "10:00", "11:00", 6)
    day.close_execution(first.day)
    day.accept_report(first)

    day.close_execution(first.day)

    assert completions(day) == [("agreed", 1_000_000)]
    assert day.report(second).delivered_wh == 1_000_000
    with pytest.raises(RefusedError, match="can no longer change"):
        day.meter(second, "10:00", "11:00", 4)
    with pytest.raises(RefusedError, match="can no longer change"):
        day.instruct(second, "10:00", "11:00", 1, "I2")


def test_a_large_day_is_measured_a_resource_at_a_time(day, monkeypatch):
    monkeypatch.setattr(duties, "MEASURED_AT_ONCE", 0)
    trade = day.trade()
    day.at("2027-01-13 09:00")
    day.close_execution(trade.day)
    assert not day.report(trade)
    day.at("2027-01-13 09:00:01")
    assert day.report(trade)


def test_a_cancelled_trade_is_never_reported_and_leaves_nothing_behind(day, trade):
    day.update()
    day.at("2027-01-21 09:00")
    assert (completions(day), day.market.delivery) == ([], Delivery())


def test_bt73_bt74_bt75_bt76_bt77_bt78_both_sides_are_invoiced_and_payments_recorded(
    day, reported, read
):
    day.at("2027-02-22 09:00")
    assert totals(day) == [("bolton", "GBP", 193_75), ("kendal", "GBP", -193_75)]

    for each in day.logged(StatementIssued):
        day.send(RecordPayment(each.statement, each.total_cents, "BACS 1"))

    assert read("statements", "status") == [("paid",)] * 2
    told = " ".join(e.text for e in explain(read.views, "S2.2", user(day, "kendal")).steps)
    assert "= -150.00 GBP" in told
    assert "1500 of the 2000 kWh" in told


@pytest.mark.parametrize(
    ("resolved", "billed", "kind"),
    [("2027-03-01", "2027-03-03", "resettlement"), ("2027-09-01", "2027-10-22", "final")],
)
def test_bt73_bt74_a_late_completion_is_billed_even_after_its_month_has_closed(
    day, reported, resolved, billed, kind
):
    day.dispute_report(reported, "kendal")
    day.at(f"{resolved} 09:00")
    day.resolve_report(reported, {"10:00": 0})
    day.at(f"{billed} 09:00")

    assert totals(day) == [("bolton", "GBP", 25_00), ("kendal", "GBP", -25_00)]
    assert {each.kind for each in day.logged(StatementIssued)} == {kind}


def test_bt55_bt58_the_example_sheets_give_the_worked_example(day, trade):
    day.at("2027-01-13 09:00")
    for row in read_execution(SHEETS / "curtailment-execution.csv", DEFAULT_READING, None):
        day.send(row.command, HOST)
    for row in read_readings(SHEETS / "curtailment-readings.csv", DEFAULT_READING):
        day.send(row.command, "bolton")
    day.close_execution(trade.day)

    assert (day.report(trade).availability_cents, day.report(trade).utilisation_cents) == (
        43_75,
        150_00,
    )


@pytest.mark.parametrize(
    ("rows", "problem"),
    [("a,2027-01-12 10:00,", "Give either"), ("a,2027-01-12 10:00,1\n" * 2, "Row 2 has this")],
)
def test_bt58_a_blank_or_repeated_reading_is_refused_with_its_row(tmp_path, rows, problem):
    (sheet := tmp_path / "readings.csv").write_text(f"resource,starts_at,export_mw\n{rows}")
    with pytest.raises(SheetError, match=problem):
        read_readings(sheet, DEFAULT_READING)
