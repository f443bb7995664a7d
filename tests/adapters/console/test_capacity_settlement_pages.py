"""Supplier units, prices, meter data and the balance, through the console and `import`."""

import json

import pytest

from tests.capacity_settlement import GAS, DeliveredYear
from tests.docs.shell import run_imports_of
from tests.served import Served, wait_until
from tests.web import Web, text_of

PAGE = "/capacity/data?day=2018-10-03"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """October is settled, and then corrected: Cork delivered after all."""
    year = DeliveredYear(tmp_path_factory.mktemp("venue"), price=365)
    year.at("2018-11-01 09:00")
    year.scarcity("2018-10-03")
    year.at("2018-11-07 09:00")
    year.meter(GAS, "2018-10-03", 100)
    year.at("2018-11-09 09:00")
    with Served.of(year, "--web", "--workers", "0") as venue:
        yield Web(venue)


@pytest.fixture(scope="module")
def users(web):
    users = {name: web.console(name) for name in ("operator", "settlement", "cork", "mayo")}
    wait_until(lambda: users["cork"].get("/statements/S3").status_code == 200)
    return users


def test_the_operator_registers_a_supplier_unit_which_only_its_owner_sees(users):
    values = {"unit": "mayo-<b>", "organisation": "mayo", "zone": "NI"}
    shown = users["operator"].submit(
        "/send", "/capacity/suppliers", _type="capacity.register_supplier", **values
    )

    assert "mayo-<b> mayo NI GBP" in text_of(shown)
    assert "mayo-supply" in users["mayo"].get("/capacity/suppliers").text
    assert "mayo-supply" not in users["cork"].get("/capacity/suppliers").text


def test_data_is_corrected_in_a_form_and_a_participant_sees_prices_and_its_own_meters(users):
    values = {"day": "2018-10-03", "prices.0.period": "37", "prices.0.price": "912.34"}
    users["settlement"].submit("/send", PAGE, _type="capacity.record_reference_prices", **values)

    shown = text_of(users["cork"].get(PAGE))

    assert "37 912.34" in shown
    assert "1,500.00" not in shown
    assert "cork-gas No 37 100" in shown
    assert "mayo-supply" not in shown
    assert "Upload" not in shown


def test_meter_data_is_uploaded_for_the_day_on_the_page(users):
    sheet = {"sheet": ("meters.csv", "unit,period,mw\nmayo-supply,5,81.25\n")}
    assert 'action="/upload/capacity-meter-data"' in users["settlement"].get(PAGE).text

    shown = users["settlement"].submit("/upload/capacity-meter-data", PAGE, sheet, day="2018-10-03")

    assert "mayo-supply Yes 5 81.25" in text_of(shown)


def test_the_balance_is_shown_to_staff_alone(users):
    # Cork is paid 3,104.17 and pays 50,000. Mayo pays 510 and is paid 50,000.
    shown = text_of(users["settlement"].get("/capacity/balance"))

    assert "In EUR it stands at -2,594.17" in shown.replace("\N{MINUS SIGN}", "-")
    assert users["cork"].get("/capacity/balance").status_code == 403


def test_a_reversal_is_explained_by_the_corrected_meter_data(users, web):
    with web.api("cork") as api:
        told = api.get("/api/v1/explanations/S3.1").text

    assert "Later data: The meter of cork-gas showed 100 MW." in told
    assert "reached their limit" in told


def test_a_sheet_of_many_days_is_imported_whole_or_not_at_all(web, users, command_line, tmp_path):
    def run(*arguments):
        return command_line(*arguments, "--dir", web.venue.path)

    def rows(view):
        found = json.loads(run("show", view, "--format", "json").out)["rows"]
        return [row for row in found if row["day"] < "2018-10-03"]

    (bad := tmp_path / "bad.csv").write_text("day,period,price\n2018-10-01,1,5\n2018-10-02,49,5\n")
    assert "periods 1 to 48" in run("import", "capacity-prices", bad).err
    assert not rows("capacity_reference_prices")

    run_imports_of("docs/capacity/settlement.md", web.venue, command_line)

    prices = rows("capacity_reference_prices")
    assert (len(prices), prices[36]["price"]) == (96, "1500.00")
    assert len(rows("capacity_meter_data")) == 97
