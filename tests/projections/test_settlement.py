"""The views of settlement and registration, on cases that can be worked on paper."""

from decimal import Decimal
from random import Random

import pytest

from gatebook.domain.dassa.delivery.declarations import Notification, NotifyOutput
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.shared.disputes import RaiseDispute, WithdrawDispute
from gatebook.domain.shared.payments import RecordPayment
from gatebook.domain.shared.runs import DraftsDiscarded, LinesRecorded, StatementIssued
from tests.settled_day import SettledDay
from tests.trading_day import DAY, kw


@pytest.fixture
def day(tmp_path):
    day = SettledDay(tmp_path, starts="2027-01-30 09:00", day=DAY.replace(day=31))
    with day.log:
        day.award("cork-gas", mw=10, price=5)
        day.publish()
        yield day


def settle_month(day):
    day.at("2027-02-01 09:00")
    day.send(SettleMonth(day.day))


def test_a_statements_status_follows_its_payments_and_its_due_date(day, read):
    day.notify("cork-gas", 50)
    day.settle()
    settle_month(day)

    def status():
        return read("statements", "status paid outstanding", statement="S2")[0]

    # Twenty working days after Monday 1 February.
    assert read("statements", "invoice total status due_on")[:2] == [
        ("", 50, "indicative", None),
        ("INV-000001", 50, "unpaid", "2027-03-01"),
    ]
    day.send(RecordPayment("S2", 2000, "a"))
    assert status() == ("part_paid", 20, 30)
    day.at("2027-03-02 00:00")
    day.send(RecordPayment("S2", 1000, "b"))
    assert status() == ("overdue", 30, 20)
    day.send(RecordPayment("S2", 2000, "c"))
    assert status() == ("paid", 50, 0)
    assert read("payments", "amount outstanding") == [(20, 30), (10, 20), (20, 0)]


def test_a_statement_counts_its_open_disputes(day, read):
    settle_month(day)
    day.send(RaiseDispute("S1", "Wrong.", (1,)), by="cork")
    day.send(RaiseDispute("S1", "Also wrong."), by="cork")
    day.send(WithdrawDispute("Q1"), by="cork")

    assert read("statements", "open_disputes") == [(1,)]
    assert read("disputes", "lines status") == [("1", "withdrawn"), ("", "open")]


def test_a_resettlement_replaces_outcomes_and_clears_what_was_missing(day, read):
    settle_month(day)
    assert read("outcomes", "outcome reason mw") == [("unresolved", "no_notification", 10)]
    assert read("missing_data", "unit what lines") == [("cork-gas", "physical notification", 1)]
    assert read("missing_data", "market") == [("dassa",)]
    assert read("missing_data", market="capacity") == []

    day.notify("cork-gas", 196)
    day.declare("cork-gas", 4)
    assert read("runs", "kind status", kind="resettlement") == [("resettlement", "scheduled")]
    day.send(SettleMonth(day.day))

    assert read("runs", "run status earlier", kind="resettlement") == [("R2", "finished", "R1")]
    assert read("outcomes", "outcome mw run") == [("lapsed", 6, "R2"), ("confirmed", 4, "R2")]
    assert read("missing_data") == []
    assert read("statement_lines", "line mw", reverses="S1.1") == [("S2.1", -10)]
    assert read("final_assignments", "deficit_mw unmet_mw price") == [(6, 6, None)]
    assert "physical notification (1 line, 2027-01-31)" in read("statements")[0]["missing"]


def test_lines_that_a_resettlement_leaves_alone_still_stand_and_none_counts_twice(day, read):
    day.notify("cork-gas", 50)
    day.scalar("cork-gas", "event", "0.9")
    day.settle()
    settle_month(day)
    day.send(SettleMonth(day.day))

    assert read("outcomes", "mw line") == [(10, "S2.1")]
    assert read("statement_lines", "factors amount", line="S2.1") == [("event scalar 0.9", 45)]


def test_a_line_is_seen_only_from_its_statements_issue_and_a_discarded_one_never(busy):
    (discarded,) = busy.day.logged(DraftsDiscarded)
    issued = {}
    for entry in busy.day.entries((LinesRecorded, StatementIssued)):
        issued |= {e.statement: e.lines for e in entry.events if isinstance(e, StatementIssued)}
        seen = busy("statement_lines", "statement", at_seq=entry.seq)
        assert sorted(seen) == sorted((name,) for name, n in issued.items() for _ in range(n))
        assert not busy("missing_data", at_seq=entry.seq, what="a worker")
        assert not busy("outcomes", at_seq=entry.seq, reason="false_start")
    assert not issued.keys() & set(discarded.statements)


def test_every_statement_is_the_sum_of_its_lines(busy):
    for name, total in busy("statements", "statement total"):
        lines = busy("statement_lines", "amount", statement=name)
        assert sum(amount or 0 for (amount,) in lines) == total


def test_each_period_shows_the_last_notification_for_it_and_the_entry_that_set_it(day, read):
    random, expected = Random(3), {}
    for step in range(40):
        spans = [sorted(random.choices(range(1, 49), k=2)) for _ in range(2)]
        rows = tuple(Notification(kw(step + n), *span) for n, span in enumerate(spans))
        seq = day.send(NotifyOutput("cork-gas", day.day, rows)).seq
        for n, (first, last) in enumerate(spans):
            expected |= dict.fromkeys(range(first, last + 1), (step + n, seq))
        if step % 3 == 0:
            shown = read("notifications", "first_period last_period output_mw seq")
            periods = [(p, (mw, by)) for a, b, mw, by in shown for p in range(a, b + 1)]
            assert periods == sorted(expected.items())


def test_a_scalar_for_all_services_replaces_one_for_a_service_but_not_the_reverse(day, read):
    day.scalar("cork-gas", "event", "0.5", service="POR")
    day.scalar("cork-gas", "event", 0)
    day.scalar("cork-gas", "event", 2, service="SOR")

    assert read("scalars", "service value") == [("", 0), ("SOR", 2)]


def test_a_figure_that_is_left_out_of_conditions_stays(day, read):
    day.send(RecordConditions(day.day, (Conditions(1, 1, 12_000),)))
    day.send(RecordConditions(day.day, (Conditions(1, 1, snsp_ppm=500_000),)))

    assert read("conditions", "imbalance_price snsp") == [(120, Decimal("0.5"))]


def test_an_application_shows_each_stage_that_it_passes(busy):
    seqs = range(busy("accessions")[0]["seq"] + 1, busy("dispatches")[1]["withdrawn_seq"])
    stages = [busy("applications", "status overdue", at_seq=seq)[0] for seq in seqs]

    assert list(dict.fromkeys(stages)) == [
        ("submitted", False),
        ("complete", False),
        ("complete", True),
        ("approved", False),
    ]
