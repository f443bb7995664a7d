from contextlib import closing

import pytest

from gatebook.domain.dassa.delivery.dispatches import WithdrawInstruction
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.rules import Bundle, Compensation, Member
from gatebook.domain.dassa.settlement.obligations import Reason
from gatebook.domain.dassa.settlement.payments import AssignmentReason
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.projections.database import sqlite_url
from gatebook.projections.queries import Query
from gatebook.replay.explain import explain
from gatebook.replay.explain.dassa.reasons import RULES
from gatebook.replay.explain.subjects import BAD_SUBJECT, MARKETS
from tests.projections.busy_day import play, register_and_settle
from tests.projections.reading import Reader
from tests.settled_day import SettledDay
from tests.trading_day import DAY, PERIOD, TradingDay, refused

SETTLEMENT = User("clerk", "system-operator", Role.SETTLEMENT)
TIMES = "\N{MULTIPLICATION SIGN}"


def participant(name):
    return User(name, name, Role.PARTICIPANT)


@pytest.fixture
def day(tmp_path):
    day = SettledDay(tmp_path, starts="2027-01-30 09:00", day=DAY.replace(day=31), rate="0.86")
    with day.log:
        yield day


@pytest.fixture
def read(day, tmp_path):
    with closing(Reader(day, sqlite_url(tmp_path / "views.sqlite"))) as reader:
        yield reader


def told(read, subject, viewer=None):
    """The sentences of each kind of step."""
    read.catch_up()
    texts = {}
    for step in explain(read.views, subject, viewer).steps:
        texts[step.kind] = f"{texts.get(step.kind, '')} {step.text}".strip()
    return texts


def line_of(read, **filters):
    ((line,),) = read("statement_lines", "line", **filters)
    return line


def settle_month(day):
    day.at("2027-02-01 09:00")
    day.send(SettleMonth(day.day))


@pytest.fixture
def resold(day, read):
    """The line for 4 MW that went from Athlone through Bantry to Belfast."""
    day.award("athlone-gas", mw=10, price="5.25")
    day.sell("athlone-gas", mw=6, price="1.11")
    day.buy("bantry-gas", mw=6, price="1.11")
    day.sell("bantry-gas", mw=4, price=2)
    day.buy("belfast-gas", mw=4, price=2)
    day.notify("belfast-gas", 50)
    day.declare("belfast-gas", 30)
    day.scalar("belfast-gas", "availability", "0.9")
    day.settle()
    return line_of(read, unit="belfast-gas")


def test_a_payment_is_walked_back_through_each_seller_to_the_award_and_its_bid(read, resold):
    steps = told(read, resold)

    # 4 * 5.25 * 0.9 * 0.86 = 16.254
    terms = ("4 MW", "5.25 EUR/MW", "availability scalar 0.9", "0.86 GBP/EUR")
    assert f"{f' {TIMES} '.join(terms)} = 16.25 GBP" in steps["arithmetic"]
    assert "60 minutes" in steps["rule"]
    assert "50 MW" in steps["notification"]
    assert "30 MW" in steps["declaration"]
    assert "0.9" in steps["scalar"]
    assert "0.86" in steps["exchange_rate"]
    assert steps["trade"].index("T2") < steps["trade"].index("T1")
    assert "athlone-gas 10 MW" in steps["award"]
    assert "5.25" in steps["price"]
    assert "athlone-gas bid POR up to 10 MW at 5.25" in steps["bid"]


def test_settlement_sees_the_whole_chain_but_no_bid(read, resold):
    steps = told(read, resold, SETTLEMENT)

    assert "athlone-gas" in steps["award"]
    assert "bid" not in steps


def test_a_participant_learns_nothing_of_its_sellers_past(read, resold):
    steps = told(read, resold, participant("belfast"))

    assert "from bantry-gas" in steps["trade"]
    assert "5.25" in steps["price"]
    assert not any(secret in repr(steps) for secret in ("athlone", "T1", "1.11"))
    for subject in (resold, resold.split(".")[0], "T2", "S99", "S1.99", "T99"):
        with refused("unknown_subject"):
            told(read, subject, participant("athlone"))


@pytest.mark.parametrize("subject", ["", "S", "3", "T1.1", "Z1", "S1.", "S" + "9" * 5000])
def test_what_is_no_id_is_refused_with_the_forms_that_are(read, subject):
    with refused("bad_subject"):
        told(read, subject)


def test_the_refusal_has_an_example_of_every_kind_of_id():
    letters = [letter for market in MARKETS.values() for letter in market.subjects]
    message = BAD_SUBJECT(subject="Z1").refusal.message

    assert [letter for letter in letters if f"({letter}12)" not in message] == []


