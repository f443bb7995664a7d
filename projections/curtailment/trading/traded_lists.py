"""The traded merit order list. Each half hour has its own, so it is worked out when asked for."""

from datetime import date
from typing import Any

from sqlalchemy import Connection, Select, select

from gatebook.domain.curtailment.trades import CurtailmentTrade, TradedHalfHour, TradeSide
from gatebook.domain.curtailment.trading.lists import HALF_HOUR, ContractKind, MeritContract
from gatebook.domain.curtailment.trading.reordering import traded_list
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.curtailment.trading.days import DAYS
from gatebook.projections.curtailment.trading.lists import HOSTS, MASTER
from gatebook.projections.curtailment.trading.trades import TRADES, VOLUMES
from gatebook.projections.history import SEQ, History, Row
from gatebook.projections.kinds import BOOLEAN
from gatebook.projections.projection import Projection
from gatebook.projections.views import Column, View, columns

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

    def known(rows: Select[*tuple[Any, ...]]) -> list[Any]:
        return list(connection.execute(rows, {SEQ.key: seq}))

    holds_it = (DAYS.c.starts_at <= at, DAYS.c.ends_at > at, DAYS.c.trades.is_not(None))
    days = known(DAYS.table.select().where(DAYS.true_then, *holds_it))
    if not days:
        return []
    day = days[0]
    starts_at = at - (at - day.starts_at) % HALF_HOUR
    posted = MASTER.table.select().where(MASTER.true_then, MASTER.c.day == day.day)
    master = [
        MeritContract(row.contract, row.resource, ContractKind(row.kind), row.volume_kw)
        for row in known(posted.order_by(MASTER.c.position))
    ]
    places = {each.id: place for place, each in enumerate(master, 1)}
    trades = [_trade(row, starts_at) for row in known(_standing(day.day, starts_at))]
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


def _standing(day: date, at: int) -> Select[*tuple[Any, ...]]:
    """The trades that have a volume at this time, in the order in which they were made."""
    return (
        select(TRADES.table, VOLUMES.c.volume_kw)
        .join_from(VOLUMES.table, TRADES.table, VOLUMES.c.trade == TRADES.c.trade)
        .where(TRADES.true_then, VOLUMES.true_then, VOLUMES.c.day == day)
        .where(VOLUMES.c.starts_at <= at, VOLUMES.c.ends_at > at)
        .order_by(*TRADES.oldest_first)
    )


def _trade(row: Any, starts_at: int) -> CurtailmentTrade:
    return CurtailmentTrade(
        row.trade,
        row.day,
        row.constraint,
        row.relief,
        TradeSide(row.buyer, row.buyer_resource, row.buyer_contract),
        TradeSide(row.seller, row.seller_resource, row.seller_contract),
        (TradedHalfHour(starts_at, row.volume_kw),),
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
