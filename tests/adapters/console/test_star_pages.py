"""A month's R3 auction through the console. The tests share one venue, and run in order."""

import csv
import json
import re
from html import unescape
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from gatebook.adapters.commands import PUBLIC_COMMANDS
from gatebook.adapters.notices.settings import MailSettings
from gatebook.domain.messages import PEOPLE
from tests.adapters.notices.receivers import MailServer
from tests.served import Served, wait_until
from tests.star_week import MONTH, WEEK, StarWeek, line
from tests.web import Web, text_of

OFFERS, AUCTION = (f"/star/{page}?auction={MONTH}" for page in ("offers", "auction"))
WEEKS_OFFERS, WEEKS_AUCTION = (f"/star/{page}?auction={WEEK}" for page in ("offers", "auction"))
SAVE, REPORT = "/star/offers/save", "/star/offer-report"
SENT = set()


@pytest.fixture(scope="module")
def mail(tmp_path_factory):
    server = MailServer(tmp_path_factory.mktemp("mail"), "none").start()
    yield server
    server.stop()


@pytest.fixture(scope="module")
def web(tmp_path_factory, mail):
    week = StarWeek(tmp_path_factory.mktemp("venue"))
    week.offer("beta", line(R3_FLEX=(10, "7.77")))
    week.party("alpha")
    settings = MailSettings("127.0.0.1", "market@example.com", mail.port, "none")
    with Served.of(week, "--web", mail=settings) as venue:
        yield Web(venue)


def read(web, user, address):
    with web.console(user) as console:
        response = console.get(address)
    assert response.status_code == 200, text_of(response)
    return response


def send(web, user, on, tag, **values):
    """Posts the command's form, which must be on the page, and gives the text that follows."""
    assert f'value="star.{tag}"' in read(web, user, on).text
    with web.console(user) as console:
        response = console.submit("/send", on=on, _type=f"star.{tag}", **values)
    assert "banner done" in response.text, text_of(response)
    SENT.add(f"star.{tag}")
    return text_of(response)


def save(web, on=OFFERS, auction=MONTH, **cells):
    values = {f"new.0.{name}": value for name, value in ({"tariff": "BASE"} | cells).items()}
    with web.console("alpha") as console:
        return text_of(console.submit(SAVE, on=on, auction=auction, **values))


def pdf_text(content):
    pages = PdfReader(BytesIO(content)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def await_text(web, user, address, text):
    wait_until(lambda: text in text_of(read(web, user, address)))


def test_the_grid_has_columns_only_for_what_the_contract_allows(web):
    assert "There is no contract" in text_of(read(web, "alpha", OFFERS))
    contract = {
        "contract.frameworks.0.delivery_type": "CIPU",
        "contract.frameworks.1.delivery_type": "non-CIPU",
        "contract.frameworks.1.products": ["R3_FLEX", "FCR_200", "R2_UP"],
    }

    send(
        web,
        "operator",
        "/star/contracts",
        "set_supplier_contract",
        organisation="alpha",
        **contract,
    )

    def columns(address):
        return re.findall(r'name="new\.0\.(\w+)_mw"', read(web, "alpha", address).text)

    assert (columns(OFFERS), columns(WEEKS_OFFERS)) == (["r3_flex"], ["fcr", "r2_up"])


def test_a_supplier_adds_edits_and_deletes_lines_and_closes_a_gap_with_one_click(web, browser):
    page = web.page(browser, "alpha")
    page.goto(OFFERS)
    page.get_by_role("button", name="Add a row").click()
    for row, mw in ((1, "10"), (2, "30"), (4, "99")):
        page.get_by_label(f"R3 Flex MW, row {row}").fill(mw)
        page.get_by_label(f"R3 Flex price, row {row}").fill("3.00")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_label("Delete offer 3").check()
    page.get_by_label("R3 Flex price, offer 2").fill("two")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("Offer 2 cannot be saved")
    expect(page.get_by_label("Delete offer 3")).to_be_checked()
    page.get_by_label("R3 Flex price, offer 2").fill("2.50")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("button", name="Validate the saved offers").click()
    expect(page.get_by_text("Obligations not met")).to_be_visible()

    page.get_by_role("button", name="Add this offer").click()

    expect(page.locator("td.is-checked")).to_have_count(3)
    expect(page.get_by_label("R3 Flex MW, offer 4")).to_have_value("20")
    assert page.problems == []
    SENT.update(("star.save_offers", "star.check_offers"))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"r2_up_mw": "5"}, "R2 up needs both a volume and a price"),
        ({"fcr_mw": "5", "fcr_price": "1"}, "an FCR volume needs an FCR type"),
        ({"r2_up_mw": "5.5", "r2_up_price": "1"}, "R2 up takes whole MW"),
        ({"r2_up_mw": "5", "r2_up_price": "1", "not_with": "x"}, "must be a whole number"),
        ({"r2_down_mw": "5", "r2_down_price": "1"}, "alpha has no contract"),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(web, cells, cause):
    assert cause in save(web, WEEKS_OFFERS, WEEK, **cells)


