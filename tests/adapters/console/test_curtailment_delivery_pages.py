"""A trade goes from its execution report to its completion, through the console alone."""

from pathlib import Path

import pytest

from tests.curtailment_day import HOST, CurtailmentDay
from tests.docs.shell import run_imports_of
from tests.served import Served, wait_until
from tests.web import Web, text_of

SHEETS = Path(__file__).parents[3] / "examples" / "sheets"
DELIVERY = "/curtailment/delivery"
METER = f"{DELIVERY}/2027-01-12?resource=bolton-battery"
TRADE = "CT-20270112-1"
REPORT = f"/curtailment/reports/{TRADE}"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    day = CurtailmentDay(tmp_path_factory.mktemp("venue"))
    day.trade()
    day.party("leeds")
    day.at("2027-01-13 09:00")
    with Served.of(day, "--web", "--workers", "0") as venue:
        yield Web(venue)


def upload(console, kind):
    sheet = {"sheet": (f"{kind}.csv", (SHEETS / f"{kind}.csv").read_bytes())}
    return text_of(console.submit(f"/upload/{kind}", DELIVERY, sheet))


def send(console, page, command, **values):
    """Sends a command for which the page has a form."""
    tag = f"curtailment.{command}"
    assert f'value="{tag}"' in console.get(page).text
    return text_of(console.submit("/send", page, _type=tag, **values))


def test_bt55_bt58_bt64_bt67_bt69_bt71_a_trade_is_measured_disputed_and_completed(
    web, command_line
):
    host, seller, buyer, other, operator = map(
        web.console, (HOST, "bolton", "kendal", "leeds", "operator")
    )
    wait_until(lambda: seller.get(METER).status_code == 200)

    run_imports_of("docs/curtailment/settlement.md", web.venue, command_line)
    assert "Every row" in upload(host, "curtailment-execution")
    assert "Every row" in upload(seller, "curtailment-readings")
    reading = {"readings.0.starts_at": "2027-01-12T10:30", "readings.0.export_mw": "7.125"}
    assert "7.125" in send(seller, METER, "submit_readings", resource="bolton-battery", **reading)
    send(host, DELIVERY, "close_execution_report", day="2027-01-12")
    wait_until(lambda: buyer.get(REPORT).status_code == 200)

    assert "The buyer pays £193.75" in text_of(buyer.get(REPORT))
    assert ["Metered" in each.get(REPORT).text for each in (seller, buyer)] == [True, False]
    assert (other.get(REPORT).status_code, buyer.get(METER).status_code) == (404, 404)

    assert "Status Accepted" in send(buyer, REPORT, "accept_settlement_report", trade=TRADE)
    send(seller, REPORT, "dispute_settlement_report", trade=TRADE, grounds="<b>Drift</b>")
    assert "&lt;b&gt;Drift" in buyer.get(REPORT).text
    change = {"half_hours.0.starts_at": "2027-01-12T10:00", "half_hours.0.delivered_kwh": "2000"}
    done = send(operator, REPORT, "resolve_settlement_report", trade=TRADE, finding="So.", **change)

    assert "The buyer pays £250.00" in done
    assert TRADE in text_of(seller.get("/curtailment/reports"))
    assert "5,000 2,000 2,000" in text_of(host.get("/curtailment/completed"))
