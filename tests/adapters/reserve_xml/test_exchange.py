"""One venue with both markets, on Monday 11 January 2027. It has results of earlier auctions."""

import base64
import re
from datetime import date

import pytest

from gatebook.domain.dassa.bids import BidsAccepted
from tests.adapters.reserve_xml.documents import SAMPLES, codes, rejected, sample, valid
from tests.served import Served
from tests.star_week import WEEK, StarWeek, line
from tests.trading_day import TradingDay
from tests.web import Web, text_of

NEXT_WEEK = [("W02", "W03"), ("01-17T", "01-24T"), ("01-10T", "01-17T")]


class BothMarkets(StarWeek, TradingDay):
    def __init__(self, path):
        super(TradingDay, self).__init__(path, "2027-01-04 09:00", ["dassa", "star"])
        self.day, self._requirements = date(2027, 1, 11), {}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    day = BothMarkets(tmp_path_factory.mktemp("xml"))
    for unit in ("cork-battery", "cork-gas"):
        day.unit(unit, quality="dynamic")
    day.unit("mayo-wind")
    day.demand(WEEK, R2_UP=5)
    day.offer("cork", line(R2_UP=(5, "9.00")), auction=WEEK)
    day.offer("mayo", line(R2_UP=(5, "12.00")), auction=WEEK)
    day.reach("ended", WEEK)
    day.at("2027-01-10 09:00")
    day.bid("cork-battery", (5, 10))
    day.bid("mayo-wind", (7, 10))
    day.require("POR", 14)
    day.at("2027-01-11 09:00")
    with Served.of(day, "--web", "--workers", "0") as venue:
        yield Web(venue)


@pytest.fixture
def send(web, shared):
    def post(market, content, user="cork"):
        response = web.api(user).post(f"/api/v1/{market}/xml/bids", content=content)
        root = valid(shared, response.content)
        assert response.status_code == (422 if codes(root)[0] == "A02" else 200)
        return root

    return post


def rows(web, view, *columns, user="cork", **filters):
    return [tuple(row[name] for name in columns) for row in web.rows(user, view, **filters)]


def bids_taken(web):
    return sum(isinstance(event, BidsAccepted) for e in web.venue.entries() for event in e.events)


def test_parts_become_steps_and_a_minimum_an_indivisible_step(web, send):
    assert codes(send("dassa", sample("dassa"))) == ["A01"]
    columns = ("service", "quality", "price", "up_to_mw", "divisible")
    assert rows(web, "bids", *columns, day="2027-01-12", period=39) == [
        ("FFR", "dynamic", "11.00", "5", False),
        ("FFR", "dynamic", "11.00", "20", True),
        ("POR", "", "5.00", "10", True),
        ("POR", "", "8.00", "25", False),
    ]


def test_a_resend_does_not_undo_a_later_document(web, send):
    first = sample("dassa", ("cork-battery", "cork-gas"))
    for content in (first, first.replace(b">5.00<", b">4.00<"), first):
        assert codes(send("dassa", content)) == ["A01"]
    slot = {"day": "2027-01-12", "period": 39, "service": "POR", "unit": "cork-gas"}
    assert rows(web, "bids", "price", **slot) == [("4.00",), ("8.00",)]


def test_one_bad_series_keeps_every_units_bids_out(web, send):
    before = bids_taken(web)
    content = sample("dassa", (">11.00<", ">900<")).replace(b"cork-battery", b"cork-gas", 2)
    answer = send("dassa", content)
    assert (codes(answer), rejected(answer)) == (["A02"], {"ffr": ["B51"]})
    assert rejected(send("dassa", sample("dassa"), "mayo"))["ffr"] == ["A64"]
    assert bids_taken(web) == before


def test_a_closed_gate_and_an_unreadable_file_are_answered_for_the_whole_document(send):
    assert codes(send("star", sample("star-r2"))) == ["A02", "A57"]
    assert codes(send("dassa", sample("dassa", ("01-12", "01-11")))) == ["A02", "A57"]
    assert codes(send("star", b"<a")) == ["A02", "A94"]


def test_an_inclusive_group_is_one_line(web, send):
    assert codes(send("star", sample("star-r2", *NEXT_WEEK))) == ["A01"]
    columns = ("offer", "r2_up_price", "r2_down_price", "delivery_type", "status")
    assert rows(web, "star_offers", *columns, auction="FCR-2027-W03") == [
        (1, "9.00", None, "CIPU", "checked"),
        (2, None, "7.00", "CIPU", "checked"),
        (3, "8.00", "6.00", "CIPU", "checked"),
    ]


def test_a_failed_obligation_is_reported_on_its_series_each_time(send):
    content = sample("star-r3", ("quantity>5<", "quantity>300<"))
    for _ in range(2):
        answer = send("star", content, "mayo")
        assert codes(answer)[:2] == ["A03", "A59"]
        assert set(rejected(answer)) == {"1", "2"}


def test_the_command_line_sends_an_exclusive_group(web, shared, command_line, tmp_path):
    file = tmp_path / "peak.xml"
    file.write_bytes(sample("star-r3", (">BASE<", ">P<")))
    access = ("--dir", web.venue.path, "--as", "cork")
    status, printed, _ = command_line("xml", "send", "star", file, *access)
    assert (status, codes(valid(shared, printed.encode()))) == (0, ["A01"])
    columns = ("tariff", "r3_standard_mw", "r3_flex_mw", "divisible", "not_with")
    assert rows(web, "star_offers", *columns, auction="R3-2027-02") == [
        ("P", "5", None, True, "2"),
        ("P", None, "5", False, "1"),
    ]
    status, _, error = command_line("xml", "results", "star", "R3-2027-02", *access)
    assert (status, "no results" in error) == (2, True)


@pytest.mark.parametrize(
    ("market", "auction", "user", "expected"),
    [
        ("star", WEEK, "cork", ("A73", "2027-01-10T23:00Z", "5", "9.00")),
        ("star", WEEK, "mayo", ("B09", "2027-01-10T23:00Z", "0", None)),
        ("dassa", "2027-01-11", "cork", ("A73", "2027-01-11T18:00Z", "10", "7.00")),
        ("dassa", "2027-01-11", "mayo", ("A72", "2027-01-11T18:00Z", "4", "7.00")),
    ],
)
def test_results_hold_ones_own_bids_alone(
    web, shared, command_line, market, auction, user, expected
):
    for content in (
        web.api(user).get(f"/api/v1/{market}/xml/results", params={"auction": auction}).content,
        web.console(user).submit(f"/{market}/xml/results", auction=auction).content,
        command_line("xml", "results", market, auction, "--dir", web.venue.path, "--as", user)[1],
    ):
        root = valid(shared, content if isinstance(content, bytes) else content.encode())
        (series,) = root.findall("{*}TimeSeries")
        values = (series.findtext(f".//{{*}}{n}") for n in ("start", "quantity", "price.amount"))
        assert (codes(series)[0], *values) == expected


def test_the_console_shows_the_acknowledgement_and_offers_it_as_a_file(web, shared):
    files = {"document": ("bids.xml", (SAMPLES / "star-r2.xml").read_bytes())}
    page = web.console("cork").submit("/star/xml/bids", "/star/xml", files)
    assert "Whole document A57 The gate for auction FCR-2027-W02 closed" in text_of(page)
    assert 'name="_back" value="/star/xml"' in page.text
    encoded = re.search(r'xml;base64,([^"]+)', page.text)[1]
    assert codes(valid(shared, base64.b64decode(encoded))) == ["A02", "A57"]
    assert web.api("operator").post("/api/v1/star/xml/bids", content=b"").status_code == 403
