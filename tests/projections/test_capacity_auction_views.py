"""The views and notices of a primary capacity auction."""

from contextlib import closing

import pytest
from msgspec.structs import replace

from gatebook.domain.capacity.auction.announcements import ReviseInformationPack
from gatebook.domain.capacity.auction.clearing import RecordCapacityClearing
from gatebook.domain.capacity.auction.terms import AuctionTimes
from gatebook.domain.capacity.auction.timetable import AnnulCapacityAuction, RerunCapacityAuction
from gatebook.domain.solving import SolverReport, SolveStatus
from tests.capacity_auction import close_without_a_worker, three_units
from tests.capacity_year import AUCTION, REGULATOR, CapacityYear
from tests.projections.reading import Reader
from tests.trading_day import kw


@pytest.fixture
def year(tmp_path):
    year = three_units(CapacityYear(tmp_path))
    with year.log:
        yield year


@pytest.fixture
def read(year, new_url):
    with closing(Reader(year, new_url())) as reader:
        yield reader


def test_a_participant_sees_only_its_own_rows_until_results_are_published(year, read):
    mayo = year.state.core.parties.user("mayo")
    year.reach("approved")

    for view in ("offers", "offer_limits", "offer_caps", "stack", "provisional_results"):
        assert read(f"capacity_{view}", "organisation", mayo) == [("mayo",)]
    assert read("capacity_auction_awards", viewer=mayo) == []
    assert not any("cork" in str(row) for row in read("notices", "subject body", mayo))

    year.reach("published")

    assert read("capacity_auction_awards", "unit mw price constrained_on", mayo) == [
        ("belfast-gas", 30, 30_000, True),
        ("cork-gas", 100, 20_000, False),
        ("mayo-gas", 20, 20_000, False),
    ]


def test_a_result_without_proof_shows_its_gap_and_the_operator_is_told(year, read):
    report = SolverReport("test", SolveStatus.TIME_LIMIT, 250_000)
    answer = close_without_a_worker(year)
    answer(RecordCapacityClearing(AUCTION, 1, (kw(30), kw(100), kw(20)), report))

    assert read("capacity_clearings", "status gap") == [("time_limit", 0.25)]
    ((subject,),) = read("notices", "subject", role="operator", topic="capacity_result")
    assert "not proven optimal" in subject


def test_a_rerun_starts_with_no_offers_and_shows_caps_at_the_new_rate(year, read):
    auction = year.reach("provisional")
    year.send(AnnulCapacityAuction(AUCTION, "Offers were shared."), by=REGULATOR)
    assert read("capacity_auctions", "stage reason") == [("annulled", "Offers were shared.")]
    assert read("capacity_offers") == read("capacity_stack") == read("capacity_clearings") == []

    times = (year.local(f"2018-02-0{day} 10:00") for day in (5, 6, 7, 8))
    year.send(RerunCapacityAuction(AUCTION, AuctionTimes(*times)), by=REGULATOR)
    year.send(ReviseInformationPack(AUCTION, replace(auction.pack, rate_ppm=800_000)))
    year.reach("provisional")

    assert read("capacity_auctions", "gate_at reason") == [("2018-02-06T10:00:00Z", "")]
    assert read("capacity_offer_caps", "price", unit="belfast-gas") == [(32_000,)]
    assert read("capacity_offers", "price generated", unit="belfast-gas") == [(32_000, True)]
    assert ("An offer was generated for cork-gas",) in read("notices", "subject")
