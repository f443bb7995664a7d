"""The user stories of auctions, bids and results in a real browser, and the pages around them.

The tests share one venue, and run in order.
"""

import json
from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect

from gatebook.adapters.vault.details import OrganisationDetails
from gatebook.adapters.vault.erasure import erase_user
from gatebook.domain.flex.members import AccountDetailsSet
from gatebook.domain.flex.places import Station
from gatebook.domain.flex.sites import RegisterStations
from gatebook.domain.flex.terms import Offering, SettlementPeriod
from gatebook.domain.messages import Role
from tests import forks
from tests.flex_winter import DSO, TSO, FlexWinter, meter
from tests.served import Served, wait_until
from tests.web import Web, text_of

SHEETS = Path(__file__).parents[3] / "examples" / "sheets"
CASTLEBAR = Station(
    "150000", "Castlebar 110kV substation", 53_850_000, -9_300_000, "110 kV", 63_000
)
BIDS = (("alpha", 30, "47"), ("beta", 70, "49.36"), ("gamma", 15, "58"))
BANK = {
    "account_name": "Alpha <b>Treasury</b>",
    "email": "treasury@example.com",
    "account_number": "IE00TEST2468101214",
    "bank_name": "Bank of Testing",
    "bank_branch": "Main",
}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """F1 cleared fifteen days ago, and F2 yesterday."""
    winter = FlexWinter(tmp_path_factory.mktemp("venue"))
    winter.send(RegisterStations((CASTLEBAR,)))
    for name, *_ in BIDS:
        winter.provider(name, meter(f"{name}-blake", import_kw=80_000, region="Kildare"))
    place = {"latitude_ppm": CASTLEBAR.latitude_ppm, "longitude_ppm": CASTLEBAR.longitude_ppm}
    winter.provider("alpha", meter("alpha-mayo", import_kw=25_000, region="Mayo", **place))
    winter.party("delta")
    winter.party("other-grid", Role.NETWORK)
    weekly = {"offering": Offering.AVAILABILITY, "settlement_period": SettlementPeriod.WEEKLY}
    winter.auction(mw=2, last_day=date(2027, 1, 7), **weekly)
    winter.bid("alpha", 2, "10")
    winter.auction(mw=100, gate="2027-01-19 12:00", first_day=date(2027, 1, 22))
    for bid in BIDS:
        winter.bid(*bid, auction="F2")
    winter.engine.advance_to(winter.local("2027-01-20 12:00"))
    with Served.of(winter, "--web") as venue:
        yield Web(venue)


@pytest.fixture
def open_from_menu(web, browser):
    pages = []

    def open_page(user, title):
        pages.append(page := web.page(browser, user))
        page.goto("/account")
        page.get_by_role("navigation").get_by_role("link", name=title, exact=True).click()
        return page

    yield open_page
    for page in pages:
        page.context.close()
        assert page.problems == []


def card(page, heading):
    return page.locator(".card", has=page.get_by_role("heading", name=heading, exact=True))


def facts(page, heading):
    section = card(page, heading)
    expect(section).to_be_visible()
    return dict(zip(*(section.locator(tag).all_inner_texts() for tag in ("dt", "dd")), strict=True))


def drawn(page, name):
    """The chart's traces by name, once Plotly has drawn it."""
    chart = page.get_by_role("img", name=name, exact=True)
    expect(chart.locator(".trace").first).to_be_attached()
    return {
        each.get("name"): each for each in json.loads(chart.get_attribute("data-chart"))["data"]
    }


def read(web, user, address, status=200):
    with web.console(user) as console:
        response = console.get(address)
    assert response.status_code == status, text_of(response)
    return response


def send(web, user, on, tag, **values):
    """Posts the command's form, which must be on the page, and gives the text that follows."""
    assert f'value="flex.{tag}"' in read(web, user, on).text
    with web.console(user) as console:
        response = console.submit("/send", on=on, _type=f"flex.{tag}", **values)
    assert "banner done" in response.text, text_of(response)
    return text_of(response)


