"""Awards are paid as bid. The hours here are counted on a calendar."""

from datetime import date

import pytest

from gatebook.domain.rulebook import Billing
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.runs import LinesRecorded, StatementIssued
from gatebook.domain.star.opening import SetStarRules
from gatebook.domain.star.rules import StarRuleChanges
from tests.star_week import StarWeek, line
from tests.trading_day import refused


def totals(week):
    issued = week.logged(StatementIssued)
    return [(e.organisation, e.first_day.month, e.kind, e.total_cents) for e in issued]


@pytest.fixture
def straddling(tmp_path):
    """7 MW at 3.33 from Monday 29 March, a holiday, to Sunday 4 April."""
    week = StarWeek(tmp_path, "2027-03-24 09:00")
    week.send(SetStarRules(StarRuleChanges(billing=Billing(corrections_close_days=10))))
    week.offer("ghent", line(FCR_200=(7, "3.33")), auction="FCR-2027-W13")
    return week


@pytest.mark.parametrize(
    ("opened", "auction", "settled", "hours"),
    [
        ("2027-03-17", "FCR-2027-W12", "2027-04-07", 167),
        ("2027-10-20", "FCR-2027-W43", "2027-11-07", 169),
    ],
)
def test_a_clock_change_falls_in_the_off_peak_hours(tmp_path, opened, auction, settled, hours):
    week = StarWeek(tmp_path, f"{opened} 09:00")
    for supplier, tariff in (("ghent", "BASE"), ("liege", "P"), ("namur", "L_OP")):
        week.offer(supplier, line(tariff, FCR_200=(7, "3.33")), auction=auction)

    week.at(f"{settled} 09:00")

    paid = {supplier: cents for supplier, _, _, cents in totals(week)}
    assert paid == {"ghent": 2331 * hours, "liege": 2331 * 60, "namur": 2331 * (hours - 60)}


def test_each_product_of_a_month_has_a_line_a_day_for_what_was_retained(tmp_path):
    week = StarWeek(tmp_path, "2027-01-13 09:00")
    week.demand(R3=12, R3_STANDARD=4)
    week.offer("ghent", line("P", R3_STANDARD=(9, "5.01"), R3_FLEX=(8, "2.07"), divisible=True))

    week.at("2027-03-07 09:00")

    lines = [each for event in week.logged(LinesRecorded) for each in event.lines]
    assert len(lines) == 2 * 20
    assert totals(week) == [("ghent", 2, "final", (4 * 501 + 8 * 207) * 20 * 12)]


def test_a_week_is_split_between_two_months_and_leaves_memory_once_both_close(straddling):
    straddling.at("2027-05-07 09:00")
    assert totals(straddling) == [
        ("ghent", 3, "final", 2331 * 72),
        ("ghent", 4, "final", 2331 * 96),
    ]
    assert straddling.star.awards

    straddling.at("2027-06-14 09:00")

    assert not straddling.star.awards
    assert not straddling.state.core.ledger.cycles
    assert min(each.terms.first_day for each in straddling.star.auctions.values()).month == 6
    with refused("no_cycle"):
        straddling.send(SettleCycle("star", date(2027, 4, 1)))


def test_an_indicative_run_covers_the_days_gone_and_a_resettlement_pays_nothing_twice(straddling):
    straddling.at("2027-03-31 09:00")
    straddling.send(SettleCycle("star", date(2027, 3, 1), indicative=True))
    straddling.at("2027-04-07 09:00")

    straddling.send(SettleCycle("star", date(2027, 3, 1)))

    assert [each for each in totals(straddling) if each[3]] == [
        ("ghent", 3, "indicative", 2331 * 48),
        ("ghent", 3, "final", 2331 * 72),
    ]