def test_a_save_is_mailed_with_the_report_of_the_set_as_it_stood(web, mail):
    with web.console("alpha") as console:
        console.submit("/account/contact", email="desk@alpha.example.com")
    save(web, WEEKS_OFFERS, WEEK, r2_up_mw="12", r2_up_price="4.25")
    save(web, WEEKS_OFFERS, WEEK, r2_up_mw="13", r2_up_price="4.15")

    def reports():
        parts = (part for _, message in mail.messages for part in message.iter_attachments())
        texts = (pdf_text(part.get_content()) for part in parts)
        return [text for text in texts if "12 at 4.25" in text]

    wait_until(lambda: len(reports()) == 2)
    assert sorted("13 at 4.15" in text for text in reports()) == [False, True]


def test_the_chat_and_the_offers_are_between_one_supplier_and_the_operator(web):
    send(web, "alpha", OFFERS, "send_chat_message", auction=MONTH, text="<b>Hello</b>")
    chat = f"/star/chat?period={MONTH}&supplier=alpha"

    assert "&lt;b&gt;Hello" in read(web, "operator", chat).text
    assert "Hello" not in read(web, "beta", chat).text
    assert "alpha" not in text_of(read(web, "beta", f"{OFFERS}&supplier=alpha"))
    assert "There are no offers" in pdf_text(read(web, "beta", f"{REPORT}?supplier=alpha").content)


def test_the_operator_changes_an_auction_and_the_rules(web):
    def change(tag, **values):
        return send(web, "operator", WEEKS_AUCTION, tag, auction=WEEK, **values)

    assert "7 Jan 2027, 11:30" in change("move_gate", gate_at="2027-01-07T11:30", reason="Outage")
    assert "to Mon 18 Jan" in change("move_delivery_end", last_day="2027-01-18", reason="Holiday")
    assert "4.00 €/MW/h" in change("set_regional_prices", prices="1; 2; 3; 4; 5; 6; 7")
    assert "Cancelled: No need" in change("cancel_auction", reason="No need")
    rules = send(web, "operator", "/star/rules", "set_rules", **{"changes.most_offers": "400"})
    assert "most_offers 400" in rules


def test_the_operator_reviews_selects_and_ends_and_only_then_do_suppliers_see_it(web):
    def run(tag, on=AUCTION, **values):
        return send(web, "operator", on, tag, auction=MONTH, **values)

    run("set_demand", **{"demand.0.product": "R3", "demand.0.tariff": "BASE", "demand.0.mw": "30"})
    with web.console("operator") as console:
        console.submit("/send", _type="advance_clock", to="2027-01-14T14:00")
    run("start_selection")
    run("reopen_review")
    review = {"organisation": "alpha", "accept": "false", "offers": "4", "reason": "Not feasible"}
    assert "Rejected 4: Not feasible" in run("review_offers", OFFERS, **review)
    run("start_selection")

    await_text(web, "operator", AUCTION, "50,400.00 €")  # 30 MW at 2.50, for 672 hours.
    assert "50,400" not in text_of(read(web, "alpha", AUCTION))
    assert "30 of 30" not in text_of(read(web, "alpha", OFFERS))
    run("end_auction")

    assert "30 of 30 at 2.50" in text_of(read(web, "alpha", OFFERS))
    with web.api("beta") as api:
        wait_until(lambda: "Price indicators" in api.get("/api/v1/views/notices").text)
    assert "None of your offers is retained" in text_of(read(web, "beta", "/notices"))
    assert re.search(r"10 at 7.77 .*(%|No price would do)", text_of(read(web, "beta", OFFERS)))


def test_published_results_name_no_supplier(web):
    page = read(web, "beta", "/star/results")
    figures = [json.loads(unescape(e)) for e in re.findall(r'data-chart="([^"]+)"', page.text)]

    assert [figure["data"][0]["y"] for figure in figures] == [[30], [2.5]]
    assert "alpha" not in page.text


def test_an_award_is_in_the_shared_register(web):
    with web.api("alpha") as api:
        text = api.get("/api/v1/views/register?market=star&format=csv").text
    (row,) = csv.DictReader(text.splitlines())

    assert (row["service"], float(row["mw"]), row["clearing_price"]) == ("R3_FLEX", 30, "2.50")
    assert (row["starts_at"][:16], row["ends_at"][:16]) == ("2027-01-31T23:00", "2027-02-28T23:00")


def test_a_report_holds_the_periods_that_start_within_its_days(web):
    days = "first_day=2027-02-01&last_day=2027-02-28"
    page = text_of(read(web, "auditor", f"/star/reports?{days}"))
    with web.api("alpha") as api:
        files = {
            kind: api.get(f"/api/v1{REPORT}?{days}&format={kind}")
            for kind in ("pdf", "csv", "xlsx")
        }
        backwards = api.get(f"/api/v1{REPORT}?first_day=2027-02-02&last_day=2027-02-01")

    assert "10 at 7.77" in page
    assert WEEK not in page
    assert "30 of 30 at 2.50" in pdf_text(files["pdf"].content)
    assert [row["offer"] for row in csv.DictReader(files["csv"].text.splitlines())] == list("124")
    workbook = CalamineWorkbook.from_filelike(BytesIO(files["xlsx"].content))
    assert len(workbook.get_sheet_by_index(0).to_python()) == 4
    assert backwards.json()["refusal"]["code"] == "bad_report"


def test_every_command_that_a_person_may_send_was_sent_from_a_page():
    own = {tag: kind for tag, kind in PUBLIC_COMMANDS.items() if tag.startswith("star.")}

    assert {tag for tag, kind in own.items() if set(kind.roles) & set(PEOPLE)} == SENT