def test_story_a_buyer_creates_an_auction(open_from_menu):
    page = open_from_menu(DSO, "Create auction")
    chosen = {
        "Turn up or down": "Turn up",
        "Area": "Castlebar 110kV substation",
        "Offering type": "Utilisation",
        "Auction product": "Annual",
        "Settlement period": "Weekly",
        "Penalty type": "Shortfall charge",
        "Settlement type": "Mid 8 in 10",
    }
    typed = {
        "Volume (MW)": "30",
        "Minimum volume to clear": "35",
        "Minimum reserve price": "20",
        "Maximum reserve price": "90",
        "Minimum demand reduction": "0.4",
        "Start time": "17:00",
        "End time": "19:30",
        "Delivery from": "2027-02-01",
        "Delivery to": "2027-02-28",
        "Notice for providers": "48",
        "Gate closes": "2027-01-28T12:00",
    }
    for label, option in chosen.items():
        page.get_by_label(label, exact=True).select_option(label=option)
    for label, text in typed.items():
        page.get_by_label(label).fill(text)
    for day in ("Wednesday", "Thursday", "Friday", "Saturday", "Sunday"):
        page.get_by_label(day).uncheck()
    page.get_by_role("button", name="Submit auction").click()
    expect(page.get_by_role("alert")).to_contain_text("the minimum from 0 to that")
    page.get_by_label("Minimum volume to clear").fill("5")
    page.get_by_role("button", name="Submit auction").click()

    expect(page.get_by_role("status")).to_contain_text("The auction is created.")
    expect(page.get_by_role("link", name="F3")).to_be_visible()
    assert facts(page, "Timing & dates") == {
        "Product": "Annual",
        "Delivery": "Mon 1 Feb 2027 to Sun 28 Feb 2027",
        "Days": "Monday, Tuesday",
        "Time window": "17:00 to 19:30",
        "Notice": "48 hours",
        "Gate closes": "28 Jan 2027, 12:00",
        "Stage": "Open",
    }
    assert facts(page, "Volume & price") == {
        "Volume": "30 MW",
        "Minimum volume": "5 MW",
        "Minimum price": "20.00 €/MWh",
        "Maximum price": "90.00 €/MWh",
        "Minimum reduction": "40%",
        "Auction type": "Pay as bid",
        "Guaranteed dispatches": "0",
    }
    assert facts(page, "Additional details") == {
        "Type": "Turn up",
        "Area": "Castlebar 110kV substation, within 5,000 m",
        "Buyer": DSO,
        "Offering": "Utilisation",
        "Penalty": "Shortfall charge",
        "Settlement type": "Mid 8 in 10",
        "Settlement period": "Weekly",
    }


def test_story_a_provider_makes_a_bid(open_from_menu):
    page = open_from_menu("alpha", "Auctions map")
    assert drawn(page, "Map of auctions")["Auctions"]["text"] == ["Castlebar 110kV substation: F3"]
    page.get_by_role("row", name="F3").get_by_role("link", name="Make bid").click()

    assert facts(page, "Timing & dates")["Time window"] == "17:00 to 19:30"
    assert facts(page, "Volume & price")["Volume"] == "30 MW"
    assert facts(page, "Additional details")["Type"] == "Turn up"
    expect(card(page, "Your sites that qualify").locator("tbody tr")).to_contain_text(
        ["alpha-mayo"]
    )
    page.get_by_label("Volume (MW)").fill("18")
    page.get_by_label("Price (€/MWh)").fill("46.50")
    page.get_by_role("button", name="Submit bid").click()

    expect(page.get_by_role("status")).to_contain_text("Your bid for auction F3 is submitted.")
    page.get_by_role("link", name="Active bids").click()
    expect(page.get_by_role("row", name="F3")).to_contain_text("18 46.50 €/MWh")


