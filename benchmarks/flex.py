"""A flexibility event for 100,000 meters, and a large meter file, while DASSA takes orders.

Run it on Linux with `python -m benchmarks.flex [METERS]`. The file has a fortieth of the meters.
"""

import asyncio
import os
import signal
import sys
from collections.abc import Awaitable, Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from time import perf_counter

import numpy as np
import uvloop

from benchmarks import served
from benchmarks.__main__ import BUILD, scratch
from benchmarks.flow import DAY, order_flow
from benchmarks.latency import percentiles
from gatebook.adapters.children import gatebook
from gatebook.adapters.client import Client
from gatebook.domain.calendar import local_instant
from gatebook.domain.flex.auctions import CreateFlexAuction
from gatebook.domain.flex.bids import SubmitFlexBid
from gatebook.domain.flex.dispatches import SendDispatch
from gatebook.domain.flex.members import ApplyAsProvider, AppointBuyer, VetProvider
from gatebook.domain.flex.opening import SetFlexRules
from gatebook.domain.flex.places import Site
from gatebook.domain.flex.sites import MOST_AT_ONCE, RegisterSites
from gatebook.domain.flex.state import BuyerLevel
from gatebook.domain.flex.terms import ContractProduct, Direction, FlexTerms
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind
from gatebook.domain.quantities import MINUTE
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, WORKER
from gatebook.engine.local import LocalEngine
from gatebook.engine.readings import intake
from gatebook.engine.readings.series import ABSENT, Series, slot_of
from gatebook.engine.readings.store import ReadingStore
from gatebook.engine.stores import readings_beside

ZONE = "Europe/Dublin"
EVENT_DAY = DAY - timedelta(days=1)
FIRST_DAY = EVENT_DAY - timedelta(days=30)
HALF_HOURS = 30 * 48 + 38
"""Thirty days, and the event's own until it ends at 19:00."""
PROVIDER, BUYER = "fleet", "grid"
ORDERS_A_SECOND = 200


def at(hour: int, minute: int = 0, day: date = EVENT_DAY) -> int:
    return local_instant(day, time(hour, minute), ZONE)


def mprn(number: int) -> str:
    return str(10_000_000_000 + number)


def dispatch(engine: LocalEngine, meters: int) -> int:
    """Leaves the clock after the event's end, and returns a time when it can be settled."""
    engine.must(OPERATOR, SetFlexRules())
    engine.must(OPERATOR, RegisterOrganisation(BUYER, BUYER, OrganisationKind.AUTHORITY))
    engine.must(OPERATOR, AddUser(BUYER, BUYER, Role.NETWORK))
    engine.must(OPERATOR, AppointBuyer(BUYER, BuyerLevel.TRANSMISSION))
    engine.must(OPERATOR, RegisterOrganisation(PROVIDER, PROVIDER))
    engine.must(OPERATOR, AddUser(PROVIDER, PROVIDER, Role.PARTICIPANT))
    engine.must(PROVIDER, ApplyAsProvider("Fleet", "100001", "An aggregator."))
    engine.must(OPERATOR, VetProvider(PROVIDER, True, "In order."))
    for start in range(0, meters, MOST_AT_ONCE):
        numbers = range(start, min(meters, start + MOST_AT_ONCE))
        sites = tuple(Site(mprn(n), 53_000_000 + n, -7_000_000, True) for n in numbers)
        engine.must(PROVIDER, RegisterSites(sites))
        engine.sequencer.commit()
    gate_at = engine.sequencer.tick() + MINUTE
    when = (EVENT_DAY, EVENT_DAY, time(18), time(19), gate_at)
    terms = FlexTerms(Direction.TURN_DOWN, meters, ContractProduct.INTRADAY, *when, notice_hours=0)
    engine.must(BUYER, CreateFlexAuction(terms))
    engine.must(PROVIDER, SubmitFlexBid("F1", meters, 50_000))
    engine.advance_to(gate_at)
    engine.must(BUYER, SendDispatch("F1", at(18), at(19)))
    engine.advance_to(at(19, 30))
    with closing(ReadingStore(readings_beside(engine.sequencer.log.where), writable=True)) as store:
        for start in range(0, meters, 2000):
            store.stage("fleet", _series(range(start, min(meters, start + 2000))))
        for command in intake.seal(store, "fleet", PROVIDER, ZONE):
            engine.must(WORKER, command)
    return at(0, 1, DAY)


def _series(numbers: range) -> Iterator[tuple[str, Series]]:
    random, first = np.random.default_rng(numbers.start), slot_of(FIRST_DAY, ZONE)
    powers = np.full((2, HALF_HOURS), ABSENT, np.int32)
    for number in numbers:
        powers[0] = random.integers(200, 2000, HALF_HOURS)
        powers[0, -2:] //= 4
        yield PROVIDER, Series.of(mprn(number), first, powers)


