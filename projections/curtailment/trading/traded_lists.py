"""The traded merit order list. Each half hour has its own, so it is worked out when asked for."""

from collections.abc import Iterable
from operator import attrgetter
from typing import Any

from sqlalchemy import Connection

from gatebook.domain.curtailment.trades import CurtailmentTrade, TradedHalfHour, TradeSide
from gatebook.domain.curtailment.trading.lists import ContractKind, MeritContract
from gatebook.domain.curtailment.trading.reordering import traded_list
from gatebook.domain.quantities import HALF_HOUR, Instant, Kw
from gatebook.projections.curtailment.trading.days import DAYS
from gatebook.projections.curtailment.trading.lists import HOSTS, MASTER
from gatebook.projections.curtailment.trading.trades import TRADES, VOLUMES
from gatebook.projections.history import SEQ, History, Row
from gatebook.projections.kinds import BOOLEAN
from gatebook.projections.projection import Projection
from gatebook.projections.views import Column, Expression, View, columns

projection = Projection()


class TradedEntry(Row):
    """A contract that a trade made has no place in the master list."""

    organisation: str
    at: Instant
    position: int
    contract: str
    resource: str
    kind: ContractKind
    volume_kw: Kw
    master_position: int | None
    trade: str | None


TRADED = History("curtailment_traded_list", TradedEntry)


def traded_list_at(connection: Connection, seq: int, at: int) -> list[TradedEntry]:
    """There is none until matching has ended, so the host never loads half of a result."""

    def known(history: History, *tests: Expression) -> Iterable[Any]:
        rows = history.table.select().where(history.true_then, *tests)
        return connection.execute(rows.order_by(*history.oldest_first), {SEQ.key: seq}).all()

    def at_the_time(history: History, *tests: Expression) -> Iterable[Any]:
        return known(history, history.c.starts_at <= at, history.c.ends_at > at, *tests)

    day = next(iter(at_the_time(DAYS, DAYS.c.trades.is_not(None))), None)
    if day is None:
        return []
    starts_at = at - (at - day.starts_at) % HALF_HOUR
    master = [
        MeritContract(row.contract, row.resource, ContractKind(row.kind), row.volume_kw)
        for row in sorted(known(MASTER, MASTER.c.day == day.day), key=attrgetter("position"))
    ]
    places = {each.id: place for place, each in enumerate(master, 1)}
    live = {row.trade: row.volume_kw for row in at_the_time(VOLUMES, VOLUMES.c.day == day.day)}
    trades = [
        _trade(row, TradedHalfHour(starts_at, live[row.trade]))
        for row in at_the_time(TRADES, TRADES.c.day == day.day)
        if row.trade in live
    ]
    return [
        TradedEntry(
            day.host,
            starts_at,
            place,
            each.id,
            each.resource,
            each.kind,
            each.volume_kw,
            places.get(each.id),
            each.trade or None,
        )
        for place, each in enumerate(traded_list(master, trades, starts_at), 1)
    ]


def _trade(row: Any, half_hour: TradedHalfHour) -> CurtailmentTrade:
    return CurtailmentTrade(
        row.trade,
        row.day,
        row.constraint,
        row.relief,
        TradeSide(row.buyer, row.buyer_resource, row.buyer_contract),
        TradeSide(row.seller, row.seller_resource, row.seller_contract),
        (half_hour,),
        row.availability_price_cents,
        row.utilisation_price_cents,
        row.baseline_kw,
    )


projection.shows(
    View(
        "curtailment_traded_list",
        "The traded merit order list of the half hour that holds the time `at`.",
        HOSTS,
        TRADED,
        [*columns(TRADED), Column("traded", BOOLEAN, TRADED.c.trade.is_not(None))],
        rows_at=traded_list_at,
    )
)