def open_last_weeks_result(page):
    """Criteria 2, 3 and 5, which both stories of results share."""
    expect(page.get_by_role("link", name="View details")).to_have_count(2)
    page.get_by_label("Completed").select_option(label="Last 7 days")
    expect(page.get_by_role("link", name="View details")).to_have_count(1)
    page.get_by_role("link", name="View details").click()

    assert facts(page, "Timing & dates")["Delivery"] == "Fri 22 Jan 2027 to Sun 31 Jan 2027"
    assert facts(page, "Volume & price")["Volume"] == "100 MW"
    assert facts(page, "Additional details")["Type"] == "Turn down"
    stack = drawn(page, "Bid stack")
    assert stack["Clearing price"]["y"] == [49.36, 49.36]
    assert (stack["Accepted bids"]["width"], stack["Accepted bids"]["y"]) == ([30, 70], [47, 49.36])
    assert (stack["Rejected bids"]["width"], stack["Rejected bids"]["y"]) == ([15], [58])
    expect(page.locator(".tile")).to_have_text(
        [
            "Total requested 100 MW",
            "Total contracted 100 MW",
            "Clearing price 49.36 €/MWh",
            "Weighted average price 48.65 €/MWh",
        ]
    )


def test_story_a_buyer_views_results(open_from_menu):
    open_last_weeks_result(page := open_from_menu(DSO, "Auction results"))

    expect(card(page, "Provider breakdown").locator("tbody tr")).to_contain_text(
        ["alpha 30 47.00 Accepted", "beta 70 49.36 Accepted", "gamma 15 58.00 Rejected"]
    )


def test_story_a_provider_views_results(open_from_menu):
    open_last_weeks_result(page := open_from_menu("alpha", "Auction results"))

    assert facts(page, "Your bid") == {
        "Bid": "30 MW at 47.00 €/MWh",
        "Status": "Accepted",
        "Contracted volume": "30 MW, paid 47.00 €/MWh",
        "Success rate": "100.0% of the volume that you bid",
    }
    assert facts(page, "Market statistics") == {
        "Total bids": "3",
        "Accepted bids": "2",
        "Success rate": "66.7% of bids",
    }
    assert "beta" not in page.content()


def test_no_page_shows_a_bid_or_a_name_to_those_it_is_kept_from(web):
    assert "46.50" in read(web, "auditor", "/flex/auction?auction=F3").text
    for user in (DSO, "beta", "settlement"):
        assert "46.50" not in read(web, user, "/flex/auction?auction=F3").text
    assert "alpha" not in read(web, TSO, "/flex/result?auction=F2").text
    assert "alpha-mayo" not in read(web, "beta", "/flex/sites?organisation=alpha").text


def test_a_bid_is_withdrawn_and_an_auction_cancelled(web):
    page = "/flex/auction?auction=F3"
    assert "Withdrawn." in send(web, "alpha", page, "withdraw_bid", auction="F3")
    shown = send(web, DSO, page, "cancel_auction", auction="F3", reason="Not needed.")
    assert "Cancelled: Not needed." in shown


def test_the_operator_sets_rules_appoints_a_buyer_and_vets_a_provider(web):
    page, radius = "/flex/members", {"changes.radius_metres": "7000"}
    company = {"legal_name": "Delta Ltd", "company_number": "7", "qualifications": "A supplier."}
    finding = {"organisation": "delta", "approved": "true", "finding": "In order."}
    buyer = {"organisation": "other-grid", "level": "transmission"}

    assert "radius_metres 7000" in send(web, "operator", "/flex/rules", "set_rules", **radius)
    assert "other-grid Transmission" in send(web, "operator", page, "appoint_buyer", **buyer)
    assert "nationwide, pay as cleared" in read(web, "other-grid", "/flex/create-auction").text
    assert "Delta Ltd" in send(web, "delta", page, "apply_as_provider", **company)
    assert "Approved In order." in send(web, "operator", page, "vet_provider", **finding)


