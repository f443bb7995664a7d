import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from gatebook.adapters.vault.passes import Kind
from tests.served import Book, Served, open_books, wait_until
from tests.web import Web, view

PLACE = "/commands/dassa.place_order"
BIDS = "unit,zone,service,period,price,up_to_mw,divisible\n"


def refusal(response):
    assert response.headers["content-type"] == "application/json"
    return response.status_code, response.json()["refusal"]["code"]


def bare_order(book, **changes):
    return {k: v for k, v in book.sell_as_json(**changes).items() if k not in ("id", "type")}


async def test_a_command_gets_the_answer_that_nats_gives(site, api, book):
    order = book.sell_as_json()
    answer = api("cork").post(PLACE, json=order)

    async with site.venue.bare("cork") as bare:
        assert (answer.status_code, answer.json()) == (200, await bare.ask("commands", order))
    assert [event["type"] for event in answer.json()["events"]] == ["dassa.order_placed"]


def test_an_idempotency_key_makes_a_resend_safe(api, book):
    cork, order, key = api("cork"), bare_order(book), {"Idempotency-Key": "once"}
    first, again = (cork.post(PLACE, json=order, headers=key).json() for _ in range(2))

    assert first == again
    assert first["id"] == "once"
    changed = cork.post(PLACE, json=order | {"mw": "2"}, headers=key)
    assert refusal(changed) == (409, "command_id_reused")
    assert refusal(cork.post(PLACE, json=order)) == (422, "duplicate_order")
    assert refusal(cork.post(PLACE, json=order | {"id": "x"}, headers=key)) == (400, "malformed")


def test_a_bad_command_in_a_batch_stops_no_other(api, book):
    kind = {"type": "dassa.place_order"}
    batch = [bare_order(book) | kind, 7, bare_order(book, mw="999") | kind, book.sell_as_json()]
    reply = api("cork").post("/commands", json=batch, headers={"Idempotency-Key": "batch"})

    assert reply.status_code == 200
    assert [(each["id"], each["refusal"] and each["refusal"]["code"]) for each in reply.json()] == [
        ("batch-1", None),
        (None, "malformed"),
        ("batch-3", "over_position"),
        (batch[3]["id"], None),
    ]


def test_a_check_does_nothing_and_neither_does_a_misspelt_one(api, book):
    cork = api("cork")
    checked = cork.post(f"{PLACE}?check=true", json=bare_order(book))
    too_much = cork.post(f"{PLACE}?check=true", json=bare_order(book, mw="999"))

    assert (checked.status_code, checked.json()["seq"]) == (200, None)
    assert refusal(too_much) == (422, "over_position")
    assert refusal(cork.post(f"{PLACE}?chek=true", json=bare_order(book))) == (400, "malformed")
    assert view(cork, "orders", period=book.period).json()["rows"] == []


def test_a_number_is_never_rounded_on_its_way(api, book):
    cork = api("cork")
    body = cork.build_request("POST", PLACE, json=bare_order(book)).content
    body = body.replace(b'"2.50"', b"2.500000000000000000001")

    assert refusal(cork.post(PLACE, content=body)) == (422, "price_off_tick")


@pytest.mark.parametrize(
    ("request_line", "body", "expected"),
    [
        ("POST /commands/advance_clock", '{"to": "2027-01-11T20:00:00Z"}', (403, "not_permitted")),
        ("POST /commands/start_engine", "{}", (404, "unknown_command")),
        ("POST /commands/add_user", '{"type": "remove_user"}', (400, "malformed")),
        ("POST /commands/add_user", "{", (400, "malformed")),
        ("POST /commands/add_user", b'{"\xff": "\xff"}', (400, "malformed")),
        ("POST /commands", "{}", (400, "malformed")),
        pytest.param("POST /commands", "[" * 100_000, (400, "malformed"), id="deep"),
        pytest.param("POST /commands", str([0] * 1001), (413, "too_many_commands"), id="long"),
        ("POST /sessions", '{"user": 1}', (400, "malformed")),
        ("PUT /contact-details", '{"email": "a@b.ie\\nBcc: c@d.ie"}', (422, "bad_text")),
        ("GET /nowhere", None, (404, "bad_request")),
        ("PUT /status", None, (405, "bad_request")),
        ("GET /views/nothing", None, (404, "unknown_view")),
        ("GET /views/log", None, (403, "not_permitted")),
        ("GET /views/log?format=csv", None, (403, "not_permitted")),
        ("GET /views/units?colour=red", None, (422, "unknown_filter")),
        ("GET /views/units?unit=a&unit=b", None, (400, "malformed")),
        ("GET /views/orders?period=soon", None, (422, "bad_filter")),
        ("GET /views/units?limit=2001", None, (422, "out_of_range")),
        ("GET /views/units?offset=-1", None, (400, "malformed")),
        ("GET /views/units?as_of=2027-01-11T09:00", None, (422, "no_time_zone")),
        ("GET /views/units?wait_for=999999", None, (422, "beyond_the_end")),
        ("GET /views/units?format=pdf", None, (422, "unknown_format")),
        ("POST /sheets/poems", "", (404, "unknown_sheet")),
        ("POST /sheets/units", "", (403, "not_permitted")),
        ("POST /sheets/bids?day=soon", "", (400, "malformed")),
        ("POST /sheets/bids?fill=nonsense", BIDS, (422, "unusable")),
        ("POST /sheets/bids", b"PK\x03\x04\x00", (422, "bad_sheet")),
    ],
)
def test_every_error_is_a_refusal_in_json(api, request_line, body, expected):
    assert refusal(api("cork").request(*request_line.split(), content=body)) == expected


