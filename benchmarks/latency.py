"""Latency at a fixed rate, timed from when each order was due: `python -m benchmarks.latency`."""

import asyncio
import os
import signal
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random
from statistics import median
from time import perf_counter
from typing import NamedTuple

import uvloop

from benchmarks import served
from benchmarks.__main__ import REQUESTS_OPEN, scratch
from benchmarks.flow import DAY, EVERY_BOOK, ONE_BOOK, SELLERS, Action, command_for, order_flow
from gatebook.adapters.children import gatebook, run_once
from gatebook.adapters.tuning import tame_collector
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.lots import Bid, Requirement, Step
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.parties import Technology
from gatebook.domain.shared.units import RegisterUnit
from gatebook.engine.founding import OPERATOR
from gatebook.engine.local import LocalEngine

RATE = 2000
SECONDS = 8
BURST = 60_000
EVENT_AFTER_SECONDS = 1
EARLY_BOOK = ("POR", 1)


class Scenario(NamedTuple):
    prepare: Callable[[LocalEngine], int | None]
    """Returns the instant for the clock to jump to."""
    snapshot: bool = False
    burst: bool = False


def next_auction(engine: LocalEngine) -> int:
    """150 units bid five steps for each of 336 lots."""
    random, day = Random(1), DAY + ONE_DAY
    for number in range(150):
        unit, owner = f"unit-{number}", SELLERS[number % len(SELLERS)]
        zone = "NI" if number % 4 == 0 else "IE"
        engine.must(OPERATOR, RegisterUnit(unit, owner, zone, Technology.STORAGE, 100_000))
        for service in Rules().services:
            engine.must(OPERATOR, QualifyUnit(unit, service.name, 100_000))
        bids = []
        for slot in EVERY_BOOK:
            prices = sorted(random.randint(100, 3000) for _ in range(5))
            steps = (Step(p, 4000 * n, random.random() > 0.3) for n, p in enumerate(prices, 1))
            bids.append(Bid(*slot, tuple(steps)))
        engine.must(owner, SubmitBids(day, unit, tuple(bids)))
    needs = ((1_001_000, ""), (301_000, "NI"))
    rows = (Requirement(*slot, kw, zone) for slot in EVERY_BOOK for kw, zone in needs)
    engine.must(OPERATOR, SetRequirements(day, tuple(rows)))
    return engine.state.dassa.days[day].gate_at


def cleared_auction(engine: LocalEngine) -> int:
    """The same auction, with every lot cleared and only its publication to come."""
    next_auction(engine)
    publication_at = engine.state.dassa.days[DAY + ONE_DAY].publication_at
    engine.advance_to(publication_at - 1)
    return publication_at


def full_book(engine: LocalEngine) -> int:
    for number in range(10_000):
        action = Action(
            number, SELLERS[number % len(SELLERS)], False, 1000 + number % 100, 1, "GTC"
        )
        engine.must(action.party, command_for(action, EARLY_BOOK, tag="early"))
    return engine.state.dassa.days[DAY].periods[EARLY_BOOK[1]].trading_closes_at


SCENARIOS = {
    "steady": Scenario(lambda engine: None),
    f"after a burst of {BURST:,}": Scenario(lambda engine: None, burst=True),
    "an auction clears": Scenario(next_auction),
    "336 lots are published": Scenario(cleared_auction),
    "a snapshot is taken": Scenario(lambda engine: full_book(engine) and None, snapshot=True),
    "a gate expires 10,000 orders": Scenario(full_book),
}


class Timing(NamedTuple):
    seconds: list[float]
    cores: Counter[str]
    """How much of a core each process used."""


async def offer(target: served.Target, load: list[served.Message], rate: float) -> Timing:
    """Sends each order when it is due, whether or not earlier ones have been answered."""
    seconds: list[float] = []

    async def send(party: str, body: bytes, due: float) -> None:
        reply = await target.ask(party, body)
        seconds.append(perf_counter() - due)
        assert b'"seq":null' not in reply[:200]

    tame_collector()
    before = served.processor_seconds()
    async with asyncio.TaskGroup() as group:
        started = perf_counter()
        for number, (party, body) in enumerate(load):
            due = started + number / rate
            if (early := due - perf_counter()) > 0:
                await asyncio.sleep(max(early, 0.001))
            group.create_task(send(party, body, due))
    elapsed, used = perf_counter() - started, served.processor_seconds() - before
    return Timing(sorted(seconds), Counter({name: used[name] / elapsed for name in used}))


async def prime(target: served.Target, rate: float, burst: bool) -> list[served.Message]:
    """Sends any burst as `stream` does, and returns the orders that follow it in the flow."""
    first = BURST if burst else 0
    load = served.messages(order_flow(first + int(rate * SECONDS)))
    await served.flood(target, load[:first], REQUESTS_OPEN)
    return load[first:]


async def measure(scenario: Scenario, rate: float) -> Timing:
    with scratch() as folder:
        async with served.venue(folder, [*ONE_BOOK, EARLY_BOOK], scenario.prepare) as venue:

            async def disturb() -> None:
                await asyncio.sleep(EVENT_AFTER_SECONDS)
                if scenario.snapshot:
                    assert await run_once(gatebook("snapshot", "--dir", folder)) == 0
                elif venue.jumps:
                    os.kill(venue.process_id, signal.SIGUSR1)

            load = await prime(venue, rate, scenario.burst)
            return (await asyncio.gather(offer(venue, load, rate), disturb()))[0]


async def measure_echo(rate: float, *, synced: bool, burst: bool = False) -> Timing:
    """What the machine, NATS, the sender's own process and perhaps the disk add, with no engine."""
    with scratch() as folder:
        async with served.echo(*[folder / "echo.sqlite"] * synced) as echo:
            return await offer(echo, await prime(echo, rate, burst), rate)


def percentiles(*rounds: list[float]) -> str:
    """Takes sorted seconds, and gives milliseconds. Each figure is the median of the rounds."""
    return "".join(
        f"p{p:g} {1000 * median(each[int(len(each) * p / 100)] for each in rounds):6.1f}   "
        for p in (50, 99, 99.9)
    )


def show(name: str, rounds: list[Timing]) -> None:
    cores = {each: median(timing.cores[each] for timing in rounds) for each in rounds[0].cores}
    used = ", ".join(f"{each} {share:.2f}" for each, share in cores.items() if share >= 0.01)
    print(f"{name:<34}", percentiles(*(each.seconds for each in rounds)), f"cores: {used}")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("rate", nargs="?", type=float, default=RATE, help="orders a second")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the cases with this in their name")
    options = parser.parse_args()
    rate = options.rate
    cases = {
        "a bare echo": partial(measure_echo, synced=False),
        "an echo that syncs": partial(measure_echo, synced=True),
        "an echo that syncs, after a burst": partial(measure_echo, synced=True, burst=True),
        **{name: partial(measure, scenario) for name, scenario in SCENARIOS.items()},
    }
    cases = {name: case for name, case in cases.items() if options.only in name}
    print(f"{rate:,.0f} orders a second for {SECONDS} s. Milliseconds:", flush=True)
    rounds = [[uvloop.run(case(rate)) for case in cases.values()] for _ in range(options.rounds)]
    for name, *timings in zip(cases, *rounds, strict=True):
        show(name, timings)


if __name__ == "__main__":
    main()
