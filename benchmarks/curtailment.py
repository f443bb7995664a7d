"""2,000 resources under 50 constraints for 48 half hours, matched and reordered.

Run it with `python -m benchmarks.curtailment [SEED [ORDERS_EACH]]`.
"""

import random
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec import json

from gatebook.adapters.nats.showing import showing
from gatebook.adapters.tuning import tame_collector
from gatebook.domain.curtailment.host import AppointHost
from gatebook.domain.curtailment.onboarding.eligibility import ResourceQualified
from gatebook.domain.curtailment.resources import Metering, Relief, Resource
from gatebook.domain.curtailment.rules import CurtailmentRules
from gatebook.domain.curtailment.trading.lists import (
    ConstraintWindow,
    ContractKind,
    LookAhead,
    MarketSide,
    MeritContract,
)
from gatebook.domain.curtailment.trading.orders import SubmitCurtailmentBid, SubmitCurtailmentOffer
from gatebook.domain.curtailment.trading.posting import PostLists
from gatebook.domain.curtailment.trading.reordering import traded_list
from gatebook.domain.curtailment.trading.verification import UpdateLookAheads
from gatebook.domain.messages import Command, Event, Role
from gatebook.domain.parties import OrganisationKind, User
from gatebook.domain.quantities import HALF_HOUR, HOUR
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, found
from gatebook.engine.local import LocalEngine
from gatebook.engine.log import Log
from gatebook.engine.work import inputs_for, perform

RESOURCES, CONSTRAINTS, OWNERS = 2_000, 50, 200
DAY = date(2027, 1, 12)
SPAN = CurtailmentRules().span(DAY, DAY)
HOST = "host"


def network(rng: random.Random) -> tuple[list[Resource], PostLists]:
    """Half are buyers. Each is under two constraints, whose sizes change every half hour."""
    resources, contracts = [], []
    members: list[list[str]] = [[] for _ in range(CONSTRAINTS)]
    for number in range(RESOURCES):
        name, kw = f"resource-{number:04}", rng.randint(10, 100) * 100
        owner = f"owner-{rng.randrange(OWNERS)}"
        resources.append(Resource(name, owner, kw, kw, kw, Metering.HALF_HOUR))
        buys = number < RESOURCES // 2
        kind = ContractKind.CURTAILABLE if buys else ContractKind.NON_CURTAILABLE
        contracts.append(MeritContract(f"contract-{number:04}", name, kind, kw))
        for each in rng.sample(members, 2):
            each.append(name)
    look_aheads = []
    for number, names in enumerate(members):
        windows = tuple(
            ConstraintWindow(starts_at, starts_at + HALF_HOUR, rng.randint(150, 300) * 1_000)
            for starts_at in range(SPAN.starts_at, SPAN.ends_at, HALF_HOUR)
        )
        look_aheads.append(LookAhead(f"point-{number}", Relief.LESS_EXPORT, windows, tuple(names)))
    return resources, PostLists(DAY, tuple(contracts), tuple(look_aheads))


def place_orders(engine: LocalEngine, rng: random.Random, orders_each: int) -> None:
    """Each resource that can trade covers the day with orders, for all that it can."""
    market = engine.state.curtailment
    lists = market.trading.days[DAY].lists
    length = len(lists.starts) // orders_each
    for resource, first in product(market.resources.values(), range(0, len(lists.starts), length)):
        if most_kw := max(lists.overall_maxima(resource)[first : first + length]):
            starts = lists.starts[first : first + length]
            terms = resource.id, starts[0], starts[-1] + HALF_HOUR, most_kw
            order: Command
            if lists.side_of(resource.id) is MarketSide.BUY:
                prices = rng.randint(500, 2_000), rng.randint(8_000, 20_000)
                order = SubmitCurtailmentBid(*terms, *prices)
            else:
                prices = rng.randint(0, 1_000), rng.randint(2_000, 12_000)
                order = SubmitCurtailmentOffer(*terms, *prices, most_kw)
            engine.must(resource.organisation, order)


def venue(log: Log, resources: list[Resource]) -> LocalEngine:
    """The questionnaires are not what is measured, so the resources skip them."""
    engine = found(log, "bench", SPAN.starts_at - 15 * HOUR, ["curtailment"])
    parties = [(HOST, OrganisationKind.AUTHORITY, Role.NETWORK)]
    parties += [
        (f"owner-{n}", OrganisationKind.PARTICIPANT, Role.PARTICIPANT) for n in range(OWNERS)
    ]
    for name, kind, role in parties:
        engine.must(OPERATOR, RegisterOrganisation(name, name, kind))
        engine.must(OPERATOR, AddUser(name, name, role))
    engine.must(OPERATOR, AppointHost(HOST))
    for each in resources:
        engine.sequencer.venue.apply(ResourceQualified(each.organisation, each.id, each))
    return engine


@contextmanager
def timed(what: str, engine: LocalEngine) -> Iterator[None]:
    """Also times each entry's deciding and applying."""
    venue, entries = engine.sequencer.venue, []
    execute = venue.execute

    def watched(sender: User, command: Command, events: list[Event]) -> None:
        began = time.process_time()
        execute(sender, command, events)
        entries.append(time.process_time() - began)

    venue.execute = watched  # type: ignore[method-assign]
    started, used = time.perf_counter(), time.process_time()
    yield
    engine.sequencer.commit()
    wall, processor = time.perf_counter() - started, time.process_time() - used
    venue.execute = execute  # type: ignore[method-assign]
    longest = f", {len(entries):,} entries, longest {max(entries) * 1e3:.0f} ms" if entries else ""
    print(f"{what}: {wall:.2f} s, CPU {processor:.2f} s{longest}", flush=True)


def measure(log: Log, seed: int = 1, orders_each: int = 1) -> None:
    rng = random.Random(seed)
    resources, posting = network(rng)
    engine = venue(log, resources)
    market = engine.state.curtailment
    with timed("Posting and announcing", engine):
        engine.must(HOST, posting)
        engine.sequencer.tick()
    with timed("Taking the orders", engine):
        place_orders(engine, rng, orders_each)
    listed = market.trading.days[DAY]
    with timed("Matched, checked, logged and reordered in an engine", engine):
        for _ in engine.sequencer.walk_to(listed.deadline_at):
            if job := next(engine.state.jobs(), None):
                waiting = job, inputs_for(engine.state, job)
            engine.work()
        rows = reorder(engine)
    with timed("Matched and reordered alone", engine):
        list(perform(*waiting, log.entries))
        reorder(engine)
    print(f"{len(market.trades):,} trades, and {rows:,} rows in the traded lists")
    with timed("Cancelling every trade", engine):
        engine.must(HOST, UpdateLookAheads(DAY, ()))
        engine.sequencer.tick()
    with timed("Writing every entry for the feeds", engine):
        shown = (seen for entry in log.entries() for _, _, seen in showing(entry)[1])
        largest = max(len(json.encode(each)) for each in shown)
    print(f"The largest event on a feed: {largest:,} bytes")


def reorder(engine: LocalEngine) -> int:
    market = engine.state.curtailment
    lists = market.trading.days[DAY].lists
    return sum(len(traded_list(lists.contracts, market.trades.values(), at)) for at in lists.starts)


if __name__ == "__main__":
    tame_collector()
    with TemporaryDirectory() as folder:
        log = Log(Path(folder) / "log.sqlite", writable=True)
        measure(log, *map(int, sys.argv[1:]))
