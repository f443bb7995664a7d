"""Each log here is forged with a whole chain, which the quick check passes."""

import pytest
from msgspec.structs import replace

from gatebook.domain.dassa.auction import AuctionClosed, ClearLot, LotCleared, RecordClearing
from gatebook.domain.dassa.lots import Allocation
from gatebook.domain.dassa.order_events import OrderAmended
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.shared.lifecycle import EngineStarted, StartEngine
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.engine import sequencer, work
from gatebook.engine.clearing.dassa import solve
from gatebook.engine.sequencer import INTERNAL_ERROR
from gatebook.replay.resolving.dassa import score
from gatebook.replay.verification import Audit, Depth, verify_log
from tests.engine.clearing.brute_force import score_of
from tests.engine.clearing.lots import lot_of, random_inputs
from tests.replay import small_venue
from tests.replay.forgery import forge, having, with_event
from tests.trading_day import DAY, PERIOD, TradingDay, kw

RESOLVE = Audit(depth=Depth.SOLUTIONS)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return small_venue.make(tmp_path_factory.mktemp("original"))


@pytest.fixture
def path(original, tmp_path):
    return small_venue.copy(original, tmp_path).log


def sent_as(command_id, refused=False):
    return lambda entry: entry.command_id == command_id and bool(entry.refusal) is refused


def dearer(entry):
    (event,) = entry.events
    awards = tuple(replace(award, price_cents=700) for award in event.outcome.awards)
    return with_event(LotCleared, outcome=replace(event.outcome, awards=awards))(entry)


def overfilled(entry):
    return [replace(entry, command=replace(entry.command, allocation=Allocation((kw(31), 0))))]


def changed(**changes):
    return lambda entry: [replace(entry, **changes)]


def test_a_sound_log_is_decided_solved_and_settled_again(path):
    verdict = verify_log(path, RESOLVE)

    counts = verdict.coverage.counts
    assert (verdict.fault, verdict.coverage.findings) == (None, [])
    assert (counts["decided_again"], counts["only_applied"]) == (verdict.head.seq, 0)
    assert (counts["lots_solved_again"], counts["runs_settled_again"]) == (1, 1)


