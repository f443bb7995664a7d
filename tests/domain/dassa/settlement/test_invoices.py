from datetime import date

import pytest

from gatebook.domain.dassa.settlement.runs import SettleIndicatively
from gatebook.domain.shared.disputes import (
    DisputeEnded,
    RaiseDispute,
    ResolveDispute,
    WithdrawDispute,
)
from gatebook.domain.shared.payments import PaymentOverdue, RecordPayment
from gatebook.domain.working_days import add_working_days
from tests.domain.dassa.settlement.january import DAY, settle_month
from tests.trading_day import local, refused

DUE = "2027-03-02 00:00"


@pytest.fixture
def invoiced(january):
    """S1 owes Cork 50.00, and S2 owes Derry the same. They were issued on Monday 1 February."""
    settle_month(january)
    return january


def overdue(day):
    return [(event.statement, event.outstanding_cents) for event in day.logged(PaymentOverdue)]


def test_payment_is_due_at_the_end_of_the_twentieth_working_day(invoiced):
    assert invoiced.last_run().statement("cork").due_at == local(DUE)


@pytest.mark.parametrize(
    ("eve", "next_working_day"),
    [
        ("2027-01-29", "2027-02-02"),  # St Brigid's Day, in Ireland alone.
        ("2027-03-16", "2027-03-18"),  # St Patrick's Day.
        ("2027-03-25", "2027-03-30"),  # Good Friday in the North, and Easter Monday.
        ("2027-07-09", "2027-07-13"),  # The Twelfth, in the North alone.
        ("2027-12-24", "2027-12-29"),  # Christmas falls on a weekend, and is made up for.
    ],
)
def test_a_holiday_on_either_side_of_the_border_is_no_working_day(eve, next_working_day):
    assert str(add_working_days(date.fromisoformat(eve), 1, ("IE", "GB-NIR"))) == next_working_day


def test_what_is_not_paid_in_full_when_it_is_due_is_overdue(invoiced):
    for statement, amount_cents in (("S1", 2000), ("S1", 3000), ("S2", 1500)):
        invoiced.send(RecordPayment(statement, amount_cents, "Bank"))
    invoiced.engine.advance_to(local(DUE) - 1)
    assert overdue(invoiced) == []

    invoiced.at(DUE)

    assert overdue(invoiced) == [("S2", 3500)]


def test_a_payment_that_is_taken_back_after_the_due_date_is_overdue_at_once(invoiced):
    invoiced.send(RecordPayment("S1", 5000, "Bank"))
    invoiced.at("2027-03-03 09:00")

    invoiced.send(RecordPayment("S1", -5000, "Bounced"))
    invoiced.at("2027-03-03 09:00")

    assert overdue(invoiced) == [("S2", 5000), ("S1", 5000)]


def test_a_participant_that_owes_pays_a_negative_amount(invoiced):
    invoiced.scalar("cork-gas", "event", 0)
    name = settle_month(invoiced).statement("cork").statement

    with refused("bad_payment"):
        invoiced.send(RecordPayment(name, 5000, "Bank"))
    assert invoiced.send(RecordPayment(name, -5000, "Bank")).events[0].outstanding_cents == 0


@pytest.mark.parametrize(
    ("command", "by", "code"),
    [
        (RecordPayment("S1", 5001, "Bank"), "operator", "bad_payment"),
        (RecordPayment("S1", -1, "Bank"), "operator", "bad_payment"),
        (RecordPayment("S1", 0, "Bank"), "operator", "bad_payment"),
        (RecordPayment("S3", 1, "Bank"), "operator", "unknown_statement"),
        (RaiseDispute("S3", "Indicative."), "cork", "unknown_statement"),
        (RaiseDispute("S2", "Derry's."), "cork", "unknown_statement"),
        (RaiseDispute("S1", "No such line.", (2,)), "cork", "unknown_line"),
        (WithdrawDispute("Q1"), "derry", "unknown_dispute"),
        (ResolveDispute("Q2", upheld=True, finding="None."), "operator", "unknown_dispute"),
    ],
)
def test_a_payment_or_dispute_must_fit_a_payable_statement(invoiced, command, by, code):
    invoiced.send(SettleIndicatively(DAY))
    invoiced.send(RaiseDispute("S1", "Too low."), by="cork")

    with refused(code):
        invoiced.send(command, by=by)


def test_a_dispute_is_upheld_rejected_or_withdrawn_and_the_statement_stays_payable(invoiced):
    for _ in range(4):
        invoiced.send(RaiseDispute("S1", "Too low.", (1,)), by="cork")

    invoiced.send(ResolveDispute("Q1", upheld=True, finding="The scalar was wrong."))
    invoiced.send(ResolveDispute("Q2", upheld=False, finding="It is right."))
    invoiced.send(WithdrawDispute("Q3"), by="cork")
    invoiced.at(DUE)

    assert [e.end for e in invoiced.logged(DisputeEnded)] == ["upheld", "rejected", "withdrawn"]
    assert list(invoiced.state.core.ledger.disputes) == ["Q4"]
    assert ("S1", 5000) in overdue(invoiced)


def test_at_the_end_of_the_twentieth_working_day_it_is_too_late_to_dispute(invoiced):
    invoiced.engine.advance_to(local(DUE) - 1)
    invoiced.send(RaiseDispute("S1", "Just in time."), by="cork")

    invoiced.at(DUE)

    with refused("disputes_closed"):
        invoiced.send(RaiseDispute("S1", "Too late."), by="cork")
