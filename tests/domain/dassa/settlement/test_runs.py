from contextlib import closing
from datetime import date

import pytest

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.delivery.dispatches import WithdrawInstruction
from gatebook.domain.dassa.settlement.runs import MonthClosed, SettleIndicatively, SettleMonth
from gatebook.domain.shared.disputes import RaiseDispute, ResolveDispute
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.payments import RecordPayment
from gatebook.domain.shared.runs import RunStarted, StatementIssued
from tests.domain.dassa.settlement.january import DAY, delivered_january, settle_month
from tests.settled_day import SettledDay, ppm
from tests.trading_day import local, of_kind, refused


def runs(day):
    started = ((e.at, of_kind(e, RunStarted)[0].run) for e in day.entries(RunStarted))
    return [(at, run.kind, str(run.first_day), str(run.last_day)) for at, run in started]


def totals(run):
    return {each.organisation: (each.currency, each.total_cents) for each in run.statements}


def test_each_week_is_settled_for_information_and_each_month_for_payment_unasked(january):
    january.at("2027-02-09 09:00")

    assert runs(january) == [
        (local("2027-02-01 23:00"), "indicative", "2027-01-25", "2027-01-31"),
        (local("2027-02-05 23:00"), "final", "2027-01-01", "2027-01-31"),
        (local("2027-02-08 23:00"), "indicative", "2027-02-01", "2027-02-07"),
    ]
    assert [(e.kind, e.total_cents, e.invoice) for e in january.logged(StatementIssued)] == [
        ("indicative", 5000, ""),
        ("indicative", 5000, ""),
        ("final", 5000, "INV-000001"),
        ("final", 5000, "INV-000002"),
    ]


def test_a_month_settled_by_hand_is_not_settled_again_by_the_calendar(january):
    settle_month(january)

    january.at("2027-02-07 09:00")

    assert [kind for _, kind, _, _ in runs(january)] == ["final", "indicative"]


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (SettleMonth(date(2027, 2, 1)), "not_delivered"),
        (SettleMonth(date(2026, 12, 1)), "day_closed"),
        (SettleIndicatively(DAY, date(2027, 2, 1)), "not_delivered"),
        (SettleIndicatively(DAY - 31 * ONE_DAY, DAY), "too_many_days"),
    ],
)
def test_only_days_that_were_delivered_can_be_settled(january, command, code):
    with refused(code):
        january.send(command)


def test_a_northern_unit_is_paid_in_sterling_at_the_rate_of_its_delivery_day(january):
    january.send(SetExchangeRate(DAY, ppm("0.85")))
    january.send(SetExchangeRate(DAY + ONE_DAY, ppm("0.5"), DAY + 9 * ONE_DAY))

    assert totals(settle_month(january)) == {"cork": ("EUR", 5000), "derry": ("GBP", 4250)}


def test_a_missing_rate_is_named_and_the_line_is_valued_when_it_comes(tmp_path):
    day = delivered_january(tmp_path, rate=None)
    with closing(day.log):
        final = settle_month(day)
        day.send(SetExchangeRate(DAY, ppm("0.85")))
        day.at("2027-02-02 09:00")

        assert final.of("derry-gas") == [("confirmed", "notification_compatible", 10, None)]
        assert [gap.what for gap in final.statement("derry").gaps] == ["exchange rate"]
        assert totals(day.last_run()) == {"derry": ("GBP", 4250)}


@pytest.mark.parametrize(
    ("mw", "scalar", "each_cents"), [("0.5", 1, 2), ("0.7", 1, 4), ("0.3", "0.9", 1)]
)
def test_each_line_is_rounded_once_with_halves_to_the_even_cent(day, mw, scalar, each_cents):
    """At 0.05 these are 2.5, 3.5 and 1.35 cents. Rounding before the scalar would make 1.35 two."""
    day.unit("cork-wind", priority_dispatch=True)
    for period in (39, 40):
        day.award("cork-wind", mw=mw, price="0.05", period=period)
    day.scalar("cork-wind", "event", scalar)

    assert day.settle().statement("cork").total_cents == 2 * each_cents


@pytest.mark.parametrize(("on", "periods"), [(date(2027, 3, 28), 46), (date(2027, 10, 31), 50)])
def test_a_day_on_which_the_clocks_change_is_paid_for_each_of_its_periods(tmp_path, on, periods):
    day = SettledDay(tmp_path, f"{on - ONE_DAY} 09:00", on)
    with closing(day.log):
        day.unit("cork-wind", priority_dispatch=True)
        for period in range(1, periods + 1):
            day.award("cork-wind", mw=10, period=period)
        day.dispatch("cork-wind", 200, starts="22:30", ends="23:00")

        run = day.settle()

    assert [line.period for line in run.lines if line.kind == "lapsed"] == [periods]
    assert run.statement("cork").total_cents == 5000 * (periods - 1)