FORGERIES = {
    "price": (
        having(Traded),
        with_event(Traded, price_cents=1),
        "price_cents is 1, and should be 200",
    ),
    "award": (having(Awarded), with_event(Awarded, volume_kw=7), "is 7, and should be 30000"),
    "clearing price": (
        having(LotCleared),
        dearer,
        "awards[0].price_cents is 700, and should be 500",
    ),
    "more than was bid": (
        having(RecordClearing),
        overfilled,
        "should be refused as bad_allocation",
    ),
    "lost event": (
        having(OrderAmended),
        changed(events=[]),
        "is absent, and should be order_amended",
    ),
    "sender": (having(OrderAmended), changed(user="sligo"), "accepted, and should be refused"),
    "hidden refusal": (sent_as("twice", True), changed(refusal=None), "should be refused"),
    "false reuse": (
        sent_as("once", True),
        changed(command_id="new"),
        "reused, and should be accepted",
    ),
    "id used twice": (sent_as("once", True), changed(refusal=None), "the command id 'once' again"),
    "missing gate": (
        having(AuctionClosed),
        lambda _: [],
        "next on the agenda was dassa.close_auction",
    ),
    "late gate": (
        having(Awarded),
        lambda entry: [replace(entry, at=entry.at + 1)],
        "next on the agenda was dassa.publish_auction",
    ),
    "early gate": (
        having(AuctionClosed),
        lambda entry: [replace(entry, at=entry.at - 1)],
        "next on the agenda was dassa.close_auction",
    ),
    "failure with events": (having(Traded), changed(refusal=INTERNAL_ERROR().refusal), "both"),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_entry_is_named_with_its_first_difference(path, forgery):
    is_target, change, cause = FORGERIES[forgery]
    seq = forge(path, is_target, change)

    verdict = verify_log(path)

    assert verify_log(path, Audit(depth=Depth.CHAIN)).fault is None
    assert verdict.fault.seq == seq
    assert cause in verdict.fault.cause
    assert verdict.head.seq < seq


def test_a_failure_of_the_engine_that_does_not_recur_is_a_finding(path):
    seq = forge(path, sent_as("twice", True), changed(refusal=INTERNAL_ERROR().refusal))

    verdict = verify_log(path)

    assert verdict.fault is None
    assert [(each.subject, each.seq) for each in verdict.coverage.findings] == [("entries", seq)]


def test_entries_that_another_version_decided_are_only_applied_and_counted(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(sequencer, "VERSION", "0.0.1")
        day = TradingDay(tmp_path)
    day.award("cork-gas", mw=30)
    day.sell("cork-gas", mw=1, price=2)
    day.buy("sligo-gas", mw=1, price=2)
    earlier_entries = day.state.core.seq
    day.engine.sequencer.start()
    day.sell("cork-gas", mw=1, price=2)
    day.save()
    day.log.close()
    forge(day.directory.log, having(Traded), with_event(Traded, price_cents=1))

    verdict = verify_log(day.directory.log)

    assert verdict.fault is None
    assert verdict.coverage.counts["only_applied"] == earlier_entries
    assert verdict.coverage.counts["decided_again"] == 2
    assert "Version 0.0.1 decided" in verdict.coverage.findings[0].problem


def test_the_agenda_is_checked_under_every_version(path):
    def older(entry):
        command = replace(entry.command, version="0.0.1")
        return with_event(EngineStarted, version="0.0.1")(replace(entry, command=command))

    forge(path, lambda e: type(e.command) is StartEngine and e.command.signing_key, older)
    seq = forge(path, having(AuctionClosed), lambda _: [])

    assert verify_log(path).fault.seq == seq


@pytest.mark.parametrize("status", SolveStatus)
def test_an_allowed_but_dear_result_is_found_by_solving_again(tmp_path, monkeypatch, status):
    def favour_sligo(job, inputs):
        report = SolverReport("a friend", status, 0)
        yield RecordClearing(DAY, PERIOD, "POR", Allocation((0, kw(30))), report)

    monkeypatch.setitem(work.JOBS, ClearLot, (work.JOBS[ClearLot][0], favour_sligo))
    day = TradingDay(tmp_path)
    day.award("cork-gas", mw=30, price=5)
    day.bid("sligo-gas", (9, 30))
    day.publish()
    (entry,) = day.entries(LotCleared)
    day.log.close()

    verdict = verify_log(day.directory.log, RESOLVE)

    assert verify_log(day.directory.log).fault is None
    if status is SolveStatus.OPTIMAL:
        seq, said = verdict.fault.seq, verdict.fault.cause
    else:
        assert verdict.fault is None
        seq, said = verdict.coverage.findings[0].seq, verdict.coverage.findings[0].problem
    assert seq == entry.seq
    assert "objective 270.00, volume 30 MW, where solving it again gives" in said
    assert said.endswith("objective 150.00, volume 30 MW.")


def test_a_line_that_a_worker_left_out_is_found_by_settling_again(tmp_path, monkeypatch):
    honest = work.WORK["dassa"]

    def forgetful(*given):
        for part in honest.settle(*given):
            long = len(getattr(part, "lines", ())) > 1
            yield replace(part, lines=part.lines[:-1]) if long else part

    with monkeypatch.context() as patched:
        patched.setitem(work.WORK, "dassa", honest._replace(settle=forgetful))
        path = small_venue.make(tmp_path) / "log.sqlite"

    assert verify_log(path).fault is None
    assert "settling run R1 again gives: command.lines[" in verify_log(path, RESOLVE).fault.cause


@pytest.mark.parametrize("kind", ["zones", "values", "qualities", "bundles"])
def test_the_score_of_a_result_is_that_of_the_naive_model(kind):
    for seed in range(8):
        lot = lot_of(*random_inputs(seed, kind))
        allocation, _ = solve(lot)

        assert score(lot, allocation) == score_of(lot, allocation)[:3]
