import pytest
from msgspec.structs import replace

from benchmarks.star import auction
from gatebook.domain.refusals import RefusedError
from gatebook.domain.solving import SolveStatus
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.outcomes import appraise, merit
from gatebook.domain.star.products import Demand, Need, Reserve, Segment, Tariff, spelt_out
from gatebook.domain.star.tender import Retention, Tender, in_order, regional_bid
from gatebook.engine.clearing.star import indicators, least_cost, solve
from tests.engine.clearing import star_oracle as oracle

SEEDS = 30


def line(number, product, mw, price, tariff=Tariff.BASE, **terms):
    return OfferLine(
        tariff, (OfferPart(Reserve(product), mw * 1000, price * 100),), number, **terms
    )


def tender(needs, regional=None, **offers):
    demand = [Demand(Need(need), Tariff.BASE, mw * 1000) for need, mw in needs.items()]
    if regional is not None:
        offers[""] = regional_bid(demand, 700_000, regional * 100)
    segment = demand[0].product.segment
    return Tender(segment, in_order(offers), spelt_out(demand), oracle.weights(), 3600, 6480)


def won(tender):
    retained, report = solve(tender)
    assert (report.status, report.gap_ppm) == (SolveStatus.OPTIMAL, 0)
    return {(each.supplier, each.offer): sum(each.volumes_kw) // 1000 for each in retained}


def cut_ppm(tender, supplier, number):
    (found,) = indicators(tender, appraise(tender, solve(tender)[0]), supplier, [number])
    assert found.proven
    return found.cut_ppm


def repriced(tender, supplier, number, cut_ppm):
    """Every price is multiplied by 10,000, so that a cut to the nearest 0.01% is whole."""

    def scaled(offer):
        is_cut = (offer.supplier, offer.line.number) == (supplier, number)
        factor = 10_000 - is_cut * cut_ppm // 100
        parts = tuple(replace(p, price_cents=p.price_cents * factor) for p in offer.line.parts)
        return replace(offer, line=replace(offer.line, parts=parts))

    return replace(tender, offers=tuple(map(scaled, tender.offers)))


@pytest.mark.parametrize("segment", Segment)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_selection_and_indicators_equal_brute_force(seed, segment, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(least_cost, "PROMISING_OFFERS", 2)
    small = oracle.small_tender(seed, segment)
    ranked = oracle.ranking(small)
    (short_mw, cents, *_), volumes = ranked[0]

    retained, report = solve(replace(small, offers=small.offers[::-1]))

    assert (retained, report.status) == (oracle.retained(small, volumes), SolveStatus.OPTIMAL)
    assert merit(small, retained)[:2] == (short_mw * 1000, cents * 1000)
    for place, offer in enumerate(small.offers):
        if offer.supplier and not volumes[place]:
            asked = offer.supplier, [offer.line.number]
            (found,) = indicators(small, appraise(small, retained), *asked)
            assert (found.cut_ppm, found.proven) == (oracle.cut_ppm(small, ranked, place), True)


@pytest.mark.parametrize("segment", Segment)
def test_a_cut_just_over_the_indicator_wins_and_one_just_under_does_not(segment):
    tried = 0
    for seed in range(100, 112):
        small = oracle.small_tender(seed, segment)
        winners = won(small)
        for key in ((each.supplier, each.line.number) for each in small.offers if each.supplier):
            if key not in winners and 200 < (cut := cut_ppm(small, *key) or 0) < 999_800:
                assert key in won(repriced(small, *key, cut + 101))
                assert key not in won(repriced(small, *key, cut - 2))
                tried += 1
    assert tried >= 3


def test_the_regional_platform_supplies_70_percent_at_most():
    local = [line(1, "FCR_200", 80, 20, divisible=True)]
    assert won(tender({"FCR": 80}, regional=1, a=local)) == {("", 1): 56, ("a", 1): 24}


def test_the_regional_bid_is_no_bidder():
    offers = {"a": [line(1, "FCR_200", 3, 5)], "b": [line(1, "FCR_200", 7, 5)]}
    assert won(tender({"FCR": 10}, regional=5, **offers)) == {("a", 1): 3, ("b", 1): 7}


def test_equal_prices_are_shared_evenly_and_the_first_name_takes_the_odd_mw():
    offers = {name: [line(1, "R3_FLEX", 90, 4, divisible=True)] for name in "cab"}
    assert won(tender({"R3": 100}, **offers)) == {("a", 1): 34, ("b", 1): 33, ("c", 1): 33}


def test_the_example_in_the_manual():
    example = tender(
        {"R3": 30, "R3_STANDARD": 10},
        a=[line(1, "R3_STANDARD", 10, 5), line(2, "R3_STANDARD", 20, 4)],
        b=[line(1, "R3_FLEX", 10, 3), line(2, "R3_FLEX", 20, 2)],
        c=[line(1, "R3_FLEX", 10, 8)],
    )
    assert won(example) == {("a", 1): 10, ("b", 2): 20}
    assert appraise(example, solve(example)[0]).cost_millicents == 15_120 * 100_000
    cuts = [cut_ppm(example, *key) for key in (("a", 2), ("b", 1), ("c", 1))]
    assert cuts == [250_000, 666_667, 875_000]


def test_an_offer_that_would_deepen_a_shortfall_has_no_indicator():
    short = tender({"R3": 30}, a=[line(1, "R3_FLEX", 10, 1), line(2, "R3_FLEX", 20, 9)])
    assert appraise(short, solve(short)[0]).shortfalls == (
        Demand(Need.R3, Tariff.OFF_PEAK, 10_000),
        Demand(Need.R3, Tariff.PEAK, 10_000),
    )
    assert cut_ppm(short, "a", 1) is None


def test_a_tender_with_no_offers_retains_nothing():
    assert won(tender({"R3": 30})) == {}


def test_nothing_is_called_proven_when_time_runs_out():
    large = auction(1, Segment.R3, suppliers=2)
    retained, report = solve(large, time_limit_seconds=0)
    assert report.status is SolveStatus.TIME_LIMIT
    assert report.gap_ppm > 0
    found = list(indicators(large, appraise(large, retained), "supplier-01", [9, 2], 0))
    assert [(each.offer, each.proven) for each in found] == [(9, False), (2, False)]


@pytest.mark.parametrize(
    ("forged", "words"),
    [
        ([("b", 1, (5000,))], "takes no part"),
        ([("a", 9, (5000,))], "takes no part"),
        ([("a", 1, (5000,))] * 2, "twice"),
        ([("a", 1, (4000,))], "volumes"),
        ([("a", 1, ())], "volumes"),
        ([("a", 2, (5000,))], "volumes"),
        ([("a", 2, (6500,))], "volumes"),
        ([("a", 3, (0,))], "volumes"),
        ([("", 1, (8000,))], "regional platform cannot"),
        ([("a", 1, (5000,)), ("a", 2, (6000,))], "may not be combined"),
        ([("a", 1, (5000,)), ("a", 3, (1000,))], "may not be combined"),
    ],
)
def test_a_forged_selection_is_refused(forged, words):
    peak = line(3, "FCR_200", 4, 3, Tariff.PEAK, divisible=True, not_with=(1,))
    offers = [line(1, "FCR_UP", 5, 3), line(2, "FCR_UP", 10, 3), peak]
    with pytest.raises(RefusedError, match=words):
        appraise(tender({"FCR": 10}, 5, a=offers), tuple(Retention(*each) for each in forged))