def test_data_that_came_after_the_run_is_not_given_as_a_cause(day, read, resold):
    before = told(read, resold)
    day.notify("belfast-gas", 77)

    assert told(read, resold) == before


def test_a_trade_leads_back_to_the_award_and_on_to_the_line(read, resold):
    steps = told(read, "t2")

    assert "belfast owes bantry 8.00 EUR" in steps["payment"]
    assert resold in steps["outcome"]
    assert "athlone-gas" in steps["award"]


def test_a_recalled_trade_leads_to_no_seller(day, read):
    day.award("athlone-gas", mw=10)
    day.award("cork-gas", mw=5)
    day.sell("athlone-gas", mw=6, price=1)
    day.buy("cork-gas", mw=6, price=1)
    day.send(RecallTrade("T1", "Mistyped."))
    day.settle()

    steps = told(read, line_of(read, unit="cork-gas"))
    assert "Mistyped." in steps["recall"]
    assert "athlone" not in steps["award"]
    assert "physical notification" in steps["missing"]


def test_a_charge_names_its_lapse_and_price_and_an_assignment_its_deficit(day, read):
    day.rules(compensation=Compensation.IMBALANCE_PRICE, compensation_multiple_ppm=2_000_000)
    day.award("athlone-gas", mw=10)
    day.bid("cork-gas", (7, 20))
    day.lapse("athlone-gas", mw=3)
    day.declare("cork-gas", 20)
    day.send(RecordConditions(day.day, (Conditions(PERIOD, PERIOD, 12_000),)))
    day.settle()

    charge = told(read, line_of(read, kind="compensation"))
    assert "= -360.00 EUR" in charge["arithmetic"]
    assert "2 times the imbalance price" in charge["rule"]
    assert "120.00 EUR/MWh" in charge["conditions"]
    assert "lapsed 3 MW" in charge["lapse"]
    assert "The holder lapsed" in charge["outcome"]
    assigned = told(read, line_of(read, unit="cork-gas"), participant("cork"))
    assert "3 MW short" in assigned["deficit"]
    assert "7.00 EUR/MW" in assigned["price"]
    assert "up to 20 MW at 7.00" in assigned["bid"]


def test_a_bundles_line_gives_the_bid_for_each_of_its_services(day, read):
    day.rules(bundles=(Bundle("FAST", (Member("POR"), Member("SOR"))),))
    day.require("FAST", mw=5)
    day.bid("cork-gas", (2, 5))
    day.bid("cork-gas", (3, 5), service="SOR")
    day.settle()

    bids = told(read, line_of(read, service="FAST"))["bid"]
    assert "POR up to 5 MW at 2.00" in bids
    assert "SOR up to 5 MW at 3.00" in bids


def test_a_reversal_names_the_line_reversed_and_only_the_data_that_changed(day, read):
    day.award("cork-gas", mw=10)
    day.notify("cork-gas", 50)
    day.declare("cork-gas", 10)
    day.dispatch("cork-gas", 200)
    settle_month(day)
    day.send(WithdrawInstruction("D1", "Never given."))
    day.send(SettleMonth(day.day))

    steps = told(read, line_of(read, reverses="S1.1"))
    assert "S1.1, lapsed POR" in steps["reversal"]
    assert steps["change"].startswith("Later data: Instruction D1 was withdrawn")
    assert "notified" not in steps["change"]
    assert "= 50.00 EUR" in steps["replacement"]
    assert "issued before the gate" in steps["instruction"]
    assert "since been reversed by S2.1" in told(read, "S1.1")["reversal"]
    assert "50.00 EUR in line S2.2" in told(read, "S2")["subtotal"]


def test_every_reason_has_its_rule():
    assert set(RULES) == {*Reason, *Compensation, *AssignmentReason}


def test_each_step_of_a_busy_month_links_to_rows_that_its_viewer_may_read(tmp_path):
    day = TradingDay(tmp_path)
    play(day, seed=2, steps=60)
    register_and_settle(day)
    with day.log, closing(Reader(day, sqlite_url(tmp_path / "views.sqlite"))) as read:
        for viewer in (SETTLEMENT, participant("galway")):
            ids = [("statement_lines", "line"), ("statements", "statement"), ("trades", "trade")]
            subjects = [name for view in ids for (name,) in read(*view, viewer)]
            assert len(subjects) > 10
            steps = [step for name in subjects for step in explain(read.views, name, viewer).steps]
            for link in {repr(step.link): step.link for step in steps}.values():
                assert read.views.query(Query(link.view, link.filters, link.seq), viewer).rows, link
