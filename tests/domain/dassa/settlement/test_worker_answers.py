"""The test plays the worker, so that it can stop half-way or answer badly."""

import pytest
from msgspec.structs import replace

from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.quantities import DAY as ONE_DAY
from gatebook.domain.shared.runs import DraftsDiscarded, FinishRun, RecordLines, StatementIssued
from gatebook.engine.founding import OPERATOR, WORKER, resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.snapshots import Snapshots
from gatebook.engine.work import inputs_for, perform
from tests.domain.dassa.settlement.january import DAY, settle_month

HALVE = SetScalar("cork-gas", Scalar.EVENT, 500_000, DAY)


def submit(day, command, by=WORKER):
    """Gives the code of the refusal, if there is one."""
    entry = day.engine.sequencer.submit(day.state.core.parties.user(by), "", command)
    day.save()
    return entry.refusal and entry.refusal.code


def answer(day):
    job = next(day.state.jobs())
    return list(perform(job, inputs_for(day.state, job), day.log.entries))


def issued(day):
    statements = day.logged(StatementIssued)
    return [(e.kind, e.organisation, e.total_cents) for e in statements if e.invoice]


@pytest.fixture
def parts(january):
    """Cork's lines and then Derry's, for a final run that has started."""
    assert not submit(january, SettleMonth(DAY), OPERATOR)
    return [command for command in answer(january) if isinstance(command, RecordLines)]


def test_data_that_arrives_during_a_run_is_left_to_a_resettlement(january, parts):
    before = answer(january)

    assert not submit(january, HALVE, OPERATOR)

    assert answer(january) == before
    january.at("2027-02-02 09:00")
    assert issued(january) == [
        ("final", "cork", 5000),
        ("final", "derry", 5000),
        ("resettlement", "cork", -2500),
    ]


def test_a_resettlement_waits_for_the_run_that_is_under_way(january, parts):
    submit(january, HALVE, OPERATOR)
    january.engine.sequencer.clock.now += 2 * ONE_DAY

    assert submit(january, SettleMonth(DAY), OPERATOR) == "run_under_way"

    january.at("2027-02-03 11:00")
    assert issued(january)[2:] == [("resettlement", "cork", -2500)]


@pytest.mark.parametrize("restart", ["none", "from the log", "from a snapshot"])
def test_a_run_that_is_cut_short_starts_again_and_its_drafts_never_count(january, parts, restart):
    assert not submit(january, parts[0])
    sequencer, snapshots = january.engine.sequencer, Snapshots(january.directory.snapshots)
    if restart == "from a snapshot":
        snapshots.save(sequencer.replica)
        assert snapshots.newest(january.log).state_hash() == sequencer.replica.state_hash()
    if restart != "none":
        january.engine = LocalEngine(resume(january.log, snapshots))
    assert issued(january) == []

    january.engine.work()

    assert january.logged(DraftsDiscarded) == [DraftsDiscarded("R1", ("S1",))]
    assert issued(january) == [("final", "cork", 5000), ("final", "derry", 5000)]
    assert settle_month(january).lines == []


@pytest.mark.parametrize(
    "changes",
    [
        {"amount_cents": 5001},
        {"unit": "derry-gas"},
        {"day": DAY.replace(day=31)},
        {"price_cents": None, "amount_cents": None},
        {"rate_ppm": 2_000_000, "amount_cents": 10_000},
        {"reverses": "S9.1"},
    ],
)
def test_a_part_with_a_bad_line_is_refused_whole(january, parts, changes):
    (line,) = parts[0].lines

    assert submit(january, replace(parts[0], lines=(line, replace(line, **changes)))) == "bad_line"
    assert january.state.core.ledger.runs["R1"].drafts == {}


def test_a_part_or_an_end_out_of_turn_is_refused(january, parts):
    early = replace(parts[0].lines[0], day=DAY.replace(year=2026))
    wrong = [
        parts[1],
        FinishRun("R1", 2),
        replace(parts[0], run="R2"),
        replace(parts[0], lines=()),
        replace(parts[0], lines=(early,)),
    ]

    assert {submit(january, command) for command in wrong} == {"not_awaited"}
    january.engine.work()
    assert {submit(january, each) for each in (parts[0], FinishRun("R1", 2))} == {"not_awaited"}
