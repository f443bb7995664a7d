"""A participant's pages, over HTTP. Each test keeps to periods of its own."""

import json
import re
from datetime import date
from html import unescape

import pytest

from gatebook.adapters.console import charts
from gatebook.domain.dassa.bids import BidsAccepted
from gatebook.domain.dassa.delivery.declarations import AvailabilityDeclared, OutputNotified
from gatebook.domain.dassa.halts import HaltTrading
from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.lots import Bid, Step
from gatebook.domain.dassa.order_events import OrderAmended, OrderPlaced
from gatebook.domain.dassa.transfers import Traded
from tests.served import Served
from tests.trading_day import DAY, TradingDay, local, of_kind
from tests.web import Web, text_of

NEXT_DAY = "2027-01-13"
HOSTILE = "cork-battery-<script>alert(1)</script>"
PAGES = ["/results", "/bids", "/trade", "/orders", "/positions", "/deals", "/declarations"]
POR = {"day": str(DAY), "service": "POR"}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """`cork-battery` holds 50 MW of POR in periods 20 to 39, and is qualified for 200 MW."""
    day = TradingDay(tmp_path_factory.mktemp("venue"))
    for period in range(20, 40):
        day.award("cork-battery", mw=50, period=period)
    day.bid("derry-gas", (7, 10), (9, 30))
    day.require("SOR", mw=15)
    day.unit("mayo-wind")
    day.unit(HOSTILE)
    day.publish()
    day.send(HaltTrading(reason="A <b>fault</b>.", day=DAY, period=38))
    with Served.of(day, "--web") as venue:
        yield Web(venue)


@pytest.fixture(scope="module")
def cork(web):
    with web.console("cork") as visitor:
        yield visitor


@pytest.fixture(scope="module")
def mayo(web):
    with web.console("mayo") as visitor:
        yield visitor


def logged(web, kind):
    return [event for entry in web.venue.entries() for event in of_kind(entry, kind)]


def attributes(page, name):
    return [json.loads(unescape(each)) for each in re.findall(f'{name}="([^"]+)"', page.text)]


def drawn(figure):
    return {trace["name"]: trace for trace in figure["data"]}


def order(visitor, side, mw, price, period, last=None, **terms):
    unit = "cork-battery" if side == "sell" else "mayo-wind"
    terms |= {"unit": unit, "side": side, "mw": mw, "price": price, **POR}
    on = f"/trade?day={DAY}&service=POR&period={period}"
    return visitor.submit("/trade/place", on, first=period, last=last or period, **terms)


def bid(visitor, first, last, **fields):
    fields = {"day": NEXT_DAY, "unit": "cork-battery", "service": "POR", **fields}
    return visitor.submit("/bids/enter", "/bids", first=first, last=last, **fields)


def upload(visitor, kind, rows, **fields):
    files = {"sheet": ("mine.csv", rows.encode())}
    return text_of(visitor.submit(f"/upload/{kind}", files=files, **{"day": NEXT_DAY, **fields}))


def test_results_draw_the_stack_with_the_requirement_and_the_price_and_name_no_bidder(mayo):
    page = mayo.get("/results", params=POR | {"period": 39})
    prices, stack, volumes = map(drawn, attributes(page, "data-chart"))

    assert prices["POR"]["y"] == [None] * 19 + [5] * 20 + [None] * 9
    assert stack["Offered"]["x"] == [0, 50, 50, 60, 60, 80]
    assert stack["Offered"]["y"] == [5, 5, 7, 7, 9, 9]
    assert (stack["Required"]["x"], stack["Clearing price"]["y"]) == ([50, 50], [5, 5])
    assert volumes["IE"]["y"][38] == 50
    assert "SOR 39 18:00\N{EN DASH}18:30 Whole system 15 15" in text_of(page)
    assert not re.search("cork|derry", page.text)


def test_results_before_publication_say_when_they_are_due(web, mayo):
    published = next(e.seq for e in web.venue.entries() if e.at >= local("2027-01-11 13:50"))
    page = mayo.get("/results", params={"day": DAY, "seq": published - 1})

    assert "Results are due on 11 Jan 2027, 13:50" in text_of(page)
    assert not attributes(page, "data-chart")