def write_file(path: Path, meters: int) -> int:
    start, random = datetime.combine(FIRST_DAY, time(0)), np.random.default_rng(1)
    stamps = [f"{start + timedelta(minutes=30 * n):%Y-%m-%d %H:%M}" for n in range(30 * 48)]
    with path.open("w") as file:
        file.write("site,start,import_kwh\n")
        for site in map(mprn, range(meters)):
            values = random.integers(100, 1000, len(stamps)).tolist()
            file.writelines(f"{site},{s},0.{v}\n" for s, v in zip(stamps, values, strict=True))
    return meters * len(stamps)


def _under(process_id: int) -> Iterator[Path]:
    for task in Path(f"/proc/{process_id}/task").glob("*/children"):
        for child in task.read_text().split():
            yield Path("/proc", child)
            yield from _under(int(child))


def usage(engine: int) -> dict[str, tuple[float, int]]:
    """The CPU seconds and peak megabytes of the engine and of its worker."""
    workers = (each for each in _under(engine) if b"\0worker\0" in (each / "cmdline").read_bytes())
    *_, worker = workers
    found = {}
    for name, process in {"engine": Path(f"/proc/{engine}"), "worker": worker}.items():
        ticks = sum(map(int, (process / "stat").read_text().rpartition(")")[2].split()[11:13]))
        peak = int((process / "status").read_text().partition("VmHWM:")[2].split()[0])
        found[name] = ticks / os.sysconf("SC_CLK_TCK"), peak // 1024
    return found


async def beside_orders(name: str, venue: served.Target, work: Awaitable[object]) -> float:
    """Each order is timed from when it was due."""
    load, seconds = served.messages(order_flow(120 * ORDERS_A_SECOND), tag=name), []

    async def order(party: str, body: bytes, due: float) -> None:
        served.acknowledged([await venue.ask(party, body)])
        seconds.append(perf_counter() - due)

    before, started = usage(venue.process_id), perf_counter()
    async with asyncio.TaskGroup() as group:
        working = asyncio.ensure_future(work)
        for number, message in enumerate(load):
            due = started + number / ORDERS_A_SECOND
            await asyncio.sleep(max(0, due - perf_counter()))
            if working.done():
                break
            group.create_task(order(*message, due))
        await working
        wall = perf_counter() - started
    used = (
        f"{who} {cpu - before[who][0]:.1f} s CPU and {peak} MB at most"
        for who, (cpu, peak) in usage(venue.process_id).items()
    )
    print(f"{name}: {wall:.1f} s, {', '.join(used)}")
    print(f"  {len(seconds):,} orders, ms:", percentiles(sorted(seconds)), flush=True)
    return wall


async def first_row(client: Client, view: str, **filters: object) -> dict:
    while not (found := (await client.view(view, **filters)).rows):  # noqa: ASYNC110
        await asyncio.sleep(0.2)
    return found[0]


async def settle(venue: served.Target, client: Client, meters: int) -> None:
    """The clock jumps, because `advance_clock` would hold orders back until the work was done."""
    os.kill(venue.process_id, signal.SIGUSR1)
    event = await first_row(client, "flex_activations", status="passed")
    assert (event["sites"], event["unresolved"]) == (meters, 0)
    await client.send(SettleCycle("flex", EVENT_DAY, scope="F1"))
    await first_row(client, "statements", organisation=PROVIDER)


async def import_file(path: Path, folder: Path) -> None:
    command = gatebook("import", "flex-readings", path, "--dir", folder, "--output", os.devnull)
    assert await (await asyncio.create_subprocess_exec(*map(str, command))).wait() == 0


async def measure(meters: int) -> None:
    with scratch() as folder:
        readings = write_file(folder / "meters.csv", meters // 40)
        async with (
            served.venue(folder, prepare=lambda engine: dispatch(engine, meters)) as venue,
            Client.connect(venue.directory.credentials(OPERATOR)) as client,
        ):
            await beside_orders("idle", venue, asyncio.sleep(3))
            await beside_orders("event", venue, settle(venue, client, meters))
            before = sum(getrusage(RUSAGE_CHILDREN)[:2])
            wall = await beside_orders("import", venue, import_file(folder / "meters.csv", folder))
            used = sum(getrusage(RUSAGE_CHILDREN)[:2]) - before
            rate = readings / wall
            print(f"  {readings:,} readings, {rate:,.0f} a second, sender {used:.1f} s CPU")
            print(f"The store has {(folder / 'readings.sqlite').stat().st_size / 1e6:,.0f} MB.")


if __name__ == "__main__":
    BUILD.mkdir(exist_ok=True)
    uvloop.run(measure(int(sys.argv[1]) if sys.argv[1:] else 100_000))
