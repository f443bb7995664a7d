"""Qualifying for a second auction for the same year, after awards in the first."""

import pytest

from gatebook.domain.capacity.auction.announcements import AnnounceCapacityAuction
from gatebook.domain.capacity.auction.terms import AuctionTimes, Horizon, QualificationTimes
from tests.qualifying import open_year, refused, row  # noqa: F401

SECOND = "extra"


@pytest.fixture
def awarded(year):
    year.apply("cork-gas", 100, firm_access_kw=60_000)
    year.apply("mayo-gas", 100, new_mw=50)
    year.nominate("cork-both", *(row(year.candidate(n, 5), 5) for n in ("cork-a", "cork-b")))
    year.offer("cork-gas", (10, 60))
    year.offer("mayo-gas", (10, 100), (20, 130, True, True))
    year.offer("cork-both", (10, 10))
    first = year.reach("published")
    times = [year.local(f"2018-01-26 {hour}:00") for hour in range(10, 18)]
    timetable = QualificationTimes(*times[:4]), AuctionTimes(*times[4:])
    year.send(AnnounceCapacityAuction(SECOND, Horizon.ADDITIONAL, 2018, *timetable, first.pack))
    return year


def test_an_award_comes_off_net_capacity_and_the_firm_offer(awarded):
    awarded.apply("cork-gas", 100, auction=SECOND)

    result = awarded.results(SECOND)["cork-gas"]

    assert (result.awarded_kw, result.net_existing_kw, result.firm_offer_kw) == (60_000, 40_000, 0)


def test_an_award_for_new_capacity_comes_off_the_new(awarded):
    awarded.apply("mayo-gas", 100, new_mw=50, auction=SECOND)

    result = awarded.results(SECOND)["mayo-gas"]

    assert (result.awarded_kw, result.net_existing_kw, result.net_new_kw) == (130_000, 0, 20_000)


def test_the_alternative_process_keeps_what_holds_an_award_and_offers_no_more_new(awarded):
    results = awarded.results(SECOND)

    assert [each.candidate for each in results["cork-both"].candidates] == ["cork-a", "cork-b"]
    assert results["mayo-gas"].gross_kw >= 130_000
    assert results["mayo-gas"].net_new_kw == 0


def test_a_holder_can_neither_opt_out_nor_regroup(awarded):
    with refused("holds awarded capacity"):
        awarded.opt_out("cork-gas", auction=SECOND)
    with refused("must keep cork-b"):
        awarded.nominate("cork-both", row("cork-a", 5), auction=SECOND)
    with refused("holds an award through cork-both"):
        awarded.nominate("cork-a", row("cork-a", 5), auction=SECOND)