def test_stations_are_imported_searched_and_sorted(web):
    access = ("--credentials", web.venue.directory.credentials(DSO))
    place = {"id": "9", "name": "Quay", "latitude": "52", "longitude": "-8", "capacity_mw": "200"}
    forks.run("import", "flex-stations", SHEETS / "flex-stations.csv", *access).check_returncode()
    send(
        web,
        DSO,
        "/flex/stations",
        "register_stations",
        **{f"stations.0.{k}": v for k, v in place.items()},
    )

    def listed(query):
        rows = read(web, DSO, f"/flex/stations?{query}").text.split("<tbody>")[1]
        return [part.split('"')[0] for part in rows.split("/flex/auctions?station=")[1:]]

    assert listed("sort=capacity_mw&order=descending")[:3] == ["9", "318000", "150000"]
    assert listed("sort=station") == ["9", "120000", "143000", "150000", "318000"]
    assert listed("search=finglas") == ["318000"]


def test_a_provider_uploads_adds_removes_and_exports_sites(web, open_from_menu):
    page, sheet = "/flex/sites", {"sheet": ("sites.csv", (SHEETS / "flex-sites.csv").read_bytes())}
    site = {"id": "10000000009", "latitude": "53.3", "longitude": "-6.8", "consent": "true"}
    with web.console("delta") as console:
        assert "Meters 4" in text_of(console.submit("/upload/flex-sites", page, sheet))
    with web.console("beta") as console:
        assert "another provider holds it" in console.submit("/upload/flex-sites", page, sheet).text

    added = send(
        web, "delta", page, "register_sites", **{f"sites.0.{k}": v for k, v in site.items()}
    )
    assert "Meters 5" in added
    assert "Units 1" in send(web, "delta", page, "release_sites", sites="DU002")
    assert len(read(web, "delta", "/download/flex_sites?format=csv").text.splitlines()) == 1 + 7
    shown = open_from_menu("delta", "Units and meters")
    regions = drawn(shown, "Meters by region")[None]
    assert dict(zip(regions["labels"], regions["values"], strict=True)) == {
        "No region": 1,
        "Dublin": 2,
        "Kildare": 2,
    }
    assert drawn(shown, "Unit capacity")["Export"]["y"] == [20]


def test_revenue_is_what_was_invoiced_for_each_month(web):
    """2 MW for three hours on two days, at 10 euro."""
    expected = "Jan 2027 1 120.00 EUR 0.00 EUR 120.00 EUR"
    wait_until(lambda: "Invoiced" in text_of(read(web, "alpha", "/flex/account")))

    assert expected in text_of(read(web, "alpha", "/flex/account"))
    assert "Nothing is invoiced yet." in read(web, "beta", "/flex/account").text


def save_details(web, **changes):
    with web.console("alpha") as console:
        return console.submit("/flex/account/save", "/flex/account", **BANK | changes)


def test_bank_details_stay_out_of_the_log_and_are_shown_only_to_those_who_pay(web):
    page, number = "/flex/account?organisation=alpha", BANK["account_number"]
    assert "Account e-mail:" in save_details(web, email="none").text
    assert "Alpha &lt;b&gt;Treasury" in save_details(web).text

    for user in ("alpha", "operator", "settlement"):
        shown = read(web, user, page).text
        assert number in shown
        assert "Do not pay" not in shown
    for user, status in (("beta", 404), (DSO, 403), ("auditor", 403)):
        assert number not in read(web, user, page, status).text
    entries = web.venue.entries()
    digests = [e.digest for each in entries for e in each.events if type(e) is AccountDetailsSet]
    with web.vault() as vault:
        assert digests == [OrganisationDetails(vault).of("alpha", "flex_account").digest]
    assert number not in repr(entries)


def test_details_that_the_log_does_not_vouch_for_carry_a_warning(web):
    with web.console("alpha") as console:
        console.submit("/send", _type="flex.set_account_details", digest="0" * 64)

    assert "Do not pay" in read(web, "settlement", "/flex/account?organisation=alpha").text


def test_bank_details_are_erased_by_the_provider_or_with_the_user_who_saved_them(web):
    with web.console("alpha") as console:
        assert "No details are held." in console.submit("/flex/account/erase", "/flex/account").text
    assert BANK["account_number"] in save_details(web).text
    with web.vault() as vault:
        erase_user(vault, "alpha")

    assert BANK["account_number"].encode() not in web.venue.directory.vault.read_bytes()
