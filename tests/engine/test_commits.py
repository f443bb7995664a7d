import asyncio
import threading

import pytest

from gatebook.domain.dassa.auction import AuctionClosed
from gatebook.domain.shared.units import DefineZone
from gatebook.engine import commits
from gatebook.engine.commits import Committer
from gatebook.engine.founding import OPERATOR, resume
from gatebook.engine.log import FencedError, Log
from gatebook.engine.sequencer import BrokenStateError
from gatebook.engine.snapshots import restore
from tests.served import eventually
from tests.trading_day import cancellations, local, of_kind


class Served:
    """A committer on a real log whose disk can be held up. It notes what is announced."""

    def __init__(self, day):
        day.save()
        self.day, self.records, self.announced = day, [], []
        self.committer = Committer(day.engine.sequencer, self._on_sealed)
        self.writing, self.disk_free = threading.Event(), threading.Event()
        self.disk_free.set()
        self._append, day.log.append = day.log.append, self._append_when_free
        self.task = asyncio.create_task(self.committer.run())

    def submit(self, zone, unhurried=False):
        operator = self.day.state.core.parties.user(OPERATOR)
        entry = self.day.engine.sequencer.submit(operator, zone, DefineZone(zone))
        self.committer.when_saved(self._announcement(zone, entry.seq), unhurried=unhurried)

    async def hold_up(self, zone):
        self.disk_free.clear()
        self.submit(zone)
        await asyncio.to_thread(self.writing.wait, 30)

    async def settle(self):
        self.disk_free.set()
        await asyncio.wait_for(self.committer.saved_all(), 30)

    def _append_when_free(self, stored):
        self.writing.set()
        self.disk_free.wait(30)
        self._append(stored)

    def _on_sealed(self, record):
        self.records.append(record)
        return [self._announcement("record", record.head.seq)]

    def _announcement(self, name, seq):
        def announce():
            assert self.day.log.head().seq >= seq
            self.announced.append(name)

        return announce


@pytest.fixture
async def served(day):
    running = Served(day)
    yield running
    running.disk_free.set()
    running.task.cancel()
    await asyncio.gather(running.task, return_exceptions=True)


async def test_nothing_is_announced_before_its_record_is_saved_not_even_to_a_resend(served):
    await served.hold_up("A")
    served.submit("A")
    await asyncio.sleep(0.01)

    assert served.announced == []
    await served.settle()
    assert served.announced == ["record", "A", "A"]


async def test_commands_that_arrive_during_a_commit_share_the_next_record(served):
    await served.hold_up("A")
    for zone in "BCD":
        served.submit(zone)
        await asyncio.sleep(0)

    await served.settle()

    saved = [[entry.command_id for entry in record.entries] for record in served.day.log.records()]
    assert saved[-2:] == [["A"], ["B", "C", "D"]]
    assert served.announced == ["record", "A", "record", "B", "C", "D"]
    assert served.committer.saved == served.day.log.head()


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(commits, "UNHURRIED_SECONDS", 3600)
    monkeypatch.setattr(commits, "LONGEST_SLEEP_SECONDS", 3600)


async def test_an_unhurried_command_rides_in_anothers_commit_and_is_answered_last(patient, served):
    served.submit("A", unhurried=True)
    await asyncio.sleep(0.05)
    assert served.records == []

    served.submit("B")

    await eventually(lambda: len(served.announced) == 3)
    assert served.announced == ["record", "B", "A"]


async def test_an_unhurried_command_is_saved_though_no_other_comes(patient, served, monkeypatch):
    monkeypatch.setattr(commits, "UNHURRIED_SECONDS", 0.001)
    for zone in "AB":
        served.submit(zone, unhurried=True)
        await eventually(lambda zone=zone: zone in served.announced)

    assert served.announced == ["record", "A", "record", "B"]


async def test_once_hurried_nothing_overtakes_it_and_a_drain_waits_for_it(patient, served):
    served.submit("A", unhurried=True)
    served.committer.hurry()
    served.submit("B")
    served.submit("C", unhurried=True)

    await served.settle()

    assert served.announced == ["record", "A", "B", "C"]


async def test_a_gate_closes_on_time_with_no_command_to_prompt_it(served):
    served.day.engine.sequencer.clock.now = local("2027-01-11 13:20")

    await asyncio.to_thread(served.writing.wait, 30)

    assert of_kind(served.records[0].entries[0], AuctionClosed)


async def test_a_failed_commit_stops_the_engine_with_nothing_announced_or_saved_after_it(served):
    await served.hold_up("A")
    served.submit("B")
    with Log(served.day.directory.log, writable=True) as other:
        second = resume(other)

    served.disk_free.set()

    with pytest.raises(FencedError):
        await asyncio.wait_for(served.task, 30)
    assert served.announced == []
    with pytest.raises(BrokenStateError):
        served.day.save()
    assert restore(served.day.log).head == second.replica.head


async def test_chores_are_done_one_a_commit_with_no_command_to_prompt_them(day):
    day.award("dublin-gas", mw=50)
    for _ in range(250):
        day.buy("cork-wind", mw="0.1", price=1)
    day.engine.sequencer.clock.now = local("2027-01-12 16:30")
    served = Served(day)

    async with asyncio.timeout(30):
        while len(served.announced) < 2:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    served.task.cancel()
    await asyncio.gather(served.task, return_exceptions=True)

    cancelled = [[len(cancellations(each)) for each in r.entries] for r in served.records]
    assert [list(filter(None, counts)) for counts in cancelled] == [[100, 100], [50]]
