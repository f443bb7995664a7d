"""The rulebook's stories of envelopes and settlement. They share one venue, and run in order."""

from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.flex_autumn import PROVIDER, RIVAL, autumn
from tests.flex_winter import DSO, TSO
from tests.served import Served, wait_until
from tests.web import Web, text_of

TOMORROW = "2027-11-03"
SETTLEMENT = f"/flex/settlement?month=2027-10&provider={PROVIDER}&auction=F1"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    with Served.of(autumn(tmp_path_factory.mktemp("venue")), "--web") as venue:
        yield Web(venue)


def signed_in(web, browser, user):
    page = web.page(browser, user)
    page.asked = []
    page.on("dialog", lambda dialog: (page.asked.append(dialog.message), dialog.accept()))
    page.goto("/flex/dispatches")
    yield page
    assert page.problems == []


@pytest.fixture(scope="module")
def buyer(web, browser):
    yield from signed_in(web, browser, DSO)


@pytest.fixture(scope="module")
def provider(web, browser):
    yield from signed_in(web, browser, PROVIDER)


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name, exact=True).first.click()


def choose(page, label, option):
    with page.expect_navigation():
        page.get_by_label(label, exact=True).select_option(label=option)


def drawn(page):
    """What Plotly has drawn: each line's values, by its name and its time."""
    expect(page.locator(".chart .legend")).to_be_visible()
    traces = page.locator(".chart").evaluate("c => c.data.map(t => [t.name, t.x, t.y])")
    return {name: dict(zip(x, y, strict=True)) for name, x, y in traces}


def at(time, lines):
    return {name: values[time] for name, values in lines.items()}


def shows(page, *texts):
    said = " ".join(page.locator("main").inner_text().split()).casefold()
    assert [text for text in texts if text.casefold() not in said] == []


def select_details(page, title, starts):
    press(page, title, "link")
    if title == "Create envelope":
        choose(page, "Provider", PROVIDER)
    choose(page, "Area", "Blake")
    expect(page.get_by_label("Start date")).to_have_value(TOMORROW)
    page.get_by_label("Start time").fill(starts)
    press(page, "Show")


def open_settlement(page, auction):
    press(page, "Settlement", "link")
    choose(page, "Month", "October 2027")
    choose(page, "Provider", PROVIDER)
    with page.expect_navigation():
        page.get_by_role("row", name=auction).get_by_role("link", name="View details").click()


def shows_auction_details(page):
    shows(page, "Timing & dates", "16:00 to 19:00", "Monthly", "1 Oct 2027", "30 Nov 2027")
    shows(page, "Volume & price", "35 MW", "50%")
    shows(page, "Additional details", "Blake", "Utilisation", "Turn down")


def invoice_text(page):
    def is_listed():
        return page.reload() and page.get_by_role("link", name="PDF").count()

    wait_until(is_listed)
    file = page.request.get(page.get_by_role("link", name="PDF").get_attribute("href"))
    return " ".join(PdfReader(BytesIO(file.body())).pages[0].extract_text().split())


def test_creating_an_operating_envelope(buyer):
    # 1 and 2. Navigation, and the details.
    select_details(buyer, "Create envelope", "08:00")
    # 3. Inspect the asset capacity and the limits.
    assert at("08:00", drawn(buyer)) == {
        "Maximum import": 60,
        "Maximum export": -10,
        "Upper limit": 60,
        "Lower limit": -10,
    }
    buyer.get_by_label("Upper limit (MW), row 1").fill("7.5")
    buyer.get_by_label("Lower limit (MW), row 1").fill("-4")
    # 4. Confirm, submit, and have it confirmed.
    press(buyer, "Submit")
    assert buyer.asked[-1] == "Send these limits to cenergise for Blake on Wed 3 Nov 2027?"
    shows(buyer, "The envelope is created.", "08:00 00:00 7.5 \N{MINUS SIGN}4")


def test_editing_an_operating_envelope(buyer):
    # 1 and 2. Navigation, and the details.
    select_details(buyer, "Create envelope", "00:00")
    # 3. Modify the time period and the bounds, in the settings.
    press(buyer, "Settings", "link")
    buyer.get_by_label("From, row 1").fill(f"{TOMORROW}T10:00")
    buyer.get_by_label("To, row 1").fill(f"{TOMORROW}T11:00")
    buyer.get_by_label("Upper limit (MW), row 1").fill("4")
    buyer.get_by_label("Lower limit (MW), row 1").fill("-5")
    # 4. Confirm, update, and have it confirmed.
    buyer.asked.clear()
    press(buyer, "Update values")
    assert len(buyer.asked) == 1
    shows(buyer, "The envelope is updated.")
    upper = drawn(buyer)["Upper limit"]
    assert [upper[time] for time in ("07:30", "09:30", "10:30", "11:00")] == [None, 7.5, 4, 7.5]


def test_viewing_envelopes(provider):
    # 1 and 2. Navigation, and the filters.
    select_details(provider, "Operating envelope", "10:49")
    # 3. The details.
    shows(provider, "Capacity 15 MW", "Price accepted 51.00 €/MWh", "Auction F2: Monthly")
    # 4. The graph.
    lines = drawn(provider)
    assert min(lines["Upper limit"]) == "10:30"
    assert at("10:30", lines) == {
        "Maximum import": 60,
        "Maximum export": -10,
        "Upper limit": 4,
        "Lower limit": -5,
    }
    expect(provider.get_by_role("link", name="Settings", exact=True)).to_have_count(0)


