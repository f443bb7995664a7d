"""What people do in the console, in a real browser."""

import re
from contextlib import ExitStack, closing
from datetime import date
from io import BytesIO
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from gatebook.adapters.vault.passes import Kind
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.rules import Service
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.parties import Technology
from gatebook.domain.shared.units import DefineZone, RegisterUnit
from tests.adapters.console.canary import everything_in
from tests.served import Served, wait_until
from tests.settled_day import SettledDay
from tests.trading_day import fills, kw, of_kind
from tests.web import PASSWORD, Web

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"
TRADING, BIDDING = date(2027, 2, 2), date(2027, 2, 3)


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """Cork was paid for 10 MW at 5.00 in January, and holds 50 MW for 2 February, period 39.

    Sligo's two units have the hostile names, and so have their zones and a service.
    """
    day = SettledDay(tmp_path_factory.mktemp("venue"), "2027-01-30 09:00", date(2027, 1, 31))
    services = day.state.dassa.rules_on(day.day).services
    day.rules(services=(*services, Service(SCRIPT)))
    day.unit("sligo-gas")
    for name in (SCRIPT, FORMULA):
        day.send(DefineZone(name))
        day.send(RegisterUnit(name, "sligo", name, Technology.CONVENTIONAL, kw(20)))
        day.send(QualifyUnit(name, SCRIPT, kw(20)))
        day.send(SubmitBids(day.day, name, (Bid(SCRIPT, 39, (Step(100, kw(5)),)),)), by="sligo")
    day.require(SCRIPT, mw=10)
    day.award("cork-battery", mw=10, price=5)
    day.notify("cork-battery", 0)
    day.settle()
    day.send(SettleMonth(day.day))
    statements = {each.organisation: each.statement for each in day.last_run().statements}
    day.day = TRADING
    day.award("cork-battery", mw=50)
    day.unit("mayo-wind")
    day.publish()
    day.at("2027-02-01 15:00")
    with Served.of(day, "--web") as venue:
        web = Web(venue)
        web.statements = statements
        with web.console("mayo") as mayo:
            wait_until(lambda: "mayo-wind" in mayo.get("/units").text)
        yield web


@pytest.fixture
def visit(browser, web):
    """Opens a page. None may have an error, raise an alert, or ask any other address."""
    pages, requests, dialogs = [], [], []

    def answer(dialog):
        dialogs.append(dialog.type)
        dialog.accept()

    def visit(user, address):
        page = web.page(browser, user)
        stack.enter_context(closing(page.context))
        page.context.on("request", lambda request: requests.append(request.url))
        page.on("dialog", answer)
        pages.append(page)
        page.goto(address)
        return page

    visit.dialogs = dialogs
    with ExitStack() as stack:
        yield visit
    assert [problem for page in pages for problem in page.problems] == []
    assert {url[: len(web.url) + 1] for url in requests} == {f"{web.url}/"}
    assert "alert" not in dialogs


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def logged(web, kind):
    return [event for entry in web.venue.entries() for event in of_kind(entry, kind)]


def test_an_invited_user_chooses_a_password_and_signs_in_with_it(web, visit):
    page = visit(None, web.settings.invitation_url(web.secret("settlement", Kind.INVITATION)))
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    press(page, "Set it and sign in to test")
    press(page, "Sign out")
    page.wait_for_url("**/sign-in")

    page.goto("/statements")
    page.get_by_label("User").fill("settlement")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")

    expect(page.locator("h1")).to_have_text("Statements")


def test_a_bid_is_entered_by_form(web, visit):
    page = visit("cork", f"/bids?day={BIDDING}")
    page.get_by_label("Service").select_option("POR")
    page.get_by_label("From period").select_option("39")
    page.get_by_label("To period").select_option("39")
    page.get_by_label("Step 1 price").fill("4.25")
    page.get_by_label("Step 1 volume").fill("30")
    press(page, "Submit bid")

    expect(page.locator("main table").last).to_contain_text("up to 30 MW at €4.25")
    bid = Bid("POR", 39, (Step(425, 30_000),))
    assert SubmitBids(BIDDING, "cork-battery", (bid,)) in (e.command for e in web.venue.entries())


