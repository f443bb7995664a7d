"""What a trader sees of one book: its depth, and the room that a unit has to trade in it."""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from gatebook.adapters.console.dassa.focus import TRADERS, Focus
from gatebook.adapters.console.visit import Row

LEVELS_A_SIDE = 12


class Room(NamedTuple):
    """In MW. The operator's limits and the zones' requirements can allow less."""

    held: Decimal
    lapsed: Decimal
    may_sell: Decimal
    may_buy: Decimal


def depth(focus: Focus, side: str) -> list[Row]:
    """Best first. Each level gains `own_mw`, and `through_mw`, which adds the better levels."""
    visit = focus.visit
    book: Row = focus.product | {"period": focus.period, "side": side}
    own: Counter[Decimal] = Counter()
    if visit.user.role in TRADERS:
        for order in visit.rows("orders", status="open", limit=None, **book):
            own[order["price"]] += order["open_mw"]
    levels = visit.rows("book", limit=LEVELS_A_SIDE, **book)
    through_mw, reachable = Decimal(0), True
    for level in levels:
        # An order is cancelled when it meets its organisation's own, so it gets no further.
        reachable = reachable and not own[level["price"]]
        through_mw += level["mw"]
        level |= {"own_mw": own[level["price"]], "through_mw": through_mw if reachable else 0}
    return levels


def room(focus: Focus) -> Room:
    slot: Row = {"day": focus.day, "period": focus.period, "unit": focus.unit}
    positions = focus.visit.rows("positions", **slot)
    orders = focus.visit.rows("orders", status="open", limit=None, **slot)

    def here(rows: list[Row]) -> list[Row]:
        return [row for row in rows if focus.product.items() <= row.items()]

    def drawing_on(service: str, rows: list[Row]) -> list[Row]:
        return [row for row in rows if service in _covered(focus, row["service"], "")]

    held, lapsed = _sum(here(positions), "mw"), _sum(here(positions), "lapsed_mw")
    selling = _sum((row for row in here(orders) if row["side"] == "sell"), "open_mw")
    buys = [row for row in orders if row["side"] == "buy"]
    may_buy = min(
        _qualified_mw(focus, service, quality)
        - _sum(drawing_on(service, positions), "mw")
        - _sum(drawing_on(service, buys), "open_mw")
        for service, quality in _covered(focus, focus.service, focus.quality).items()
    )
    return Room(held, lapsed, held - lapsed - selling, max(may_buy, Decimal(0)))


def _covered(focus: Focus, name: str, quality: str) -> dict[str, str]:
    return focus.rules.bundles.get(name) or {name: quality}


def _qualified_mw(focus: Focus, service: str, quality: str) -> Decimal:
    own, levels = focus.qualifications.get(service), focus.rules.qualities.get(service)
    if own is None:
        return Decimal(0)
    ranks = {name: rank for rank, name in enumerate(levels or ())}
    spare = ranks.get(own["quality"], 0) - ranks.get(quality, 0)
    good_enough = spare == 0 or (spare > 0 and focus.rules.settings["substitution"] != "identical")
    return Decimal(own["usable_mw"] if good_enough else 0)


def _sum(rows: Iterable[Row], column: str) -> Decimal:
    return sum((row[column] for row in rows), Decimal(0))
