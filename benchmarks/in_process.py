"""`book`, `durable` and `replay`: the engine in one process, and its peers.

Each function returns its seconds, and what was filled or what was left open.
Commands are made before the clock starts, on both sides.
"""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from time import perf_counter

from benchmarks.flow import BUYERS, DAY, PERIOD, SELLERS, Action, new_venue, submissions
from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.dassa.order_entry import cancel_order, check_cancellation, enter_order
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import Command, Event
from gatebook.domain.parties import User
from gatebook.engine.sequencer import Sequencer
from gatebook.engine.snapshots import restore

COMMANDS_A_COMMIT = 512

Fill = tuple[int, int, int, int]
"""The buy order, the sell order, the price in cents and the MW."""
Run = tuple[float, object]


def our_book(flow: list[Action], folder: Path) -> Run:
    """The engine's own deciders and appliers, from after the checks on an order. No log is kept."""
    engine = new_venue(folder)
    dassa = engine.state.dassa
    product, units = dassa.product(DAY, PERIOD, "POR", ""), engine.state.core.parties.units
    work = [(user, command, units[user.id].zone) for user, _, command in submissions(engine, flow)]
    events: list[Event] = []
    started = perf_counter()
    for user, command, zone in work:
        if type(command) is PlaceOrder:
            enter_order(dassa, command, user, (product, zone), events)
        else:
            cancel_order(dassa, command, user, check_cancellation(dassa, command, user), events)
    seconds = perf_counter() - started
    engine.sequencer.log.close()
    return seconds, fills_in(events)


def fills_in(events: Iterable[Event]) -> list[Fill]:
    return [
        (int(e.buyer.order[1:]), int(e.seller.order[1:]), e.price_cents, e.volume_kw // 1000)
        for e in events
        if isinstance(e, Traded)
    ]


def liquibook_book(flow: list[Action], listening: bool = True) -> Run:
    """Its listener hears each event, and keeps the fills. Without one, it tells Python nothing."""
    import liquibook

    class Listener(liquibook.OrderListener):
        def on_fill(self, order, matched, volume, price):
            heard.append((order, matched, price, volume))

        def on_accept(self, *_):
            """Only fills are compared."""

        on_cancel = on_cancel_reject = on_reject = on_accept

    flags = {"GTC": 0, "IOC": liquibook.oc_immediate_or_cancel, "FOK": liquibook.oc_fill_or_kill}
    heard, orders, book, listener = [], {}, liquibook.DepthOrderBook(), Listener()
    if listening:
        book.set_order_listener(listener)
    started = perf_counter()
    for number, _, buying, price, volume, condition in flow:
        if condition:
            flag = flags[condition]
            orders[number] = order = liquibook.SimpleOrder(buying, price, volume, 0, flag)
            book.add(order, flag)
        else:
            book.cancel(orders[number])
    seconds = perf_counter() - started
    ids = {order.order_id_: number for number, order in orders.items()}
    pairs = (((a, b) if a.is_buy() else (b, a), terms) for a, b, *terms in heard)
    return seconds, [(ids[buy.order_id_], ids[sell.order_id_], *t) for (buy, sell), t in pairs]


def drive(sequencer: Sequencer, work: Iterable[tuple[User, str, Command]]) -> float:
    """Submits commands, with a synced commit for every 512, and returns the seconds."""
    pending, submit = iter(work), sequencer.submit
    started = perf_counter()
    while batch := list(islice(pending, COMMANDS_A_COMMIT)):
        for sender, command_id, command in batch:
            submit(sender, command_id, command)
        sequencer.commit()
    return perf_counter() - started


def our_durable(flow: list[Action], folder: Path) -> Run:
    engine = new_venue(folder)
    with engine.sequencer.log as log:
        seconds = drive(engine.sequencer, list(submissions(engine, flow)))
        entries = list(log.entries())
    assert not any(entry.refusal for entry in entries)
    return seconds, fills_in(event for entry in entries for event in entry.events)


def peer_durable(flow: list[Action], folder: Path) -> Run:
    from matching_engine import CancelOrder, NewOrder, Side, TimeInForce
    from matching_engine.events import Trade
    from matching_engine.journal import Journal
    from matching_engine.sequencer import Sequencer

    accounts = {party: number for number, party in enumerate(SELLERS + BUYERS, 1)}
    commands = [
        NewOrder(
            a.order,
            accounts[a.party],
            Side.BUY if a.buying else Side.SELL,
            a.price_cents,
            a.volume_mw,
            tif=TimeInForce(a.condition.lower()),
        )
        if a.condition
        else CancelOrder(a.order, accounts[a.party])
        for a in flow
    ]
    journal = Journal(folder)
    engine, _ = journal.recover()
    journal.open(1)
    stamp, events = Sequencer().stamp, []
    started = perf_counter()
    for first in range(0, len(commands), COMMANDS_A_COMMIT):
        batch = list(map(stamp, commands[first : first + COMMANDS_A_COMMIT]))
        for stamped in batch:
            journal.append(stamped)
        journal.sync()
        for stamped in batch:
            events += engine.process(stamped)
    seconds = perf_counter() - started
    journal.close()
    trades = [event for event in events if isinstance(event, Trade)]
    pairs = ((t, (t.taker_order_id, t.maker_order_id)) for t in trades)
    return seconds, [
        (*(p if t.taker_side is Side.BUY else p[::-1]), t.price, t.qty) for t, p in pairs
    ]


def our_replay(folder: Path) -> Run:
    """Takes the folder that `our_durable` filled."""
    started = perf_counter()
    with VenueDirectory(folder).open_log() as log:
        replica = restore(log)
    return perf_counter() - started, sum(map(len, replica.venue.state.dassa.orders.values()))


def peer_replay(folder: Path) -> Run:
    from matching_engine.journal import Journal

    started = perf_counter()
    engine, _ = Journal(folder).recover()
    return perf_counter() - started, len(engine.book)
