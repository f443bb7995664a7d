import subprocess
import sys
from collections import Counter

import pytest
from msgspec.structs import replace
from sqlalchemy import select

from gatebook.domain.capacity.projects import security
from gatebook.domain.capacity.secondary import limits
from gatebook.domain.dassa.positions import ZonalLimits
from gatebook.domain.messages import PEOPLE
from gatebook.domain.venue import COMMANDS
from gatebook.engine.receipts import Receipts
from gatebook.engine.replica import Replica
from gatebook.projections.checkpoint import CHECKPOINT
from gatebook.projections.dassa.holdings import Holding
from gatebook.projections.writer import Writer
from tests.cores import INTERPRETED, ROOT, interpreted
from tests.simulation.disk import Fate
from tests.simulation.simulation import (
    MARKETS,
    PROJECTED_SEEDS,
    SimulationError,
    commands_of,
    simulate,
)

MUST_BE_ACCEPTED = (
    "capacity.record_commissioning",
    "capacity.submit_secondary_order",
    "capacity.draw_on_security",
    "curtailment.resume_announcing",
    "curtailment.resume_verifying",
)
"""A stream that gets no further than these is too shallow."""


def first_failure(seeds, commands, market="dassa"):
    """A planted bug is not tied to one seed, so a change to the stream does not hide it."""
    for seed in seeds:
        try:
            simulate(seed, commands, market)
        except SimulationError as error:
            return seed, str(error)
    pytest.fail("The simulator missed the bug.")


def test_every_command_belongs_to_a_market_that_is_simulated():
    assert {tag for market in MARKETS for tag in commands_of(market)} == set(COMMANDS)


@pytest.mark.parametrize("market", MARKETS)
def test_the_invariants_hold_through_every_kind_of_command_and_of_failed_commit(market):
    wanted = {tag for tag in commands_of(market) if set(COMMANDS[tag].roles) & set(PEOPLE)}
    wanted |= {f"commits: {fate}" for fate in Fate}
    wanted |= {"restarts from a snapshot", "restarts from the log alone", "clock steps back"}
    wanted |= {"resends given their first answer", "comparisons of the views", "record_lines"}
    wanted |= {(tag, True) for tag in commands_of(market) if tag in MUST_BE_ACCEPTED}
    tally = Counter()

    for seed in range(16):
        tally += simulate(seed, 2500 if seed else 1000, market)
        wanted -= {*tally, *(name[0] for name in tally if isinstance(name, tuple))}
        if not wanted:
            break

    assert wanted == set()


def test_a_seed_gives_the_same_log_in_another_process_on_the_interpreted_core():
    streams = [(1, 600, market) for market in MARKETS] + [(n, 2500, "dassa") for n in (2, 3, 5, 6)]
    program = "from tests.simulation.simulation import *\n"
    program += f"for stream in {streams}: print(*simulate(*stream))"
    printed = subprocess.check_output(
        [sys.executable, "-c", program],
        cwd=ROOT,
        env=INTERPRETED | {"PYTHONHASHSEED": "7"},
        text=True,
    )

    for stream, line in zip(streams, printed.splitlines(), strict=True):
        (head,) = (name for name in simulate(*stream) if name[0] == "head")
        assert repr(head) in line, stream


@interpreted
def test_a_sweep_that_forgets_its_earlier_fills_is_caught_and_the_seed_repeats_it(monkeypatch):
    room = ZonalLimits.room
    monkeypatch.setattr(ZonalLimits, "room", lambda self, a, b, *moved: room(self, a, b, 0, 0))

    seed, report = first_failure(range(1, 20), 1500)

    assert "no trade worsens a zone" in report
    assert report.startswith(f"Seed {seed} failed at entry ")
    assert report.endswith(f"make simulate MARKET=dassa SEED={seed} COMMANDS=1500")
    assert first_failure([seed], 1500) == (seed, report)


@interpreted
def test_deduplication_that_forgets_yesterdays_ids_at_midnight_is_caught(monkeypatch):
    monkeypatch.setattr(Receipts, "find", lambda self, who, name: self.newer.get(who, {}).get(name))

    _, report = first_failure(range(1, 20), 3000)

    assert "a command is in the log exactly once" in report


@interpreted
def test_a_snapshot_that_puts_a_queue_in_the_order_of_its_owners_is_caught(monkeypatch):
    decode = Replica.decode

    def with_queues_refilled(encoded, head):
        replica = decode(encoded, head)
        dassa = replica.venue.state.dassa
        for order in [order for own in dassa.orders.values() for order in own.values()]:
            book, open_kw = dassa.products[order.product].book, order.open_kw
            book.reduce(order, open_kw)
            order.open_kw = open_kw
            book.add(order)
        return replica

    monkeypatch.setattr(Replica, "decode", with_queues_refilled)

    _, report = first_failure(range(1, 20), 3000)

    assert "the engine's queues are those in the log" in report


def test_a_projector_that_loses_changes_to_holdings_it_has_saved_is_caught(monkeypatch):
    end, insert = Writer.end, Writer.insert

    def only_if_unsaved(writer, connection, rows):
        saved_seq = connection.scalar(select(CHECKPOINT.c.seq))
        kept = [row for row in rows if not isinstance(row, Holding) or row.first_seq > saved_seq]
        rows.clear()
        insert(writer, connection, kept)

    def end_no_holding(writer, connection, versions):
        end(writer, connection, [] if writer._history.row is Holding else versions)

    monkeypatch.setattr(Writer, "insert", only_if_unsaved)
    monkeypatch.setattr(Writer, "end", end_no_holding)

    _, report = first_failure(range(0, 20 * PROJECTED_SEEDS, PROJECTED_SEEDS), 1000)

    assert "the views show every position" in report


def test_a_capacity_buyer_that_may_shed_more_than_it_holds_is_caught(monkeypatch):
    monkeypatch.setattr(limits, "buyer_limit_kw", lambda *_: 10**6)

    _, report = first_failure(range(1, 20), 3000, "capacity")

    assert "net capacity is never negative" in report


def test_security_that_is_drawn_on_before_its_statement_is_due_is_caught(monkeypatch):
    live = security.live_statement
    monkeypatch.setattr(security, "live_statement", lambda *given: replace(live(*given), due_at=0))

    _, report = first_failure(range(2, 20), 2500, "capacity")

    assert "a drawing pays the overdue statement of its charge" in report