def test_a_chart_shows_markup_as_text():
    figure = charts.figure([charts.bars("<b>%{x}", ["<a href=x>"], [1])], "<i>", "A & B")

    assert not re.search("[<%]", json.dumps(figure))
    assert figure["data"][0]["name"] == "&lt;b&gt;&#37;{x}"


def test_a_stepwise_bid_stands_for_a_range_of_which_part_can_be_withdrawn(web, cork):
    steps = {"price_1": "4", "mw_1": "10", "price_2": "6.5", "mw_2": "25", "whole_2": "true"}
    page = bid(cork, 1, 4, service="FFR", quality="static", cap_mw="20", **steps)

    curve = (Step(400, 10_000), Step(650, 25_000, False))
    expected = tuple(Bid("FFR", period, curve, "static", 20_000) for period in (1, 2, 3, 4))
    assert logged(web, BidsAccepted)[-1].bids == expected
    assert "up to 10 MW at €4.00 up to 25 MW at €6.50, all or nothing" in text_of(page)
    assert 'name="price_2" value="6.50"' in cork.get("/bids?copy=0").text

    which = {"day": NEXT_DAY, "unit": "cork-battery", "service": "FFR"}
    page = cork.submit("/bids/withdraw", first=3, last=9, **which)
    assert "are withdrawn in periods 3 to 4" in text_of(page)
    assert "FFR (static) 1 to 2" in text_of(page)
    assert "FFR (static)" not in text_of(cork.submit("/bids/withdraw", first=1, last=48, **which))


def test_a_zero_volume_bid_has_a_price_and_no_volume(web, cork):
    assert "one price and no volume" in text_of(bid(cork, 5, 5, price_1=3, mw_1=9, zero_volume=1))
    assert "zero volume at €3.00" in text_of(bid(cork, 5, 5, price_1=3, zero_volume=1))
    assert logged(web, BidsAccepted)[-1].bids == (Bid("POR", 5, (Step(300, 0),)),)


def test_a_refused_bid_comes_back_as_it_was_filled_in(cork):
    page = bid(cork, 6, 6, price_1="501", mw_1="10")

    assert "over POR's cap of 500.00" in text_of(page)
    assert 'name="price_1" value="501"' in page.text
    assert "Step 2 needs both" in text_of(bid(cork, 6, 6, price_1=1, mw_1=1, mw_2=5))


def test_a_sheet_with_bad_rows_lists_them_and_none_is_taken(web, cork):
    assert "/template/orders?format=xlsx" in cork.get("/templates").text
    assert cork.get("/template/orders?format=xlsx").content.startswith(b"PK")
    header = cork.get("/template/bids").text
    before = logged(web, BidsAccepted)
    rows = "cork-battery,,POR,7,4,10,yes,,,\ncork-battery,,POR,8,cheap,10,yes,,,\n"

    assert "3 price 'cheap'" in upload(cork, "bids", header + rows)
    assert "3 The price 900.00" in upload(cork, "bids", header + rows.replace("cheap", "900"))
    assert logged(web, BidsAccepted) == before
    assert "Every row of mine.csv" in upload(cork, "bids", header + rows.replace("cheap", "9"))
    taken = logged(web, BidsAccepted)[-1]
    assert (taken.day, [each.period for each in taken.bids]) == (date(2027, 1, 13), [7, 8])


def test_reading_options_settle_an_ambiguous_sheet(web, cork):
    rows = 'unit,service,period,Offer,up_to_mw\ncork-battery,POR,9,4,"1,250"\n'
    options = {"column": "price=Offer", "fill": "divisible=yes"}

    assert "1.250 with “Decimal mark” comma" in upload(cork, "bids", rows, **options)
    assert "Every row" in upload(cork, "bids", rows, decimal="comma", **options)
    assert logged(web, BidsAccepted)[-1].bids == (Bid("POR", 9, (Step(400, 1250),)),)


def test_an_upload_that_cannot_be_used_says_why(web, cork):
    before = len(web.venue.entries())

    assert "Choose a file" in text_of(cork.submit("/upload/bids"))
    assert "may not" in upload(cork, "rates", "rate,day\n0.9,2027-01-12\n")
    assert "no such kind of sheet" in upload(cork, "sandwiches", "a\n")
    assert "cannot be used" in upload(cork, "bids", "a\n", day="soon")
    assert "“Other headers” 'price' must be like" in upload(cork, "bids", "a\n", column="price")
    assert len(web.venue.entries()) == before


