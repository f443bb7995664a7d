"""The register, statements, disputes, settlement data, the log and verification, over HTTP."""

import csv
import re
from contextlib import closing
from dataclasses import asdict
from io import StringIO

import pytest

from gatebook.adapters.cli.verdicts import facts_of
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.verifications import SILENCE_SECONDS, Verifications
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.engine.records import Head
from gatebook.projections.database import sqlite_url
from gatebook.replay.verdicts import Fault, Finding, Verdict
from tests.served import Served, wait_until
from tests.settled_day import SettledDay
from tests.trading_day import DAY, refused
from tests.web import Web, text_of

UNIT = "cork-<script>alert(1)</script>"
LAST_DAY = "2027-01-31"


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    """Cork buys 5 MW that cleared at 5, and lapses 1. Its final statement is S4: 20 less 5."""
    day = SettledDay(tmp_path_factory.mktemp("venue"), "2027-01-30 09:00", DAY.replace(day=31))
    day.award("athlone-gas", mw=10, price=5)
    day.sell("athlone-gas", mw=5, price="1.50")
    day.buy(UNIT, mw=5, price="1.50")
    traded = day.state.core.seq
    day.lapse(UNIT, mw=1)
    day.refusal(SettleMonth(day.day))
    day.notify(UNIT, 50)
    day.settle()
    day.send(SettleMonth(day.day))
    settled = day.state.core.seq
    with Served.of(day, "--web") as venue:
        web = Web(venue)
        web.traded, web.settled = traded, settled
        yield web


@pytest.fixture(scope="module")
def users(web):
    users = {name: web.console(name) for name in ("cork", "athlone", "settlement", "auditor")}
    wait_until(lambda: users["cork"].get("/statements/S4").status_code == 200)
    yield users
    for user in users.values():
        user.close()


@pytest.fixture
def read(users):
    return lambda user, path: text_of(users[user].get(path).raise_for_status())


def test_the_register_shows_a_participant_its_own_lines_as_they_were_known(web, users, read):
    page = users["cork"].get("/register")

    assert f"39 · 18:00 POR {UNIT} \N{MINUS SIGN}1 5.00" in text_of(page)
    assert "athlone" not in page.text
    assert "<script>alert" not in page.text
    assert 'href="/explain/T1"' in page.text
    assert "\N{MINUS SIGN}1 5.00" not in read("cork", f"/register?seq={web.traded}")
    assert "athlone-gas athlone 10 5.00" in read("settlement", "/register?kind=award")
    assert "must be" in read("settlement", "/register?day=soon")


def test_a_trade_shows_what_its_buyer_owes(read):
    assert f"athlone-gas {UNIT} 5 1.50 7.50" in read("athlone", "/trades")


def test_an_obligation_is_what_is_owed_until_it_has_an_outcome(web, read):
    assert f"{UNIT} 5 5.00 25.00" in read("cork", f"/obligations?seq={web.traded}")
    assert "Lapsed Self lapse 1" in read("cork", f"/obligations?day={LAST_DAY}")
    assert f"{UNIT} 4 5.00 20.00" in read("cork", f"/obligations?day={LAST_DAY}&show=owed")


def test_a_statement_opens_onto_its_lines_and_their_explanations(users, read):
    page = users["cork"].get("/statements/S4?kind=confirmed")

    assert "15.00 EUR" in text_of(page)
    assert "Data was missing" in text_of(page)
    assert '<a href="/explain/S4.3">20.00</a>' in page.text
    assert "/explain/S4.2" not in page.text
    assert "= 20.00 EUR" in read("cork", "/explain/S4.3")


def test_every_step_of_an_explanation_opens_onto_its_records(users):
    links = re.findall(r'href="(/records/[^"]+)"', users["cork"].get("/explain/S4.3").text)
    pages = [users["cork"].get(link.replace("&amp;", "&")) for link in links]

    assert {page.status_code for page in pages} == {200}
    assert any("athlone-gas" in page.text and "7.50" in page.text for page in pages)


