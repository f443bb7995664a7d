from datetime import date, time
from itertools import chain, combinations
from random import Random

import pytest
from msgspec.structs import replace

from gatebook.domain.flex.auctions import CancelFlexAuction
from gatebook.domain.flex.backing import _free_kw
from gatebook.domain.flex.bids import FlexBidWithdrawn, WithdrawFlexBid
from gatebook.domain.flex.results import FlexResultPublished
from gatebook.domain.flex.sites import RegisterStations, ReleaseSites
from gatebook.domain.flex.terms import Offering, Penalty, SettlementType, Weekday
from gatebook.domain.shared.organisations import SuspendOrganisation
from tests.flex_winter import DSO, STATION, TSO, meter
from tests.qualifying import refused


def large(name, mw=10, north=0):
    return meter(name, import_kw=1000 * mw, latitude_ppm=STATION.latitude_ppm + north)


def contracts(winter, bids, **terms):
    """Each winner's MW and euro."""
    name = winter.auction(**terms)
    for provider, (mw, price) in bids.items():
        winter.bid(winter.provider(provider, large(provider)), mw, price)
    winter.clear()
    won = winter.flex.auctions[name].contracts if name in winter.flex.auctions else {}
    return {who: (each.volume_kw / 1000, each.price_cents / 100) for who, each in won.items()}


BAD_TERMS = [
    ({"station": ""}, "names a station"),
    ({"by": TSO, "station": STATION.id}, "names a station"),
    ({"station": "nonesuch"}, "no station nonesuch"),
    ({"window_starts": time(16, 15)}, "on a half hour"),
    ({"window_ends": time(16)}, "end after it starts"),
    ({"last_day": date(2027, 1, 5)}, "run forward"),
    ({"last_day": date(2033, 1, 1)}, "1830 days at most"),
    ({"first_day": date(2027, 1, 3)}, "in the next 3660 days"),
    ({"first_day": date.max, "last_day": date.max}, "in the next 3660 days"),
    ({"weekdays": ()}, "none of its dates"),
    ({"gate": "2027-01-04 09:00"}, "gate must be to come"),
    ({"gate": "2027-01-06 16:01"}, "no later than the first window"),
    ({"mw": 0}, "volume must be above 0"),
    ({"mw": 100_001}, "up to 100,000 MW"),
    ({"minimum_kw": 1001}, "the minimum from 0"),
    ({"floor_cents": -1}, "reserve prices"),
    ({"floor_cents": 2, "cap_cents": 1}, "reserve prices"),
    ({"notice_hours": 721}, "the notice"),
    ({"minimum_reduction_ppm": 1_000_001}, "minimum reduction"),
    ({"penalty": Penalty.FORFEIT_AVAILABILITY}, "only availability can be forfeited"),
    ({"utilisation_price_cents": 1}, "separate utilisation price"),
    ({"offering": Offering.AVAILABILITY, "utilisation_price_cents": -1}, "utilisation price"),
    ({"guaranteed_dispatches": 27}, "one a day"),
    ({"guaranteed_dispatches": 1, "settlement_type": SettlementType.ENVELOPE}, "envelope has none"),
]


def test_each_term_that_cannot_work_is_refused_by_name(winter):
    for terms, words in BAD_TERMS:
        with refused(words):
            winter.auction(**terms)

    assert winter.auction() == "F1"


BIDS = {"a": (4, 40), "b": (4, 50), "c": (4, 60), "d": (4, 70)}


def test_a_local_auction_pays_the_cheapest_as_bid_and_publishes_no_names(winter):
    assert contracts(winter, BIDS, mw=10) == {"a": (4, 40), "b": (4, 50), "c": (2, 60)}

    (result,) = winter.logged(FlexResultPublished)
    assert (result.price_cents, result.average_price_cents) == (6000, 4800)
    assert [each.accepted_kw for each in result.stack] == [4000, 4000, 2000, 0]
    assert "provider" not in repr(result)


def test_a_national_auction_pays_all_the_marginal_price(winter):
    assert contracts(winter, BIDS, mw=10, by=TSO) == {"a": (4, 60), "b": (4, 60), "c": (2, 60)}


@pytest.mark.parametrize(("buyer", "floor", "paid"), [(DSO, 45, [45, 50]), (TSO, 55, [55, 55])])
def test_a_bid_under_the_minimum_reserve_price_is_paid_that_price(winter, buyer, floor, paid):
    won = contracts(winter, BIDS, mw=8, by=buyer, floor_cents=100 * floor)

    assert [price for _, price in won.values()] == paid


def test_bids_at_the_marginal_price_share_pro_rata(winter):
    assert contracts(winter, {"a": (6, 50), "b": (2, 50)}, mw=4) == {"a": (3, 50), "b": (1, 50)}


@pytest.mark.parametrize(("minimum_kw", "winners"), [(16_000, 4), (16_001, 0)])
def test_nothing_clears_unless_the_minimum_volume_does(winter, minimum_kw, winners):
    assert len(contracts(winter, BIDS, mw=20, minimum_kw=minimum_kw)) == winners