def test_sending_an_invoice(buyer):
    # 3.2. Limits belong to an auction that works by envelopes, and a baseline to one that does not.
    open_settlement(buyer, "F2")
    breach = at("09:30", drawn(buyer))
    assert (breach["Upper limit"], breach["Lower limit"], breach["Actual"]) == (20, 0, 24)
    # 1 and 2. Navigation, and the auction's details.
    open_settlement(buyer, "F1")
    shows_auction_details(buyer)
    # 3. The graph.
    assert at("20 Oct 17:00", drawn(buyer)) == {
        "Maximum import": 60,
        "Maximum export": -10,
        "Baseline": 50,
        "Actual": 15,
    }
    # 4. Usage.
    shows(buyer, "Total baseline 100,000 kWh", "Total actual 60,000 kWh", "Difference 40,000 kWh")
    # 5. Confirm, generate, and have it confirmed.
    press(buyer, "Generate invoice")
    assert buyer.asked[-1].startswith("Invoice auction F1 for Fri 1 Oct 2027 to Sun 31 Oct 2027")
    shows(buyer, "The invoices are being generated")
    assert "1,400.00 EUR, payable by dso" in invoice_text(buyer)
    shows(buyer, "Invoiced for cenergise 1,400.00 EUR")


def test_viewing_settlements(provider):
    # 1 and 2. Navigation, and the auction's details.
    open_settlement(provider, "F1")
    shows_auction_details(provider)
    # 3. The graph.
    assert at("21 Oct 17:30", drawn(provider)) == {
        "Maximum import": 60,
        "Maximum export": -10,
        "Baseline": 50,
        "Actual": 45,
    }
    # 4. Usage.
    shows(provider, "Total baseline 100,000 kWh", "Total actual 60,000", "Difference 40,000 kWh")
    assert "1,400.00 EUR" in invoice_text(provider)
    backing = provider.get_by_role("link", name="Backing calculation").first
    expect(backing).to_have_attribute("href", "/flex/backing?activation=FD1")
    provider.get_by_role("table", name="Invoices").get_by_role("link").first.click()
    expect(provider.locator("#lines")).to_contain_text("35 MWh")


def send(web, **values):
    with web.console(DSO) as console:
        form = {"auction": "F1", "day": "2027-11-04"} | values
        return console.submit("/flex/dispatches", on="/flex/dispatches", **form)


def test_a_buyer_sends_several_dispatches_for_a_day_and_withdraws_one(buyer, provider):
    press(buyer, "Dispatches", "link")
    buyer.get_by_label("Day").first.fill("2027-11-05")
    for row, cells in enumerate((("16:00", "17:00", "5"), ("18:00", "18:30", "")), 1):
        for label, value in zip(("Start", "End", "MW"), cells, strict=True):
            buyer.get_by_label(f"{label}, row {row}").fill(value)
    press(buyer, "Send")
    shows(buyer, "Sent: FD3, FD4.")
    row = buyer.get_by_role("row", name="FD3")
    row.locator("summary").click()
    row.get_by_label("Reason").fill("The line is back.")
    press(buyer, "Withdraw")

    provider.goto("/flex/dispatches?day=2027-11-05&area=Blake")
    shows(provider, "17:00 5 Withdrawn", "18:30 35 Issued")
    provider.goto("/flex/dispatches?day=2027-11-06&area=Blake")
    shows(provider, "There is no dispatch for that day and place.")


def test_after_a_refused_row_the_form_keeps_only_what_was_not_sent(web):
    page = send(web, starts=["16:00", "20:00"], ends=["16:30", "21:00"])
    assert "Sent: FD5. The rows below were not." in text_of(page)
    assert "outside the contracted days or window" in text_of(page)
    assert 'value="20:00"' in page.text
    assert 'value="16:00"' not in page.text


def test_a_row_without_an_end_stops_every_row(web):
    page = text_of(send(web, starts=["17:00", "18:00"], ends=["17:30", ""]))
    assert "each row a start and an end" in page
    assert "FD6" not in page


def test_the_transmission_operator_publishes_an_snsp_forecast(web):
    times = {"starts_at": "2027-11-05T02:00", "ends_at": "2027-11-05T03:00"}
    with web.console(TSO) as console:
        page = console.submit(
            "/send", "/flex/snsp", _type="flex.forecast_snsp", snsp="0.8", **times
        )
    assert "5 Nov 2027, 02:30 0.8" in text_of(page)


def test_an_activation_is_shown_to_its_provider_and_not_to_a_rival(web):
    with web.console(PROVIDER) as own, web.console(RIVAL) as rival:
        assert "Keep &lt;b&gt;warm" in own.get("/flex/activations/FD1").text
        assert "Half hours outside the limits 1" in text_of(own.get("/flex/activations/FE1"))
        assert rival.get("/flex/activations/FD1").status_code == 404
        assert "There is no contract to settle." in text_of(rival.get(SETTLEMENT))


@pytest.mark.parametrize("day", ["soon", "0001-01-01", "9999-12-31"])
def test_a_day_that_cannot_be_shown_is_no_fault(web, day):
    with web.console(PROVIDER) as console:
        page = text_of(console.get(f"/flex/envelopes?day={day}"))
    assert "is not a date and time" in page or "has no contract" in page


def test_the_settlement_team_reads_the_providers_side_and_cannot_act_for_the_buyer(web):
    with web.console("settlement") as console:
        assert "Invoiced for cenergise 1,400.00 EUR" in text_of(console.get(SETTLEMENT))
        assert "Generate invoice" not in console.get(SETTLEMENT.replace("F1", "F2")).text
        assert "Envelope FE2" in text_of(console.get("/flex/envelopes"))
        assert "Send dispatches" not in console.get("/flex/dispatches").text