def test_a_statement_is_saved_in_three_formats(users):
    def saved(extension):
        return users["cork"].get(f"/statements/S4/download?format={extension}")

    amounts = [row["amount"] for row in csv.DictReader(StringIO(saved("csv").text))]
    assert amounts == ["0.00", "-5.00", "20.00", ""]
    assert (saved("xlsx").content[:2], saved("pdf").content[:4]) == (b"PK", b"%PDF")
    assert saved("doc").status_code == 422


@pytest.mark.parametrize("path", ["/statements/S4", "/statements/S4/download", "/explain/S4.3"])
def test_a_statement_is_not_found_by_another_or_before_its_issue(web, users, path):
    assert users["athlone"].get(path).status_code == 404
    assert users["auditor"].get(f"{path}?seq={web.traded}").status_code == 404


def test_a_payment_shows_from_when_it_is_recorded(web, users, read):
    payment = {"on": "/statements/S4", "statement": "S4", "amount": "10", "reference": "BANK-1"}

    assert users["cork"].submit("/payments", **payment).status_code == 403
    assert "5.00 EUR outstanding" in text_of(users["settlement"].submit("/payments", **payment))
    assert web.venue.entries()[-1].command.amount_cents == 1000
    assert "BANK-1" in read("cork", "/explain/S4")
    assert "BANK-1" not in read("cork", f"/explain/S4?seq={web.settled}")


def test_a_dispute_is_raised_and_then_withdrawn_or_resolved(web, users, read):
    def raise_dispute(lines):
        values = {"statement": "S4", "lines": lines, "grounds": "We had 5 MW."}
        return users["cork"].submit("/disputes/raise", "/disputes", **values)

    assert "must be a whole number" in text_of(raise_dispute("the second"))
    assert 'href="/explain/S4.3"' in raise_dispute("2, S4.3").text
    assert web.venue.entries()[-1].command.lines == (2, 3)
    assert "We had" not in read("athlone", "/disputes")
    withdrawn = users["cork"].submit("/disputes/withdraw", "/disputes", dispute="Q1")
    assert "We had 5 MW. Withdrawn" in text_of(withdrawn)

    raise_dispute("")
    finding = {"dispute": "Q2", "upheld": "false", "finding": "The lapse stands."}
    users["settlement"].submit("/disputes/resolve", "/disputes", **finding)
    assert "Rejected The lapse stands." in read("cork", "/disputes")


SPAN = {"first_period": "39", "last_period": "40"}
GAS = {"unit": "athlone-gas", "service": "POR"}
EVENT = {"starts_at": f"{LAST_DAY}T09:00:05", "ends_at": f"{LAST_DAY}T09:05"}


@pytest.mark.parametrize(
    ("topic", "values", "shown"),
    [
        ("rates", {"rate": "0.8531"}, "Sun 31 Jan 2027 0.8531"),
        ("notifications", {**GAS, **SPAN, "output_mw": "12"}, "athlone-gas 39 40 12"),
        ("availability", {**GAS, **SPAN, "mw": "7"}, "athlone-gas POR 39 40 7"),
        ("scalars", {**GAS, **SPAN, "scalar": "event", "value": "0.5"}, "Event POR 39 40 0.5"),
        ("responses", {**GAS, **EVENT, "expected_mw": "5", "delivered_mw": "4"}, "POR 5 4 No"),
        ("limits", {"zone": "NI", **SPAN, "max_mw": "90"}, "NI 39 40 90"),
        ("conditions", {**SPAN, "imbalance_price": "81.5"}, "40 · 18:30 81.50"),
    ],
)
def test_data_that_is_entered_stands_for_its_day(users, read, topic, values, shown):
    page = f"/data?topic={topic}&day={LAST_DAY}"

    assert shown in text_of(
        users["settlement"].submit(f"/data/{topic}", page, day=LAST_DAY, **values)
    )
    assert shown not in read("settlement", f"/data?topic={topic}&day=2027-01-30")
    assert f'action="/data/{topic}"' not in users["auditor"].get(page).raise_for_status().text


def test_data_is_taken_from_a_sheet(users):
    page, sheet = f"/data?topic=rates&day={LAST_DAY}", f"day,rate\n{LAST_DAY},0.86\n"

    assert 'action="/upload/rates"' in users["settlement"].get(page).text
    shown = users["settlement"].submit("/upload/rates", page, {"sheet": ("rates.csv", sheet)})
    assert "Sun 31 Jan 2027 0.86" in text_of(shown)


