"""Days of curtailment trading, through the console, the HTTP API and a real browser."""

import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.curtailment_day import HOST, CurtailmentDay
from tests.served import Served, wait_until
from tests.web import Web, text_of

ROOT = Path(__file__).parents[3]
SHEETS = ROOT / "examples" / "sheets"
MANUAL = (ROOT / "docs" / "curtailment" / "console.md").read_text()
LISTS, TRADES = "/curtailment/lists", "/curtailment/trades"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    day = CurtailmentDay(tmp_path_factory.mktemp("venue"))
    for name in ("kendal-wind", "penrith-solar", "bolton-battery"):
        day.resource(name)
    with Served.of(day, "--web", "--workers", "1") as venue:
        yield Web(venue)


def send(web, user, command, **fields):
    with web.api(user) as api:
        answer = api.post(f"/api/v1/commands/{command}", json=fields)
        assert answer.is_success, answer.text
        return answer.json()["seq"]


def view(web, user, name, **filters):
    return web.rows(user, f"curtailment_{name}", **filters)


def match(web, day, deadline):
    send(web, "operator", "advance_clock", to=deadline)
    wait_until(lambda: view(web, HOST, "days", day=day, stage="matched"))


def upload(web, user, kind, text):
    with web.console(user) as console:
        return text_of(
            console.submit(f"/upload/curtailment-{kind}", files={"sheet": ("s.csv", text)})
        )


def example(kind):
    return (SHEETS / f"curtailment-{kind}.csv").read_text()


def read(web, user, page):
    with web.console(user) as console:
        return text_of(console.get(page).raise_for_status())


@pytest.mark.parametrize(
    ("user", "kind", "old", "new", "said"),
    [
        (HOST, "merit-order", "12,2,C2", "12,1,C2", "Row 2 has this position already"),
        (HOST, "merit-order", "C2", "C1", "Row 2 has this contract already"),
        (HOST, "merit-order", "12,1,C1", "12,4,C1", "C1 stands behind non-curtailable C3"),
        (HOST, "merit-order", "2027-01-12", "", "Name the delivery day"),
        (HOST, "look-aheads", "11:00,8", "11:00,", "A window needs starts_at, ends_at and mw"),
        (HOST, "look-aheads", "less_export,,", "more_export,,", "Row 2 gives it another relief"),
        (HOST, "look-aheads", "01-12", "01-20", "2027-01-20 has no merit order list"),
        ("bolton", "submissions", "100,8", "100,", "An offer has a baseline"),
    ],
)
def test_a_sheet_that_contradicts_itself_is_refused_whole(web, user, kind, old, new, said):
    assert said in upload(web, user, kind, example(kind).replace(old, new))


