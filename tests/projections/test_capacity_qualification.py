from contextlib import closing
from datetime import date

import pytest

from gatebook.domain.capacity.qualification.applications import WithdrawFromQualification
from gatebook.domain.capacity.qualification.extensions import ApplyForExtension, DecideExtension
from gatebook.domain.capacity.qualification.particulars import UnitApplication
from gatebook.domain.capacity.qualification.reviews import DecideReview, RequestReview
from tests.capacity_year import AUCTION
from tests.projections.reading import Reader
from tests.qualifying import open_year, row  # noqa: F401


@pytest.fixture
def read(year, new_url):
    with closing(Reader(year, new_url())) as reader:
        yield reader


def user(year, name):
    return year.state.core.parties.users[name]


def subjects(read, viewer):
    return [each for (each,) in read("notices", "subject", viewer, topic="qualification")]


def test_a_grant_stands_until_it_is_replaced_and_an_open_request_lapses(year, read):
    year.apply("cork-gas")
    for amount, granted in ((50_000, True), (60_000, True), (70_000, False)):
        year.seek("cork-gas", "price_cap", amount)
        year.decide("cork-gas", "price_cap", granted)
    year.seek("cork-gas", "price_cap", 80_000)
    year.reach("submitted")

    assert read("capacity_exceptions", "amount status") == [
        (50_000, "replaced"),
        (60_000, "granted"),
        (70_000, "refused"),
        (80_000, "lapsed"),
    ]
    assert read("capacity_price_caps", "up_to_mw price") == [(100, 60_000)]
    assert len(read("notices", role="regulator", topic="qualification")) == 4


def test_a_withdrawal_takes_its_exceptions_with_it(year, read):
    year.apply("cork-gas")
    year.seek("cork-gas", "price_cap", 50_000)
    year.decide("cork-gas", "price_cap")
    year.send(WithdrawFromQualification(AUCTION, "cork-gas"), by="cork")

    assert year.caps("cork-gas") == [(100, 40_000)]
    assert read("capacity_exceptions", "status") == [("lapsed",)]


def test_a_unit_that_a_review_combines_with_another_loses_its_own_result(year, read):
    year.apply("cork-a", 5)
    year.candidate("cork-gas")
    year.reach("reviewing")
    year.candidate("cork-gas", 5)
    year.send(RequestReview(AUCTION, "cork-a", "Wrong"), by="cork")
    both = UnitApplication("cork-a", (row("cork-a", 5), row("cork-gas", 5)))
    year.send(DecideReview(AUCTION, "cork-a", "Upheld", both))

    assert read("capacity_qualifications", "unit net_existing_mw") == [("cork-a", 10)]
    assert "cork-gas is no longer qualified for T-1" in subjects(read, user(year, "cork"))


def test_the_operator_is_told_of_an_overdue_review(year, read):
    year.apply("cork-gas")
    year.reach("reviewing")
    year.send(RequestReview(AUCTION, "cork-gas", "Wrong"), by="cork")
    year.at("2017-10-18 00:00")

    assert read("capacity_reviews", "stage overdue") == [("requested", True)]
    assert subjects(read, None)[-1] == "The review of cork-gas in T-1 is overdue"


def test_a_rival_sees_only_final_totals_and_granted_extensions(year, read):
    year.apply("cork-gas", 100, new_mw=20)
    year.apply("derry-gas", 50)
    rival = user(year, year.party("mayo"))
    year.reach("submitted")
    assert read("capacity_qualified_totals", viewer=rival) == []
    year.reach("qualified")
    year.send(ApplyForExtension("cork-gas", date(2019, 12, 1)), by="cork")
    for view in ("candidates", "applications", "nominations", "qualifications", "extensions"):
        assert read(f"capacity_{view}")
        assert read(f"capacity_{view}", viewer=rival) == []

    year.send(DecideExtension("cork-gas", True, "Agreed"))

    totals = read("capacity_qualified_totals", "units net_existing_mw net_new_mw", rival)
    assert totals == [(2, 150, 20)]
    assert read("capacity_extensions", "last_day", rival) == [("2019-12-01",)]
    assert subjects(read, rival) == ["The qualification of cork-gas is extended"]
