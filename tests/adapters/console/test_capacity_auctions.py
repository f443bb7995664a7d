"""A primary auction through the console. The tests share one venue, and run in order."""

import json
import re
from html import unescape
from pathlib import Path

import pytest

from tests.capacity_auction import three_units
from tests.capacity_year import CapacityYear
from tests.served import Served, wait_until
from tests.web import Web, text_of

SAMPLE = Path(__file__).parents[3] / "examples" / "sheets" / "capacity-offers.csv"
PACK, OFFERS, RESULTS = (
    f"/capacity/{page}?auction=T-1" for page in ("auction", "offers", "results")
)
CORKS_PRICE = "10,123"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    year = three_units(CapacityYear(tmp_path_factory.mktemp("venue")))
    with Served.of(year, "--web") as venue:
        yield Web(venue)


def read(web, user, address):
    with web.console(user) as console:
        response = console.get(address)
    assert response.status_code == 200, text_of(response)
    return response


def send(web, user, on, tag, **values):
    """Posts the command's form, which must be on the page, and gives the text that follows."""
    assert f'value="capacity.{tag}"' in read(web, user, on).text
    with web.console(user) as console:
        return text_of(console.submit("/send", on=on, _type=f"capacity.{tag}", **values))


def advance(web, time, stage):
    with web.console("operator") as console:
        console.submit("/send", _type="advance_clock", to=time)
    wait_until(lambda: stage in text_of(read(web, "operator", PACK)))


def traces(response):
    figure = json.loads(unescape(re.search(r'data-chart="([^"]+)"', response.text)[1]))
    return {each["name"]: (each["x"], each["y"]) for each in figure["data"]}


def test_the_pack_shows_everyone_the_demand_and_the_constraints(web):
    page = read(web, "settlement", PACK)

    assert traces(page)["Demand"] == ([0, 150, 150], [100_000, 100_000, 0])
    assert "NI 30" in text_of(page)
    assert "T-1 2018 Offering" in text_of(read(web, "cork", "/capacity/auctions"))


def test_a_participant_sees_its_own_limits_in_its_own_currency_and_no_other_offer(web):
    text = text_of(read(web, "belfast", OFFERS))

    assert "It must offer 100" in text
    assert re.search(r"Cap \(GBP/MW/year\).* 36,000", text)
    assert "cork" not in text
    with web.console("belfast") as console:
        assert console.get(f"{OFFERS}&unit=cork-gas").status_code == 404


def test_offers_are_withdrawn_uploaded_refused_and_replaced(web):
    cork = {"auction": "T-1", "unit": "cork-gas"}
    assert "It has no offer" in send(web, "cork", OFFERS, "withdraw_offer", **cork)
    with web.console("cork") as console:
        sheet = {"sheet": (SAMPLE.name, SAMPLE.read_bytes())}
        assert "32,500" in text_of(console.submit("/upload/capacity-offers", OFFERS, sheet))
        sheet = {"sheet": ("low.csv", b"unit,price,up_to_mw,flexible\ncork-gas,5,99,yes\n")}
        assert "at least 100" in text_of(console.submit("/upload/capacity-offers", OFFERS, sheet))

    def offer(price):
        step = {"steps.0.price": price, "steps.0.up_to_mw": "100", "steps.0.flexible": "true"}
        untouched = {"steps.1.price": "", "steps.1.flexible": ["true", "false"]}
        return send(web, "cork", OFFERS, "submit_offer", **cork, **step, **untouched)

    assert "above its price cap" in offer("50000")
    assert CORKS_PRICE in offer("10123")


def test_the_operator_changes_the_rules_and_announces_an_auction_under_them(web):
    change = {"changes.existing_price_cap": "41000"}
    assert "41000" in send(web, "operator", "/capacity/rules", "set_rules", **change)
    qualifying = ("applications_close_at", "provisional_at", "submission_at", "final_at")
    names = [f"qualifying.{name}" for name in qualifying]
    names += [f"times.{name}_at" for name in ("offers_open", "gate", "results", "security")]
    form = {name: f"2018-06-1{day}T12:00" for day, name in enumerate(names)}
    form |= {"auction": "T-4 <b>", "horizon": "T-4", "year": "2022", "pack.rate": "0.9"}
    form |= {"pack.demand.0.mw": "0", "pack.demand.0.price": "90000"}
    form |= {"pack.demand.1.mw": "500", "pack.demand.1.price": "0"}
    send(web, "operator", "/capacity/announce", "announce_auction", **form)

    text = text_of(read(web, "regulator", "/capacity/auction"))
    assert "Information pack: T-4 <b>" in text
    assert "Existing capacity price cap 41,000" in text


def test_the_regulator_revises_a_pack_and_annuls_an_auction(web):
    latest, name = "/capacity/auction", {"auction": "T-4 <b>"}
    pack = {"pack.rate": "0.85", "pack.demand.0.mw": "0", "pack.demand.0.price": "80000"}
    pack |= {"pack.demand.1.mw": "400", "pack.demand.1.price": "0"}

    assert "80,000" in send(web, "regulator", latest, "revise_information_pack", **name, **pack)
    text = send(web, "regulator", latest, "annul_auction", **name, reason="Too soon.")
    assert "was annulled: Too soon." in text
    assert "Run it again" in text


def test_overseers_see_the_whole_provisional_stack_and_a_participant_its_own_steps(web):
    advance(web, "2017-12-15T10:00", "2018. Provisional")

    whole = read(web, "auditor", RESULTS)
    assert traces(whole)["Offers"][1] == [10_123, 10_123, 20_000, 20_000, 30_000, 30_000]
    assert traces(whole)["Constrained on"] == ([200, 230, None], [30_000, 30_000, None])
    assert "proven optimal" in text_of(whole)
    own = read(web, "mayo", RESULTS)
    assert "Cleared of your offers 20" in text_of(own)
    assert not re.search("cork|belfast|data-chart", own.text)
    assert "Results are due" in text_of(read(web, "settlement", RESULTS))


def test_published_results_show_the_awards_and_keep_the_offers_sealed(web):
    assert "are approved" in send(web, "regulator", RESULTS, "approve_results", auction="T-1")
    advance(web, "2018-01-25T12:00", "2018. Published")

    page = read(web, "mayo", RESULTS)
    assert traces(page)["Constrained on"] == ([120, 150, None], [30_000, 30_000, None])
    assert "Offers" not in traces(page)
    assert "£18,000" in text_of(page)
    assert not re.search("10,?123", page.text)
    assert "has final results" in text_of(read(web, "mayo", "/notices"))


def test_a_browser_draws_demand_the_stack_and_what_was_constrained_on(web, browser):
    page = web.page(browser, "regulator")
    page.goto(RESULTS)
    page.locator(".chart .legendtext").first.wait_for()

    legend = page.locator(".chart .legendtext").all_text_contents()
    assert legend == ["Offers", "Demand", "Auction price", "Cleared", "Constrained on"]
    assert page.locator(".chart .scatterlayer .trace").count() == 5
    assert page.problems == []