def test_an_order_appears_live_in_anothers_ladder_and_a_click_trades_with_it(web, visit):
    book = f"/trade?day={TRADING}&period=39&service=POR"
    buyer, seller = visit("mayo", book), visit("cork", book)
    expect(buyer.locator("main")).to_contain_text("No orders are waiting")

    ticket = seller.locator("#ticket form")
    ticket.get_by_label("Side").select_option("sell")
    ticket.get_by_label("Volume").fill("8")
    ticket.get_by_label("Price").fill("1.50")
    press(seller, "Place order")
    buyer.locator(".ladder tr[data-fill] button").click()
    expect(buyer.locator("#ticket form").get_by_label("Volume")).to_have_value("8")
    press(buyer, "Place order")

    expect(buyer.get_by_role("status")).to_contain_text("Bought 8 MW at €1.50")
    expect(seller.locator(".ladder")).to_have_count(0)
    assert fills(logged(web, Traded)) == [("cork-battery", "mayo-wind", 8)]


def test_a_lapse_is_confirmed_first_and_the_past_does_not_have_it(web, visit):
    page = visit("cork", f"/positions?day={TRADING}&service=POR")
    lapsed_mw = page.locator("main tbody td").nth(5)
    page.get_by_label("From period").select_option("39")
    page.get_by_label("To period").select_option("39")
    page.get_by_label("Volume").fill("3")
    press(page, "Lapse")

    expect(lapsed_mw).to_have_text("3")
    assert visit.dialogs == ["confirm"]
    assert [each.volume_kw for each in logged(web, Lapsed)] == [3000]

    page.locator(".clock summary").click()
    page.get_by_label("Show this page as of").fill("2027-02-01T14:30")
    press(page, "Go back in time")
    expect(lapsed_mw).to_have_text("0")
    expect(page.locator("main form[method=post]")).to_have_count(0)

    page.get_by_role("link", name="Return to now").click()
    expect(lapsed_mw).to_have_text("3")


def test_a_figure_of_a_statement_opens_onto_its_explanation_and_its_records(web, visit):
    page = visit("cork", "/statements")
    page.get_by_role("link", name=web.statements["cork"], exact=True).click()
    page.locator("#lines").get_by_role("link", name="50.00", exact=True).click()

    expect(page.locator("h1")).to_contain_text("explained")
    expect(page.locator(".timeline")).to_contain_text(re.compile(r"10 MW.*5\.00"))
    page.get_by_role("link", name="Records").first.click()
    expect(page.locator("main table")).to_contain_text("cork-battery")


def test_hostile_names_stay_text_in_pages_and_charts(web, visit):
    page = visit("sligo", f"/results?{urlencode({'day': '2027-01-31', 'service': SCRIPT})}")
    legends = page.locator(".legendtext")
    expect(legends.filter(has_text=FORMULA)).to_have_text([FORMULA])
    expect(legends.filter(has_text="script")).to_have_text([SCRIPT, SCRIPT])

    for address in ("/units", "/register", f"/statements/{web.statements['sligo']}"):
        page.goto(address)
        for name in (SCRIPT, FORMULA):
            expect(page.get_by_role("cell", name=name, exact=True).first).to_be_visible()


def test_hostile_names_stay_text_in_a_statements_files(web):
    with web.console("sligo") as sligo:
        address = f"/statements/{web.statements['sligo']}/download"
        text, workbook, pdf = (sligo.get(f"{address}?format={f}") for f in ("csv", "xlsx", "pdf"))

    assert f",'{FORMULA},{SCRIPT}," in text.text
    summary = CalamineWorkbook.from_filelike(BytesIO(workbook.content)).get_sheet_by_name("summary")
    assert {row[0] for row in summary.to_python()} >= {SCRIPT, FORMULA}
    assert "<f>" not in everything_in(workbook)
    assert all(name in everything_in(pdf) for name in (SCRIPT, FORMULA))
