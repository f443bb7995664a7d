"""Each role's part in secondary capacity trade, through the forms that its pages show."""

import re
from html import unescape

import pytest

from tests.secondary_year import SecondaryYear
from tests.served import Served
from tests.web import Web, text_of

CALENDAR, PRODUCTS, OUTAGES = (f"/capacity/{page}" for page in ("secondary", "products", "outages"))


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    year = SecondaryYear(tmp_path_factory.mktemp("venue"), secondary_auctions=False)
    year.rules(year.capacity.today.replace(month=12), secondary_auctions=True)
    year.bid(year.schedule("2018-12-03"), "cork-gas", (1234, 10))
    with Served.of(year, "--web", "--workers", "0") as venue:
        yield Web(venue)


def press(web, user, page, button, values=None):
    """Sends the page's form that has this button, and gives what the next page says."""
    with web.console(user) as console:
        forms = re.findall(r"<form.*?</form>", console.get(page).text, re.DOTALL)
        (form,) = (each for each in forms if re.search(rf">\s*{button}\s*</button>", each))
        assert set(values or ()) <= set(re.findall(r'name="([^"]+)"', form))
        hidden = re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', form)
        fields = {name: unescape(value) for name, value in hidden} | (values or {})
        return text_of(console.submit("/send", on=page, **fields))


def read(web, user, page):
    with web.console(user) as console:
        return text_of(console.get(page).raise_for_status())


def test_a_product_goes_from_proposal_to_the_calendar_and_off_it(web):
    product = {"product.name": "daily", "product.days": "1", "product.price_cap": "500"}
    assert "daily Proposed 1 All" in press(web, "operator", PRODUCTS, "Propose", product)
    assert "daily Refused" in press(web, "regulator", PRODUCTS, "Refuse")
    press(web, "operator", PRODUCTS, "Propose", product)
    assert "daily Approved" in press(web, "regulator", PRODUCTS, "Approve")

    terms = {"product": "daily", "first_day": "2018-12-20", "load_following": "0.8", "rate": "0.9"}
    terms |= {"opens_at": "2018-12-01T09:00", "gate_at": "2018-12-10T12:00"}
    assert "CS2 daily" in press(web, "operator", CALENDAR, "Schedule", terms)
    said = press(web, "operator", f"{CALENDAR}/CS2", "Cancel the auction", {"reason": "No need"})
    assert "It was cancelled. Reason: No need" in said


def test_a_participant_bids_offers_and_withdraws_and_sees_no_others_order(web):
    page = f"{CALENDAR}/CS1"
    order = {"unit": "mayo-gas", "order.steps.0.price": "77", "order.steps.0.up_to_mw": "21"}

    assert "is 20 MW" in press(web, "mayo", page, "Bid", order | {"order.reason": "outage"})
    assert "mayo-gas Sell 1 77.00 21" in press(web, "mayo", page, "Offer", order)
    assert "There are no orders." in press(web, "mayo", page, "Withdraw")
    assert "cork-gas Buy 1 1,234.00 10 Outage" in read(web, "regulator", page)
    assert "cork-gas" not in read(web, "settlement", page)


def test_the_regulator_lets_a_unit_shed_obligation(web):
    days = {"first_day": "2018-12-01", "last_day": "2018-12-31"}

    press(web, "regulator", CALENDAR, "Allow", {"unit": "cork-gas", "reason": "Flooded"} | days)

    assert "Flooded" in read(web, "cork", CALENDAR)
    assert "Flooded" not in read(web, "mayo", CALENDAR)


def test_a_participant_gives_notice_and_the_operator_keeps_the_outages(web):
    notice = {"unit": "cork-gas", "from_day": "2018-10-02", "mw": "33"}
    outage = {"unit": "cork-gas", "starts_at": "2018-11-05T08:00", "ends_at": "2018-11-06T08:00"}

    assert "Nov 2018 33" in press(web, "cork", OUTAGES, "Give notice", notice)
    assert "No outage is planned." not in press(web, "operator", OUTAGES, "Record", outage)
    assert "No outage is planned." in press(web, "operator", OUTAGES, "Cancel")
