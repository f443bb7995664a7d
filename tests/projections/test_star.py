"""STAR's views and notices."""

from datetime import date
from decimal import Decimal

import pytest

from gatebook.domain.star.amendments import MoveDeliveryEnd
from gatebook.domain.star.chat import SendChatMessage
from tests.star_week import MONTH, WEEK, StarWeek, line


@pytest.fixture
def day(tmp_path):
    week = StarWeek(tmp_path)
    with week.log:
        yield week


def user(day, name):
    return day.state.core.parties.users[name]


def test_exclusions_are_mirrored_and_completed_with_the_mandatory_entries(day, read):
    base = (line(FCR_200=(mw, "5")) for mw in (4, 8, 12))
    peak = line("P", R2_UP=(5, "3"), not_with=(1,))
    day.offer("alpha", *base, peak, line("P", R2_UP=(9, "3"), not_with_all=True), auction=WEEK)

    lists = ["2-5", "1, 3, 5", "1, 2, 5", "1, 5", "All"]
    assert read("star_offers", "not_with") == [(each,) for each in lists]

    day.offer("alpha", auction=WEEK, delete=(2, 5))
    assert read("star_offers", "offer not_with") == [(1, "3, 4"), (3, "1"), (4, "1")]


def test_a_save_that_is_checked_at_once_brings_one_report(day, read):
    day.offer("alpha", line(R3_FLEX=(10, "2.50")), check=True)

    assert read("star_offer_reports", "occasion offers") == [("saved and validated", 1)]
    assert len(read("notices", topic="offer_report")) == 1
    assert read("star_offers", "r3_flex_mw r3_flex_price status") == [
        (10, Decimal("2.50"), "checked")
    ]


def test_a_supplier_sees_nothing_of_anothers_offers_chat_or_contract(day, read):
    day.offer("alpha", line(R3_FLEX=(25, "2.50")), check=True)
    day.send(SendChatMessage(MONTH, "Is the gate moving?"), by="alpha")
    day.supplier("beta")

    for view in ("offers", "bidders", "breaches", "chat", "offer_reports", "contracts"):
        assert read(f"star_{view}", viewer=user(day, "alpha")), view
        assert not read(f"star_{view}", viewer=user(day, "beta"), organisation="alpha")
    assert "alpha" not in str(read("notices", viewer=user(day, "beta")))


def test_offers_follow_their_period_when_its_first_day_moves(day, read):
    day.offer("alpha", line(FCR_200=(4, "5")), auction="FCR-2027-W03")

    day.send(MoveDeliveryEnd(WEEK, date(2027, 1, 18), "A holiday."))

    assert read("star_offers", "first_day") == [("2027-01-19",)]