def test_the_ladder_marks_own_orders_and_offers_anothers_to_the_ticket(cork, mayo):
    order(cork, "sell", 10, "1.50", 20)
    page = order(cork, "sell", 5, "2", 20)
    assert "Nothing traded. 5 MW is on the book to sell at €2.00" in text_of(page)
    assert "10 yours" in text_of(page)
    assert "Holds 50 MW May sell 35 MW May buy 150 MW" in text_of(page)
    assert not attributes(page, "data-fill")

    theirs = mayo.get("/trade/book", params=POR | {"period": 20})
    assert not re.search("yours|cork", theirs.text)
    assert attributes(theirs, "data-fill") == [
        {"side": "buy", "price": "2.00", "mw": "15"},
        {"side": "buy", "price": "1.50", "mw": "10"},
    ]

    said = text_of(order(mayo, "buy", 20, "2", 20))
    assert "Bought 15 MW at €1.50 to €2.00 per MW. 5 MW is on the book to buy" in said
    assert "Book 5 2.00" in said
    room = mayo.get("/trade/room", params=POR | {"period": 20})
    assert text_of(room) == "Holds 15 MW May sell 15 MW May buy 180 MW"


def test_the_ticket_says_what_each_condition_did(web, cork, mayo):
    order(cork, "sell", 4, "1", 21)

    said = text_of(order(mayo, "buy", 10, "1", 21, condition="FOK"))
    assert "Nothing traded. 10 MW was cancelled: the whole order could not" in said
    said = text_of(order(mayo, "buy", 10, "1", 21, condition="IOC"))
    assert "Bought 4 MW at €1.00 per MW. 6 MW was cancelled" in said
    page = order(mayo, "buy", 3, "1", 22, 23, condition="GTD", expires_at="2027-01-11T20:00")
    assert "Across 2 periods: Nothing traded. 6 MW is on the book" in text_of(page)
    placed = [(each.period, each.expires_at) for each in logged(web, OrderPlaced)[-2:]]
    assert placed == [(22, local("2027-01-11 20:00")), (23, local("2027-01-11 20:00"))]


def test_a_ticket_sent_twice_places_one_order(web, cork):
    for _ in range(2):
        assert "is on the book" in text_of(order(cork, "sell", 1, "9", 24, _id="double-click"))

    assert [each.period for each in logged(web, OrderPlaced)].count(24) == 1


def test_a_new_price_does_not_bring_back_volume_that_filled_meanwhile(web, cork, mayo):
    order(cork, "sell", 10, "3", 25)
    name = logged(web, OrderPlaced)[-1].order
    assert 'name="was_mw" value="10"' in cork.get("/orders", params={"amend": name}).text
    assert "was_mw" not in mayo.get("/orders", params={"amend": name}).text
    order(mayo, "buy", 4, "3", 25)

    form = {"order": name, "was_price": "3.00", "was_mw": "10", "mw": "10", "then": "/orders"}
    page = cork.submit("/orders/amend", price="2.50", **form)

    assert "6 MW is on the book to sell at €2.50" in text_of(page)
    assert logged(web, OrderAmended)[-1].volume_kw == 6000
    assert "no open order" in text_of(mayo.submit("/orders/cancel", order=name))
    assert "The order is cancelled" in text_of(cork.submit("/orders/cancel", order=name))


def test_cancel_all_takes_only_ones_own_orders(cork, mayo):
    order(cork, "sell", 1, "8", 26, 27)
    order(mayo, "buy", 1, "1", 26)

    page = cork.submit("/orders/cancel-all", "/orders?status=open")

    assert "There are no such orders" in text_of(page)
    assert "26 · 11:30\N{EN DASH}12:00 POR Buy" in text_of(mayo.get("/orders?status=open"))
    assert "No such order was open" in text_of(cork.submit("/orders/cancel-all"))


def test_a_halt_and_the_close_show_on_their_own_book(cork):
    halted, other = (text_of(cork.get("/trade", params=POR | {"period": p})) for p in (38, 39))

    assert "Trading is halted: A <b>fault</b>." in halted
    assert "halted" not in other
    assert "The book closes on 12 Jan 2027, 16:30" in other