def test_bt33_bt34_bt35_bt36_bt44_a_day_is_posted_traded_and_verified_in_a_browser(web, browser):
    host, buyer, seller = (web.page(browser, name) for name in (HOST, "kendal", "bolton"))
    host.goto(LISTS)
    for kind in ("merit-order", "look-aheads"):
        host.set_input_files(f"#post-{kind} [type=file]", SHEETS / f"curtailment-{kind}.csv")
        host.click(f"#post-{kind} button")
        expect(host.get_by_text(f"Every row of curtailment-{kind}.csv was taken")).to_be_visible()
    assert "was taken" in upload(web, HOST, "merit-order", example("merit-order"))

    for page, button, own in ((buyer, "Bid", {}), (seller, "Offer", {"baseline_mw": "8"})):
        page.goto("/")
        page.get_by_role("link", name="Tue 12 Jan 2027").first.click()
        terms = {"mw": "4", "availability_price": "7", "utilisation_price": "120"}
        for name, value in (terms | own).items():
            page.fill(f"[name={name}]", value)
        page.get_by_role("button", name=button, exact=True).click()
        expect(page.get_by_text(f"Your {button.lower()} is in.")).to_be_visible()
    seller.get_by_role("button", name="Withdraw").click()
    expect(seller.get_by_text("The order is withdrawn.")).to_be_visible()
    assert "was taken" in upload(web, "bolton", "submissions", example("submissions"))
    seen = read(web, "penrith", "/curtailment/days/2027-01-12")
    assert re.search(r"north Less export 10:00 11:00 8\S* penrith-solar Buy 2", seen)
    assert "kendal" not in seen

    dearer = {"resource": "kendal-wind", "mw": "4", "availability_price": "10"}
    (order,) = view(web, "kendal", "orders")
    window = {name: order[name] for name in ("starts_at", "ends_at")}
    terms = dearer | window | {"utilisation_price": "120", "replaces": order["order"]}
    send(web, "kendal", "curtailment.submit_bid", **terms)
    match(web, "2027-01-12", "2027-01-11T16:00:00Z")
    host.goto(LISTS)
    contracts = host.locator("#traded td:nth-child(2)")
    expect(contracts).to_have_text(["C3", "C1", "C2", "CT-20270112-1-B"])

    shorter = example("look-aheads").replace("11:00", "10:30")
    assert "was taken" in upload(web, HOST, "look-aheads", shorter)
    assert "Shortened" in read(web, "bolton", TRADES)
    host.on("dialog", lambda dialog: dialog.accept())
    host.get_by_role("button", name="Withdraw every look-ahead").click()
    expect(contracts).to_have_text(["C1", "C2", "C3"])
    assert "The whole trade is cancelled" in read(web, "kendal", f"{TRADES}/CT-20270112-1")
    with web.console("penrith") as console:
        assert console.get(f"{TRADES}/CT-20270112-1").status_code == 404
    for user in ("operator", "settlement", HOST):
        for page in ("/curtailment/days", "/curtailment/days/2027-01-12", TRADES):
            assert "Tue 12 Jan 2027" in read(web, user, page)
    assert "Termination" in read(web, "kendal", "/register")
    assert host.problems + buyer.problems + seller.problems == []


def test_bt29_bt30_bt41_bt44_bt48_the_host_posts_and_fetches_by_api_as_in_the_manual(web):
    lists = json.loads(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])
    printed = re.findall(r"^\| \d \| (\S+) \| (\S+) \| (\d) \| (\w+) \|$", MANUAL, re.MULTILINE)
    (window,) = lists["look_aheads"][0]["windows"]
    terms = window | {"mw": "4", "availability_price": "10", "utilisation_price": "100"}

    def fetched(**moment):
        rows = view(web, HOST, "traded_list", at="2027-01-13T10:30:00Z", **moment)
        return [(r["contract"], r["resource"], Decimal(r["mw"]), r["traded"]) for r in rows]

    send(web, HOST, "curtailment.post_lists", **lists)
    send(web, "kendal", "curtailment.submit_bid", resource="kendal-wind", **terms)
    offer = {"resource": "bolton-battery", "baseline_mw": "8"}
    send(web, "bolton", "curtailment.submit_offer", **terms, **offer)
    match(web, "2027-01-13", "2027-01-12T16:00:00Z")
    traded = [(name, resource, int(mw), moved == "true") for name, resource, mw, moved in printed]
    assert len(traded) == 4
    assert fetched() == traded

    seq = send(web, HOST, "curtailment.update_look_aheads", day="2027-01-13", look_aheads=[])

    wait_until(lambda: view(web, HOST, "days", day="2027-01-13", updates=1))
    assert fetched() == [(c["id"], c["resource"], int(c["mw"]), False) for c in lists["contracts"]]
    assert fetched(seq=seq - 1) == traded
    with web.console(HOST) as console:
        download = re.findall(r'href="(/download/curtailment_traded[^"]+)', console.get(LISTS).text)
        assert "bolton-battery" in console.get(download[0].replace("&amp;", "&")).text