def test_only_a_bearer_token_opens_the_api(site, api):
    invitation = {"Authorization": f"Bearer {site.secret('cork', Kind.INVITATION)}"}
    with site.console("cork") as browser:
        assert browser.get("/account").status_code == 200
        by_cookie = browser.get("/api/v1/status")

    for reply in (by_cookie, api().get("/status", headers=invitation)):
        assert refusal(reply) == (401, "unauthenticated")
        assert reply.headers["www-authenticate"] == "Bearer"


def test_pages_stay_on_one_entry_while_trading_goes_on(api, book):
    cork, orders = api("cork"), [book.sell_as_json() for _ in range(5)]
    cork.post("/commands", json=orders)
    pages = [view(cork, "orders", period=book.period, limit=2, descending=True).json()]
    cork.post(PLACE, json=book.sell_as_json())
    assert len(view(cork, "orders", period=book.period).json()["rows"]) == 6
    while pages[-1]["next"]:
        pages.append(cork.get(pages[-1]["next"].removeprefix("/api/v1")).json())

    assert [page["seq"] for page in pages] == [pages[0]["seq"]] * 3
    seen = [row["order"] for page in pages for row in page["rows"]]
    assert seen == [order["order"] for order in reversed(orders)]


def test_a_view_is_filtered_searched_and_read_in_the_past(api, book):
    cork = api("cork")
    orders = [book.sell_as_json(price=price) for price in ("1", "2", "3")]
    seqs = [answer["seq"] for answer in cork.post("/commands", json=orders).json()]

    def prices(client=cork, **parameters):
        rows = view(client, "orders", period=book.period, **parameters).json()["rows"]
        return [row["price"] for row in rows]

    assert prices(price="1.50..3") == ["2.00", "3.00"]
    assert prices(search=orders[2]["order"].upper()) == ["3.00"]
    assert prices(seq=seqs[1]) == ["1.00", "2.00"]
    assert prices(**{"where.seq": seqs[1]}) == ["2.00"]
    assert prices(as_of="2027-01-11T09:00:00Z") == []
    assert prices(api("mayo")) == []


def test_a_download_holds_ones_own_rows_and_text_stays_text(api, book):
    cork = api("cork")
    cork.post(PLACE, json=book.sell_as_json(order="=1+1"))

    def as_csv(client):
        text = view(client, "orders", period=book.period, format="csv").text
        return [row["order"] for row in csv.DictReader(io.StringIO(text))]

    content = view(cork, "orders", period=book.period, format="xlsx").content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert [row[1] for row in rows] == ["order", "=1+1"]
    assert (as_csv(cork), as_csv(api("mayo"))) == (["'=1+1"], [])


def test_a_statement_and_its_explanation_are_their_owners_to_read(api):
    cork, mayo = api("cork"), api("mayo")

    assert cork.get("/statements/S1").json()["total"] == "50.00"
    assert cork.get("/statements/S1?format=pdf").content.startswith(b"%PDF")
    assert "award" in [step["kind"] for step in cork.get("/explanations/S1.1").json()["steps"]]
    assert refusal(mayo.get("/statements/S1?format=csv")) == (404, "statement_not_found")
    assert refusal(mayo.get("/explanations/S1.1")) == (404, "unknown_subject")


def test_a_sheet_is_taken_whole_or_not_at_all(api):
    derry, good = api("derry"), "derry-gas,NI,POR,1,4.50,40,yes\n"
    bad = derry.post("/sheets/bids", content=f"{BIDS}{good}derry-gas,NI,POR,2,cheap,40,yes\n")
    theirs = derry.post("/sheets/bids", content=f"{BIDS}{good}mayo-wind,IE,POR,2,1,40,yes\n")

    assert refusal(bad) == refusal(theirs) == (422, "bad_sheet")
    assert [(each["row"], each["column"]) for each in bad.json()["problems"]] == [(3, "price")]
    assert [(each["row"], each["code"]) for each in theirs.json()["problems"]] == [(3, "not_yours")]
    assert view(derry, "bids").json()["rows"] == []

    renamed = BIDS.replace("price", "Ask") + good
    taken = derry.post("/sheets/bids", params={"column": "price=Ask"}, content=renamed)
    assert taken.json()["commands"] == 1
    assert wait_until(lambda: view(derry, "bids").json()["rows"])[0]["price"] == "4.50"


def test_a_command_over_the_rate_limit_is_refused_and_not_held(day):
    with Served.of(open_books(day), "--web", "--workers", "0", commands_per_second=1) as venue:
        book = Book()
        with Web(venue).api("cork") as cork:
            orders = (book.sell_as_json(mw="0.01") for _ in range(30))
            replies = [cork.post(f"/api/v1{PLACE}", json=order) for order in orders]

    assert replies[0].status_code == 200
    assert {refusal(reply) for reply in replies if reply.is_error} == {(429, "rate_limited")}