def test_a_range_lapses_whole_or_not_at_all(web, cork):
    def lapse(first, last, mw):
        which = POR | {"unit": "cork-battery", "first": first, "last": last, "mw": mw}
        return cork.submit("/positions/lapse", "/positions", **which)

    assert "lapsed 20 MW of POR in period 31" in text_of(lapse(31, 31, "20"))
    assert "less than 40 MW left in period 31" in text_of(lapse(30, 32, "40"))
    page = lapse(30, 31, "")

    lapses = [(each.period, each.volume_kw) for each in logged(web, Lapsed)]
    assert lapses == [(31, 20_000), (30, 50_000), (31, 30_000)]
    assert "30 to 31 13:30\N{EN DASH}14:30 50 0 0 50 50 0" in text_of(page)
    assert drawn(attributes(page, "data-chart")[0])["To provide"]["y"][28:32] == [50, 0, 0, 50]


def test_a_deal_is_approved_declined_or_withdrawn(web, cork, mayo):
    deal = POR | {"unit": "cork-battery", "side": "sell", "other_unit": "mayo-wind", "mw": 7}
    for _ in range(3):
        cork.submit("/deals/propose", first=33, last=34, price="1.25", **deal)
    with web.console("derry") as derry:
        assert "No proposal is waiting" in text_of(derry.get("/deals"))
    assert "cork-battery mayo-wind POR 7 1.25 Approve Decline" in text_of(mayo.get("/deals"))

    assert "P1 is approved" in text_of(mayo.submit("/deals/approve", proposal="P1"))
    assert "P2 is declined" in text_of(mayo.submit("/deals/decline", proposal="P2"))
    page = cork.submit("/deals/decline", "/deals", proposal="P3")

    assert "P3 is withdrawn" in text_of(page)
    assert "No proposal is waiting" in text_of(page)
    made = [(t.period, t.buyer.unit) for t in logged(web, Traded) if t.kind == "bilateral"]
    assert made == [(33, "mayo-wind"), (34, "mayo-wind")]


def test_declarations_are_made_by_form_or_by_sheet(web, cork):
    which = {"day": str(DAY), "unit": "cork-battery", "first": 3, "last": 4}
    cork.submit("/declarations/output", output_mw="-12.5", **which)
    cork.submit("/declarations/availability", service="POR", mw="40", **which)
    upload(cork, "availability", "unit,service,period,mw\ncork-battery,SOR,5,30\n", day=str(DAY))
    said = text_of(cork.submit("/declarations/recharge", "/declarations", unit="cork-battery"))

    assert "3 to 4 00:00\N{EN DASH}01:00 \N{MINUS SIGN}12.5" in said
    assert "SOR 5 01:00\N{EN DASH}01:30 30" in said
    assert "It last recharged on 11 Jan 2027, 13:50" in said
    assert logged(web, OutputNotified)[-1].notifications[0].output_kw == -12_500
    declared = [each.availability[0].volume_kw for each in logged(web, AvailabilityDeclared)]
    assert declared == [40_000, 30_000]


@pytest.mark.parametrize("path", PAGES)
def test_a_page_stands_up_to_odd_names_odd_addresses_and_an_empty_venue(web, cork, path):
    nonsense = dict.fromkeys(["day", "period", "service", "quality", "unit", "amend", "copy"], "\0")
    for query in ({"unit": HOSTILE}, nonsense, {"seq": 0}, {"seq": 1}, {"day": NEXT_DAY}):
        page = cork.get(path, params=query)
        assert page.status_code == 200, query
        assert "<script>alert" not in page.text
    with web.console("auditor") as auditor:
        page = auditor.get(path)
    assert re.findall('method="post" action="([^"]+)"', page.text) == ["/sign-out"]


def test_the_ladder_offers_no_level_behind_ones_own_order(web, mayo):
    order(mayo, "buy", 1, "2", 35)
    with web.console("derry") as derry:
        for price in ("3", "1"):
            terms = {"unit": "derry-gas", "side": "buy", "mw": 4, "price": price}
            derry.submit("/trade/place", first=35, last=35, **POR, **terms)
    book = mayo.get("/trade/book", params=POR | {"period": 35})

    assert "1.00" in text_of(book)
    assert attributes(book, "data-fill") == [{"side": "sell", "price": "3.00", "mw": "4"}]
