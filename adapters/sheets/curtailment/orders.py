"""The sheet of bids and offers for one constraint and half hour."""

from gatebook.adapters.files.columns import NAME, POWER, PRICE, Column, Layout, choice
from gatebook.adapters.files.sheets import whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.curtailment.trading.book import CurtailmentOrder
from gatebook.domain.curtailment.trading.lists import MarketSide
from gatebook.domain.quantities import HALF_HOUR, MW
from gatebook.domain.shared.units import VOLUME_NOT_POSITIVE

PRICES = ("availability_price", "utilisation_price")
_SIDES = {"buy": MarketSide.BUY, "sell": MarketSide.SELL}
_SIDES |= {"bid": MarketSide.BUY, "offer": MarketSide.SELL}


ORDERS = Layout(
    "orders",
    (
        Column("side", choice(_SIDES)),
        Column("resource", NAME),
        Column("mw", POWER),
        *(Column(name, PRICE) for name in PRICES),
    ),
)


def read_orders(source: Source, options: ReadingOptions) -> list[CurtailmentOrder]:
    """Each resource is its own owner."""
    with whole_sheet(source, ORDERS, options, Spellings("resource")) as sheet:
        for row in sheet.rows:
            if row["mw"] <= 0:
                sheet.refuse(row.number, "mw", VOLUME_NOT_POSITIVE(mw=MW.text(row["mw"])))
            for name in PRICES:
                if row[name] < 0:
                    sheet.refuse(row.number, name, "A price must be 0 or more.")
    return [
        CurtailmentOrder(
            str(row.number),
            row["resource"],
            f"{row['side']} {row['resource']}",
            row["side"],
            0,
            HALF_HOUR,
            row["mw"],
            row["availability_price"],
            row["utilisation_price"],
        )
        for row in sheet.rows
    ]
