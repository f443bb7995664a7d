"""Joining the curtailment market through the console, sheets and HTTP.

The tests share one venue, and run in order.
"""

import csv
import re
from datetime import date, time, timedelta
from io import BytesIO, StringIO

import pytest
from xlsxwriter import Workbook

from gatebook.adapters.files.problems import SheetError
from gatebook.adapters.files.sources import DEFAULT_READING, Upload
from gatebook.adapters.sheets.curtailment.questionnaires import ASSETS
from gatebook.domain.messages import Role
from tests import forks
from tests.curtailment_answers import COMPANY, NETWORK, answers, asset
from tests.curtailment_day import HOST, CurtailmentDay
from tests.served import Served
from tests.web import Web, text_of

APPLICATION = "/curtailment/applications"
ASSET = "/curtailment/asset?organisation=york&asset=Store+1"
CONTACT = {
    "first_name": "Givenname",
    "last_name": "Familyname",
    "email": "contact@example.com",
    "phone": "+447700900123",
}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    day = CurtailmentDay(tmp_path_factory.mktemp("venue"))
    day.resource("leeds-store")
    day.party("grid", Role.NETWORK)
    with Served.of(day, "--web") as venue:
        yield Web(venue)


def sheet(*rows):
    text = StringIO()
    writer = csv.DictWriter(text, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def upload(visitor, kind, content, name="sheet.csv"):
    return text_of(visitor.submit(f"/upload/curtailment-{kind}", files={"sheet": (name, content)}))


def press(page, button):
    with page.expect_navigation():
        page.get_by_role("button", name=button, exact=True).first.click()
    return page.locator("main").inner_text()


def opened(web, browser, user, path):
    page = web.page(browser, user)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(path)
    return page


def test_bt1_bt10_an_account_starts_with_the_operators_invitation(web, browser):
    with web.console("operator") as operator:
        operator.submit(
            "/organisation/register", organisation="york", name="York", kind="participant"
        )
        operator.submit("/user/add", user="york", organisation="york", role="participant")
        link = re.search(r"http://\S+", text_of(operator.submit("/user/invite", user="york")))[0]
    page = opened(web, browser, None, link)
    for box in page.locator("input[type=password]").all():
        box.fill("a long phrase for a test")
    with page.expect_navigation():
        page.locator("form button").click()
    page.goto(APPLICATION)
    assert "24 missing, 0 failing" in page.locator("main").inner_text()


def test_bt2_bt6_bt7_bt11_bt15_bt16_the_form_shows_what_is_left_until_it_passes(web, browser):
    with web.console("york") as york:
        assert "Every row" in upload(york, "company", sheet(COMPANY | {"liquidation": "yes"}))
        saved = york.submit("/curtailment/application/contact", **CONTACT | {"phone": "1"})
        assert "Telephone must be a phone number" in text_of(saved)
        york.submit("/curtailment/application/contact", **CONTACT)
    page = opened(web, browser, "york", APPLICATION)
    assert page.locator(".finding").all_inner_texts() == ["Must be N"]
    page.select_option("#liquidation", "N")
    assert "every answer passes" in press(page, "Save the answers")
    for _ in range(3):
        press(page, "Accept")
    assert "The application is submitted." in press(page, "Submit the application")
    assert not page.problems


def test_the_key_contact_is_for_the_operator_and_the_host_and_stays_out_of_the_log(web):
    for user in ("operator", HOST, "auditor", "grid", "leeds"):
        with web.console(user) as visitor:
            shown = visitor.get(f"{APPLICATION}/york")
        assert shown.status_code == (404 if user in ("grid", "leeds") else 200)
        assert ("Familyname" in shown.text) is (user in ("operator", HOST))
    assert not any(detail in repr(web.venue.entries()) for detail in CONTACT.values())


def test_bt20_the_operator_reads_the_answers_and_approves(web, browser):
    page = opened(web, browser, "operator", APPLICATION)
    page.get_by_role("link", name="york").click()
    approved = press(page, "Approve")
    assert "It is approved." in approved
    assert COMPANY["vat_number"] in approved


def test_bt3_bt12_the_forms_download_as_csv_and_xlsx_and_upload_as_they_are(web):
    with web.console("york") as york, web.api("york") as api:
        york.submit("/curtailment/asset/save", asset="Store 1")
        content = sheet({"asset": "Store 1", **asset()})
        assert api.post("/api/v1/sheets/curtailment-assets", content=content).is_success
        for kind, page in (("company", "application"), ("assets", "assets")):
            for ending in ("csv", "xlsx"):
                form = york.get(f"/curtailment/{page}/sheet?format={ending}").content
                assert "Every row" in upload(york, kind, form, f"form.{ending}")
    assert not any(entry.events for entry in web.venue.entries()[-4:])


def test_bt24_bt25_the_host_completes_approves_and_exports_an_asset(web, browser, tmp_path):
    assert "is submitted" in press(opened(web, browser, "york", ASSET), "Submit the asset")
    with web.console(HOST) as host:
        given = tmp_path / "register.csv"
        given.write_bytes(sheet({"organisation": "york", "asset": "Store 1", **NETWORK}))
        access = ("--credentials", web.venue.directory.credentials(HOST))
        forks.run("import", "curtailment-asset-register", given, *access).check_returncode()
        page = opened(web, browser, HOST, ASSET)
        page.fill("#resource_id", "R7")
        press(page, "Save the answers")
        assert "Yes, as R7" in press(page, "Approve")
        _, exported = csv.DictReader(StringIO(host.get("/curtailment/assets/sheet").text))
    subject = {"organisation": "york", "asset": "Store 1", "resource_id": "R7"}
    assert {name: text for name, text in exported.items() if text} == subject | asset() | NETWORK


def test_every_page_opens_for_every_reader(web):
    for user in ("operator", HOST, "york", "auditor"):
        with web.console(user) as visitor:
            for path in (APPLICATION, ASSET, "/curtailment/assets", "/curtailment/rules"):
                assert visitor.get(path).status_code == 200, (user, path)


def test_a_spreadsheets_own_times_dates_and_numbers_are_read_as_answers():
    cells = {
        "asset": ("A", ""),
        "shortest_run": (time(1, 30), "hh:mm"),
        "longest_run": (timedelta(hours=36), "[h]:mm"),
        "target_on": (date(2027, 3, 4), "dd/mm/yy"),
        "import_mpan": (1600000000001, "0"),
        "voltage_kv": (33, "0"),
        "energised_on": ("n/a", ""),
    }
    stream = BytesIO()
    with Workbook(stream) as book:
        worksheet = book.add_worksheet()
        for index, (name, (value, shown)) in enumerate(cells.items()):
            worksheet.write(0, index, name)
            worksheet.write(1, index, value, book.add_format({"num_format": shown}))

    (row,) = ASSETS.read(Upload("assets.xlsx", stream.getvalue()), DEFAULT_READING)

    expected = {"shortest_run": "01:30", "longest_run": "36:00", "target_on": "2027-03-04"}
    expected |= {"import_mpan": "1600000000001", "voltage_kv": "33", "energised_on": "NA"}
    assert set(row.command.answers) == set(answers(expected))


def test_a_sheet_is_refused_with_each_bad_cell_and_each_repeated_asset():
    content = b"asset,import_mpan,metering\nA,,HH\nA,,HH\nB,12,hourly\nC,,\n"
    with pytest.raises(SheetError) as refused:
        ASSETS.read(Upload("assets.csv", content), DEFAULT_READING)
    places = {(each.row, each.column) for each in refused.value.problems}
    assert places == {(3, None), (4, "import_mpan"), (4, "metering"), (5, None)}
