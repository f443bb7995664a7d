"""The flexibility market's views of registration, auctions and results."""

import random
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal

import pytest

from gatebook.domain.flex.auctions import CancelFlexAuction
from gatebook.domain.flex.bids import WithdrawFlexBid
from gatebook.domain.flex.places import qualifier
from gatebook.domain.flex.sites import RegisterSites, ReleaseSites
from gatebook.domain.flex.terms import Weekday
from tests.flex_winter import DSO, STATION, TSO, FlexWinter, meter
from tests.projections.reading import Reader


@pytest.fixture
def winter(tmp_path):
    winter = FlexWinter(tmp_path)
    for name in ("alpha", "beta", "gamma"):
        winter.provider(name, meter(f"{name}-1", import_kw=50_000))
    with winter.log:
        yield winter


@pytest.fixture
def read(winter, new_url):
    with closing(Reader(winter, new_url())) as reader:
        yield lambda view, columns, by=None, **filters: reader(
            view, columns, by and winter.state.core.parties.user(by), **filters
        )


def contest(winter, **terms):
    winter.auction(mw=40, **terms)
    for name, mw, price in (("alpha", 30, "47"), ("beta", 20, "51"), ("gamma", 15, "58")):
        winter.bid(name, mw, price)


def test_a_bid_is_sealed_from_rivals_and_from_the_buyer(winter, read):
    contest(winter)
    winter.bid("alpha", 25, "46")

    assert read("flex_bids", "organisation mw price", "alpha") == [("alpha", 25, 46)]
    assert read("flex_bids", "mw", DSO) == read("flex_bid_outcomes", "mw", DSO) == []


def test_only_an_auctions_own_buyer_sees_the_names_in_its_result(winter, read):
    contest(winter)
    winter.clear()

    assert read("flex_bid_outcomes", "provider status accepted_mw", DSO) == [
        ("alpha", "accepted", 30),
        ("beta", "partly_accepted", 10),
        ("gamma", "rejected", 0),
    ]
    assert read("flex_bid_outcomes", "provider", "beta") == [("beta",)]
    assert read("flex_bid_outcomes", "mw", TSO) == read("flex_contracts", "mw", TSO) == []
    assert read("flex_contracts", "provider mw price", DSO) == [("alpha", 30, 47), ("beta", 10, 51)]
    assert read("flex_bid_stack", "mw price", "gamma") == [(30, 47), (20, 51), (15, 58)]
    assert read("flex_results", "mw price average_price accepted_bids", TSO) == [(40, 51, 48, 2)]


def test_an_award_enters_the_register_for_each_days_window(winter, read):
    contest(winter, weekdays=(Weekday.MONDAY,))
    winter.clear()

    assert read("register", "day mw clearing_price", "beta", market="flex") == [
        (f"2027-01-{day}", 10, 51) for day in (11, 18, 25)
    ]


def test_an_auction_short_of_its_minimum_gives_no_contract(winter, read):
    winter.auction(mw=40, minimum_kw=35_000)
    winter.bid("alpha", 30, "47")
    winter.clear()

    assert read("flex_auctions", "stage") == [("not_cleared",)]
    assert read("flex_contracts", "mw") == []
    assert read("notices", "subject", "alpha", topic="flex_result") == [
        ("Your bid in flexibility auction F1 is rejected",)
    ]


def test_a_cancellation_ends_the_bids_that_still_stand(winter, read):
    contest(winter)
    winter.send(WithdrawFlexBid("F1"), by="beta")
    winter.send(CancelFlexAuction("F1", "The line is mended."), by=DSO)

    assert read("flex_bids", "status") == [("cancelled",), ("withdrawn",), ("cancelled",)]
    assert read("flex_auctions", "stage reason") == [("cancelled", "The line is mended.")]


def test_the_sites_that_qualify_are_those_that_the_engine_counts(winter, read):
    draw = random.Random(1)
    sites = [
        meter(
            f"m{number}",
            latitude_ppm=STATION.latitude_ppm + draw.randint(-50_000, 50_000),
            longitude_ppm=STATION.longitude_ppm + draw.randint(-80_000, 80_000),
            consent=draw.random() < 0.9,
        )
        for number in range(400)
    ]
    winter.provider("delta", *sites)
    winter.send(ReleaseSites(tuple(site.id for site in sites[:50])), by="delta")
    winter.auction()
    winter.auction(by=TSO)

    for name, auction in winter.flex.auctions.items():
        expected = [(site.id,) for site in sites[50:] if qualifier(auction.station)(site)]
        assert 100 < len(expected) < 350
        assert read("flex_qualifying_sites", "site", "delta", auction=name) == expected
        assert read("flex_qualifying_capacity", "sites capacity_mw", "delta", auction=name) == [
            (len(expected), len(expected) * Decimal("0.012"))
        ]


def test_tenures_agree_with_the_engine_after_any_moves(winter, read):
    draw, days = random.Random(2), [date(2027, 1, 5) + timedelta(n) for n in range(8)]
    for _ in range(40):
        provider, day = draw.choice(("alpha", "beta")), draw.choice(days)
        if draw.random() < 0.6:
            winter.send(RegisterSites((meter("moving"),), day, provider))
        else:
            winter.refusal(ReleaseSites(("moving",), day, provider))
        rows = read("flex_sites", "organisation from_day last_day", site="moving")
        for each in days:
            tenure = winter.flex.tenure_on("moving", each)
            holders = [name for name, first, last in rows if first <= str(each) <= (last or "9")]
            assert holders == ([tenure.provider] if tenure and tenure.provider else [])