def test_missing_data_links_to_its_form_and_a_resettlement_uses_it(users, read):
    settlement = users["settlement"]
    assert "/data?topic=notifications&amp;day=2027-01-31&amp;unit=athlone-gas" in (
        settlement.get("/runs").text
    )

    settlement.submit("/data/notifications", day=LAST_DAY, output_mw="12", **GAS, **SPAN)
    assert "has started" in text_of(settlement.submit("/runs/month", "/runs", day="2027-01-01"))
    wait_until(lambda: "physical notification" not in read("settlement", "/runs"))
    assert "athlone Resettlement" in read("settlement", "/statements?run=R3")
    assert "has started" in text_of(settlement.submit("/runs/indicative", "/runs", day=LAST_DAY))


def test_the_log_is_searched_by_user_command_refusal_and_time(web, users, read):
    refusal = next(entry for entry in web.venue.entries() if entry.refusal)

    def finds(query, seq):
        return f'href="/log/{seq}"' in users["auditor"].get(f"/log?{query}").text

    assert finds("user=cork&command=dassa.place_order", web.traded)
    assert not finds("user=athlone", web.traded)
    assert finds("search=CORK&until=2027-01-31T00:00", web.traded)
    assert not finds("search=cork&from=2027-01-31T00:00", web.traded)
    assert finds(f"refusal={refusal.refusal.code}", refusal.seq)
    assert refusal.refusal.message in read("auditor", f"/log/{refusal.seq}")
    assert "is not a date and time" in read("auditor", "/log?from=dawn")


def test_an_entry_is_laid_out_in_peoples_units_with_its_records_hash(web, users, read):
    text = read("auditor", f"/log/{web.traded}")
    with web.venue.directory.open_log() as log:
        assert log.record_at(web.traded).hash.hex() in text

    assert f"Unit {UNIT} Day Sun 31 Jan 2027" in text
    assert "Price (€/MW) 1.50 MW 5" in text
    assert users["auditor"].get(f"/log/{web.settled}?seq={web.traded}").status_code == 404
    assert users["settlement"].get(f"/log/{web.traded}").status_code == 403


def test_an_auditor_verifies_the_log_in_the_background(web, users, read):
    assert "has not been verified" in read("auditor", "/verification")
    assert "Verifying" in text_of(users["auditor"].submit("/verification/start", "/verification"))
    wait_until(lambda: "Verifying" not in read("auditor", "/verification/status"))

    assert "History is intact. Entries verified" in read("auditor", "/verification")
    assert "has not been verified" in read("auditor", f"/verification?seq={web.settled}")


def test_a_fault_and_a_finding_are_each_shown_with_their_cause(web, read):
    finding = Finding("views", 4, "The <views> differ.", "Delete them.")
    verdicts = [
        (Verdict(Head(6, bytes(32)), Fault(7, "Entry 7 has the wrong hash.")), []),
        (Verdict(Head(9, bytes(32))), [asdict(finding)]),
    ]
    with web.vault() as vault:
        kept = Verifications(vault)
        for verdict, findings in verdicts:
            kept.finish(kept.begin("auditor", 1), 1, 1, facts_of(verdict) | {"findings": findings})
    page = read("auditor", "/verification")

    assert "altered or damaged, from entry 7. Entry 7 has the wrong hash." in page
    assert "History is intact, but there is something to look into." in page
    assert "views 4 The <views> differ. Delete them." in page


def test_one_verification_runs_at_a_time_unless_its_process_has_gone(tmp_path):
    now = [0]
    with closing(Vault(sqlite_url(tmp_path / "vault.sqlite"))) as vault:
        kept = Verifications(vault, lambda: now[0])
        first = kept.begin("auditor", 1)
        now[0] += SILENCE_SECONDS
        kept.keep_alive(first)
        with refused("already_verifying"):
            kept.begin("operator", 2)
        now[0] += SILENCE_SECONDS
        kept.begin("operator", 3)

        assert [(each.user, each.running) for each in kept.latest(5)] == [
            ("operator", True),
            ("auditor", False),
        ]