def test_a_bid_is_refused_over_the_maximum_reserve_price_or_from_the_gate_on(winter):
    winter.provider("a", large("1"))
    winter.auction(cap_cents=5000)
    winter.bid("a", 1, 50)

    with refused("above the maximum reserve price"):
        winter.bid("a", 1, "50.01")
    with refused("cannot be below"):
        winter.bid("a", 1, -1_000_001)
    winter.clear()
    with refused("closed at"):
        winter.bid("a", 1, 40)
    assert winter.refusal(WithdrawFlexBid("F1"), by="a").code == "gate_closed"


def test_only_its_buyer_cancels_an_auction_and_that_frees_its_bids(winter):
    winter.bid(winter.provider("a", large("1")), 10, 50, winter.auction())

    assert winter.refusal(CancelFlexAuction("F1", "No need."), by=TSO).code == "not_yours"
    winter.send(CancelFlexAuction("F1", "No need."), by=DSO)
    winter.bid("a", 10, 50, winter.auction())
    winter.clear("F2")

    assert list(winter.flex.auctions) == ["F2"]


def test_capacity_is_not_sold_twice_for_the_same_hours(winter):
    winter.provider("a", large("near"), large("far", 3, north=500_000))
    winter.bid("a", 7, 50, winter.auction(by=TSO))

    with refused("have 6.000 MW|have 6 MW"):
        winter.bid("a", "6.001", 50, winter.auction())
    winter.bid("a", 6, 50, "F2")
    winter.bid("a", 10, 50, winter.auction(window_starts=time(19), window_ends=time(0)))
    winter.send(WithdrawFlexBid("F1"), by="a")
    winter.bid("a", 10, 50, "F2")


@pytest.mark.parametrize(
    "halves",
    [
        ({"last_day": date(2027, 1, 15)}, {"first_day": date(2027, 1, 16)}),
        ({"window_ends": time(17)}, {"window_starts": time(17)}),
        ({"weekdays": (Weekday.MONDAY,)}, {"weekdays": (Weekday.TUESDAY,)}),
    ],
)
def test_promises_that_never_fall_together_do_not_add_up(winter, halves):
    winter.provider("a", large("1"))
    for mw, terms in zip((5, 6), halves, strict=True):
        winter.bid("a", mw, 50, winter.auction(**terms))

    winter.bid("a", 4, 50, winter.auction())
    with refused("qualifying sites"):
        winter.bid("a", "4.001", 50, "F3")


def test_a_site_between_two_stations_backs_only_one_of_their_auctions(winter):
    next_door = replace(STATION, id="north", latitude_ppm=STATION.latitude_ppm + 60_000)
    winter.send(RegisterStations((next_door,)))
    winter.provider("a", large("1", 2), large("2", 5, north=30_000), large("3", 1, north=60_000))
    winter.bid("a", 4, 50, winter.auction(station="north"))

    winter.bid("a", 4, 50, winter.auction())
    with refused("qualifying sites"):
        winter.bid("a", "4.001", 50, "F2")


def test_the_free_capacity_is_the_least_that_any_set_of_areas_leaves():
    """Hall's theorem, which needs no flow."""
    random, sets = Random(1), list(chain(*(combinations((1, 2, 3), n) for n in range(4))))
    for _ in range(300):
        pools = [(tuple(random.sample(range(4), 2)), random.randint(0, 9)) for _ in range(5)]
        promised = {area: random.randint(0, 9) for area in range(4)}
        left = {
            areas: sum(kw for served, kw in pools if set(served) & set(areas))
            - sum(promised[each] for each in areas)
            for areas in (*sets, *((0, *each) for each in sets))
        }
        if min(left.values()) >= 0:
            assert _free_kw(pools, promised.items()) == min(left[0, *each] for each in sets)


def test_a_site_that_leaves_during_the_contract_backs_no_bid(winter):
    winter.provider("a", large("1"), large("2"))
    winter.send(ReleaseSites(("2",), date(2027, 1, 31)), by="a")

    with refused("qualifying sites"):
        winter.bid("a", 11, 50, winter.auction())


def test_a_bid_falls_at_the_gate_if_its_sites_have_gone_or_its_provider_is_suspended(winter):
    winter.auction(mw=30)
    for name in "abc":
        winter.bid(winter.provider(name, large(name)), 10, 50)
    winter.send(ReleaseSites(("a",)), by="a")
    winter.send(SuspendOrganisation("b", "Unpaid invoices."))

    winter.clear()

    assert list(winter.flex.auctions["F1"].contracts) == ["c"]
    assert [each.organisation for each in winter.logged(FlexBidWithdrawn)] == ["a", "b"]


def test_of_two_bids_that_no_longer_both_fit_the_one_with_the_earlier_gate_stands(winter):
    winter.provider("a", large("1"), large("2"))
    winter.bid("a", 10, 50, winter.auction(mw=10))
    winter.bid("a", 10, 50, winter.auction(mw=10, gate="2027-01-05 13:00"))
    winter.send(ReleaseSites(("2",)), by="a")

    winter.clear("F2")

    assert list(winter.flex.auctions) == ["F1"]
