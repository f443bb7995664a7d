from pathlib import Path

import pytest

from gatebook.domain.star.submissions import ObligationsChecked, OffersSaved
from tests.docs.shell import run_imports_of
from tests.served import Served
from tests.star_week import MONTH, WEEK, StarWeek
from tests.web import Web, text_of

SHEETS = Path(__file__).resolve().parents[3] / "examples/sheets"
SUPPLIERS = ["meuse-hydro", "scheldt-demand", "yser-storage"]
HEADER = "offer,tariff,standard_mw,standard_price,flex_mw,flex_price,divisible"


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    week = StarWeek(tmp_path_factory.mktemp("star"))
    for name in SUPPLIERS:
        week.supplier(name)
    with Served.of(week, "--workers", "0", "--web") as served:
        yield served


@pytest.fixture
def send(venue, command_line):
    """Gives the result, and the events that the import caused."""

    def call(user, sheet, *flags):
        before = len(venue.entries())
        access = ("--credentials", venue.directory.credentials(user))
        result = command_line("import", "star-offers", sheet, *access, *flags)
        return result, [event for entry in venue.entries()[before:] for event in entry.events]

    return call


def saved(events):
    return [(e.auction, e.organisation, len(e.offers)) for e in events if type(e) is OffersSaved]


def test_the_operator_enters_each_suppliers_offers_in_the_next_auction_of_their_kind(send):
    _, monthly = send("operator", SHEETS / "star-offers.csv")
    _, weekly = send("operator", SHEETS / "star-fcr-offers.csv")

    assert saved(monthly) == list(zip([MONTH] * 3, SUPPLIERS, (2, 3, 1), strict=True))
    assert saved(weekly) == list(zip([WEEK] * 3, SUPPLIERS, (2, 1, 1), strict=True))


def test_the_manuals_imports_run_as_written(venue, command_line):
    run_imports_of("docs/star/offers.md", venue, command_line)


def test_an_auction_can_be_named(send):
    _, events = send("operator", SHEETS / "star-fcr-offers.csv", "--fill", "auction=FCR-2027-W03")

    assert {auction for auction, *_ in saved(events)} == {"FCR-2027-W03"}


def test_a_supplier_need_not_name_itself_and_its_offers_are_checked(send, tmp_path):
    (tmp_path / "own.csv").write_text(f"{HEADER}\n9,BASE,40,1,,,no")

    _, events = send("yser-storage", tmp_path / "own.csv")

    (checked,) = (each for each in events if type(each) is ObligationsChecked)
    assert saved(events) == [(MONTH, "yser-storage", 1)]
    assert [(each.obligation, each.at_fault) for each in checked.breaches] == [(1, (9,))]


def test_a_sheet_with_another_suppliers_offers_saves_nothing(send):
    result, events = send("yser-storage", SHEETS / "star-offers.csv")

    assert (result.status, saved(events)) == (2, [])
    assert "meuse-hydro" in result.err


def test_the_console_takes_the_same_sheet(venue):
    sheet = {"sheet": ("own.csv", f"{HEADER}\n20,P,4,1,,,no".encode())}

    with Web(venue).console("meuse-hydro") as console:
        page = console.submit("/upload/star-offers", files=sheet)

    assert "Every row of own.csv was taken" in text_of(page)
    assert saved(venue.entries()[-1].events) == [(MONTH, "meuse-hydro", 1)]