def test_corrections_that_come_together_lead_to_one_resettlement_of_the_difference(january):
    final = settle_month(january)
    january.notify("cork-gas", 199)
    january.at("2027-02-01 20:00")
    january.notify("cork-gas", 194)

    january.at("2027-02-02 09:00")

    again = january.last_run()
    assert [at for at, kind, _, _ in runs(january) if kind == "resettlement"] == [
        local("2027-02-02 09:00")
    ]
    assert again.of("cork-gas") == [
        ("confirmed", "notification_compatible", -10, -50),
        ("lapsed", "notification_incompatible", 4, 0),
        ("compensation", "clearing_price", 4, -20),
        ("confirmed", "notification_compatible", 6, 30),
    ]
    assert again.lines[0].reverses == f"{final.statement('cork').statement}.1"
    assert again.assigned() == {"cork-gas": (4, 5)}
    assert totals(again) == {"cork": ("EUR", -2000)}
    assert january.state.core.ledger.statements["S1"].total_cents == 5000


def test_each_of_several_resettlements_gives_the_difference_from_all_before_it(january):
    settle_month(january)
    found = []
    for scalar in ("0.5", "0.8", "0.8", 1):
        january.scalar("cork-gas", "availability", scalar)
        found.append(totals(settle_month(january)))

    assert found == [
        {"cork": ("EUR", -2500)},
        {"cork": ("EUR", 1500)},
        {},
        {"cork": ("EUR", 1000)},
    ]


def test_withdrawing_a_late_instruction_takes_its_resettlement_back(january):
    settle_month(january)
    january.dispatch("cork-gas", 200, issued_at=local(f"{DAY} 12:00"))
    january.at("2027-02-02 09:00")
    lapsed = january.last_run()

    january.send(WithdrawInstruction("D1", "It was for another unit."))
    january.at("2027-02-03 09:00")

    assert (totals(lapsed)["cork"][1], totals(january.last_run())["cork"][1]) == (-5000, 5000)


@pytest.fixture
def brief(tmp_path):
    """A venue whose January closes at 23:00 on 12 March, with Cork's S1 paid and Derry's S2 not."""
    day = delivered_january(tmp_path, corrections_close_days=40, weekly_statements=False)
    day.dispatch("cork-gas", 50)
    settle_month(day)
    day.send(RecordPayment("S1", 5000, "Bank 1"))
    yield day
    day.log.close()


def test_a_month_that_has_closed_leaves_the_state_but_for_what_is_unpaid(brief):
    brief.at("2027-03-12 23:00")

    dassa = brief.state.dassa
    assert brief.logged(MonthClosed) == [MonthClosed(date(2027, 1, 1))]
    assert min(dassa.records) == min(dassa.months) == date(2027, 2, 1)
    assert dassa.instructions == {}
    assert list(brief.state.core.ledger.statements) == ["S2"]


def test_a_statement_that_is_paid_after_its_month_closed_leaves_with_the_next_month(brief):
    brief.at("2027-03-13 09:00")
    brief.send(RecordPayment("S2", 5000, "Bank 2"))

    brief.at("2027-04-10 09:00")

    assert brief.state.core.ledger.statements == {}


def test_no_data_is_taken_for_a_month_that_has_closed(brief):
    brief.at("2027-03-12 23:00")

    with refused("day_closed"):
        brief.notify("cork-gas", 0)
    with refused("day_closed"):
        settle_month(brief)
    with refused("outside_calendar"):
        brief.dispatch("cork-gas", 0)


def test_a_correction_at_the_last_moment_is_resettled_and_can_be_disputed(brief):
    brief.at("2027-03-12 22:59")
    brief.scalar("cork-gas", "event", "0.5")

    brief.at("2027-03-20 09:00")

    assert totals(brief.last_run()) == {"cork": ("EUR", -2500)}
    assert brief.logged(MonthClosed) == []


def test_a_month_stays_open_while_a_dispute_may_yet_call_for_a_correction(brief):
    brief.send(RaiseDispute("S1", "The scalar is wrong."), by="cork")
    brief.at("2027-03-20 09:00")
    assert brief.logged(MonthClosed) == []

    brief.send(ResolveDispute("Q1", upheld=False, finding="It is right."))
    brief.at("2027-03-21 09:00")

    assert brief.logged(MonthClosed) == [MonthClosed(date(2027, 1, 1))]
