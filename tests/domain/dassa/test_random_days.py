import os
import subprocess
import sys
from contextlib import closing
from itertools import islice
from pathlib import Path

import pytest
from msgspec import json, structs

from gatebook.domain.dassa.bilateral import ProposalEnded, TradeProposed
from gatebook.domain.dassa.order_events import Cancellation, OrderCancelled
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Traded, TradeKind
from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.saving import encode_state
from gatebook.domain.venue import COMMANDS
from gatebook.engine.local import LocalEngine
from gatebook.engine.replica import Replica
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.snapshots import restore
from tests.domain.dassa.command_stream import PLACES, CommandStream
from tests.domain.dassa.invariants import Auditor
from tests.trading_day import TradingDay, of_kind

SEEDS, LENGTH = (1, 2, 3), 1500


def commands(day, seed, length=LENGTH):
    return enumerate(islice(CommandStream(seed, lambda: day.state), length))


def without_seq_and_time(state):
    return encode_state([structs.replace(state.core, seq=0, now=0), *structs.astuple(state)[1:]])


def play_audited(day, seed, length=LENGTH):
    auditor = Auditor()
    for number, (user, command) in commands(day, seed, length):
        before, last_seq = without_seq_and_time(day.state), day.state.core.seq
        entries = [day.engine.send(user, command, f"c{number}")]
        if day.state.core.seq > last_seq + 1:
            day.save()
            entries = list(day.log.entries(last_seq + 1))
        for entry in entries:
            auditor.read(entry)
        if entries[-1].refusal:
            assert without_seq_and_time(day.state) == before, entries
        else:
            auditor.check(day.state)
    day.save()


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    """A venue for each seed. The invariants have been checked after each of its commands."""
    days = {seed: TradingDay(tmp_path_factory.mktemp("venue")) for seed in SEEDS}
    for seed, day in days.items():
        play_audited(day, seed)
    yield days
    for day in days.values():
        day.log.close()


@pytest.fixture(scope="module")
def entries(played):
    return [entry for day in played.values() for entry in day.log.entries()]


def test_the_invariants_hold_over_every_trading_command_both_accepted_and_refused(entries):
    accepted = {type(entry.command) for entry in entries if not entry.refusal}
    refused = {type(entry.command) for entry in entries if entry.refusal}
    modules = {kind.__module__ for kind in accepted if ".dassa." in kind.__module__}
    expected = {
        kind
        for kind in COMMANDS.values()
        if kind.__module__ in modules and {Role.OPERATOR, Role.PARTICIPANT} & set(kind.roles)
    }

    assert expected - accepted == expected - refused == set()
    assert {e.reason for entry in entries for e in of_kind(entry, OrderCancelled)} == {
        *Cancellation
    }
    assert {e.kind for entry in entries for e in of_kind(entry, Traded)} == {*TradeKind}


@pytest.mark.parametrize("seed", SEEDS)
def test_replay_reaches_the_live_state(played, seed):
    day = played[seed]

    assert restore(day.log).state_hash() == day.engine.sequencer.replica.state_hash()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_venue_restored_from_snapshots_all_along_ends_like_an_unbroken_one(played, day, seed):
    for number, (user, command) in commands(day, seed):
        day.engine.send(user, command, f"c{number}")
        if number % 37 == 0:
            day.save()
            old = day.engine.sequencer
            replica = Replica.decode(old.replica.encode(), old.replica.head)
            day.engine = LocalEngine(Sequencer(day.log, replica, old.clock))
    day.save()

    unbroken = played[seed]
    assert list(day.log.entries()) == list(unbroken.log.entries())
    assert day.engine.sequencer.replica.encode() == unbroken.engine.sequencer.replica.encode()


def fingerprint(path):
    day = TradingDay(Path(path))
    with closing(day.log):
        for _, (user, command) in commands(day, SEEDS[0], 700):
            day.engine.send(user, command)
        day.save()
        return f"{day.log.head().hash.hex()} {day.engine.sequencer.replica.state_hash()}"


def test_the_log_and_the_state_do_not_depend_on_the_hash_seed(tmp_path_factory):
    program = f"import sys, {__name__} as test; print(test.fingerprint(sys.argv[1]))"

    def run(hash_seed):
        return subprocess.check_output(
            [sys.executable, "-c", program, tmp_path_factory.mktemp("venue")],
            cwd=Path(__file__).parents[3],
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
        )

    assert run("1") == run("2") != b""


def test_no_feed_names_a_participant_other_than_its_owner_and_its_counterparties(entries):
    between_two = Traded | TradeRecalled | TradeProposed | ProposalEnded
    for event in (event for entry in entries for event in entry.events):
        for feed, shown in event.disclosures():
            text = json.encode(shown).decode()
            named = {place for place in PLACES if place in text}
            if feed == PUBLIC:
                assert not named, shown
                assert "order-" not in text, shown
            else:
                assert feed in named or feed == "system-operator", shown
                assert len(named - {feed}) <= isinstance(event, between_two), shown
