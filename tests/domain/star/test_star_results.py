"""From the selection to the awards, what is published, and second rounds."""

import pytest
from msgspec import msgpack

from gatebook.domain.messages import Audience
from gatebook.domain.star.amendments import MoveGate, SetRegionalPrices
from gatebook.domain.star.results import StarAuctionEnded
from gatebook.domain.star.reviews import ReviewOffers
from gatebook.domain.star.selection import OffersSelected, PricesIndicated
from gatebook.domain.star.state import Star
from gatebook.domain.star.timetable import EndStarAuction, ReopenReview, StartSelection
from tests.star_week import MONTH, WEEK, StarWeek, line
from tests.trading_day import refused


@pytest.fixture
def week(tmp_path):
    return StarWeek(tmp_path)


@pytest.fixture
def contest(week):
    """Ghent and Liege meet the demand, and Namur is dearer."""
    week.demand(WEEK, FCR=15)
    for supplier, mw, price in (("ghent", 10, "4"), ("liege", 5, "7"), ("namur", 5, "10")):
        week.offer(supplier, line(FCR_200=(mw, price)), auction=WEEK)
    return week


def awards(week):
    return [(e.organisation, e.volume_kw // 1000, e.price_cents) for _, e in week.star.awards]


def published(week, auction=WEEK):
    return next(each for each in week.logged(StarAuctionEnded) if each.auction == auction)


def test_awards_are_at_their_own_prices_and_come_only_as_the_auction_ends(contest):
    contest.at("2027-01-07 12:59")
    assert not awards(contest)

    contest.at("2027-01-07 13:00")

    assert awards(contest) == [("ghent", 10, 4_00), ("liege", 5, 7_00)]
    assert f"{WEEK}-2" not in contest.star.auctions


def test_the_operator_can_discard_a_selection_review_again_and_end_early(contest):
    contest.reach("selected", WEEK)

    contest.send(ReopenReview(WEEK))
    contest.send(ReviewOffers(WEEK, "liege", False, reason="Its unit is out."))
    with refused("out_of_stage"):
        contest.send(EndStarAuction(WEEK))
    contest.send(StartSelection(WEEK))
    contest.send(EndStarAuction(WEEK))

    assert awards(contest) == [("ghent", 10, 4_00), ("namur", 5, 10_00)]


def test_what_is_published_is_volumes_and_weighted_prices_and_names_no_supplier(contest):
    contest.reach("ended", WEEK)

    averages = [(e.tariff, e.volume_kw, e.price_cents) for e in published(contest).averages]
    assert averages == [("P", 15_000, 5_00), ("L_OP", 15_000, 5_00)]
    events = [each for entry in contest.log.entries() for each in entry.events]
    own = [each for each in events if type(each).__module__.startswith("gatebook.domain.star")]
    public = repr([each for each in own if each.audience is Audience.EVERYONE])
    assert [name for name in ("ghent", "liege", "namur") if name in public] == []
    assert OffersSelected.audience is Audience.NOBODY


def test_a_losing_offer_gets_its_indicator_only_after_the_results(contest):
    contest.reach("selected", WEEK)
    assert not contest.logged(PricesIndicated)

    contest.reach("ended", WEEK)

    (told,) = contest.logged(PricesIndicated)
    assert told.organisation == "namur"
    assert told.indicators[0].cut_ppm == pytest.approx(300_000, abs=100)


@pytest.mark.parametrize(("price", "regional_mw"), [("9", 7), ("2", 0)])
def test_the_regional_bid_takes_70_per_cent_at_most_and_is_no_award(week, price, regional_mw):
    week.demand(WEEK, FCR=10)
    week.send(SetRegionalPrices(WEEK, (1_00, 2_00, 3_00, 4_00, 5_00, 6_00, 14_00)))
    week.offer("ghent", line(FCR_200=(10, price), divisible=True), auction=WEEK)

    auction = week.reach("ended", WEEK)

    assert auction.regional_price_cents == 5_00
    assert published(week).regional_kw == 1000 * regional_mw
    assert awards(week) == [("ghent", 10 - regional_mw, 100 * int(price))]


@pytest.mark.parametrize(
    ("auction", "prices"), [(WEEK, (5_00,) * 6), (WEEK, (-1,) * 7), (MONTH, (5_00,) * 7)]
)
def test_the_regional_price_is_for_fcr_and_from_seven_days(week, auction, prices):
    with refused("bad_amendment"):
        week.send(SetRegionalPrices(auction, prices))


def test_a_shortfall_is_published_and_bought_in_a_second_round_and_there_is_no_third(contest):
    contest.demand(WEEK, FCR=30)
    contest.reach("ended", WEEK)
    second = f"{WEEK}-2"
    contest.offer("mons", line(FCR_200=(8, "12")), auction=second)

    contest.reach("ended", second)

    assert [mw for _, mw, _ in awards(contest)] == [10, 5, 5, 8]
    assert [each.volume_kw for each in published(contest).shortfalls] == [10_000] * 4
    assert [each.volume_kw for each in published(contest, second).shortfalls] == [2000] * 4
    assert [name for name in contest.star.auctions if WEEK in name] == [WEEK, second]


@pytest.mark.parametrize(("gate", "second"), [("10:00", "15:00"), ("17:00", None)])
def test_after_a_late_gate_a_second_round_has_two_hours_if_there_is_time(week, gate, second):
    week.send(MoveGate(WEEK, week.local(f"2027-01-10 {gate}"), "The link is down."))

    week.reach("ended", WEEK)

    found = week.star.auctions.get(f"{WEEK}-2")
    assert (found and found.terms.gate_at) == (second and week.local(f"2027-01-10 {second}"))


def test_the_state_survives_a_snapshot_in_every_stage(contest):
    contest.send(SetRegionalPrices(WEEK, (6_00,) * 7))
    for stage in ("open", "reviewing", "selected", "ended"):
        contest.reach(stage, WEEK)

        assert msgpack.decode(msgpack.encode(contest.star), type=Star) == contest.star
