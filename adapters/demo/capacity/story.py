"""The demo from beginning to end, and the tables that it ends with."""

from gatebook.adapters.demo import Ending, Say
from gatebook.adapters.demo.capacity import delivery, island, procurement
from gatebook.adapters.demo.capacity.island import AUCTION, GAS, SCARCE_DAY
from gatebook.adapters.demo.stage import Stage
from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.capacity.settlement.payments import CapacityLine

STARTS_AT = island.at("2026-07-01")
USERS = ("operator", GAS.owner, "regulator", "settlement", "auditor")

_TABLES = (
    ("awards", "capacity_auction_awards", "unit mw price new constrained_on"),
    ("trades", "capacity_trades", "trade origin unit traded_mw commissioned_mw price status"),
    ("statements", "statements", "statement invoice organisation lines total currency missing"),
    ("balance", "capacity_balance", "statement currency amount balance"),
)


async def play(venue: VenueDirectory, say: Say, stay_open: bool) -> Ending:
    """A visitor finds invoices to pay or dispute, and data that can still be corrected."""
    async with Stage.set(venue, say, "%Y-%m-%d") as stage:
        await procurement.announce(stage)
        await procurement.qualify(stage)
        await procurement.hold_auction(stage)
        await delivery.build(stage)
        await delivery.deliver(stage)

        tables = await stage.tables(*_TABLES)
        place = {"unit": GAS.unit, "day": SCARCE_DAY, "kind": CapacityLine.DIFFERENCE_CHARGE}
        charges = await stage.rows("statement_lines", **place, reason="undelivered")
        tables.append(await stage.explained(charges[0]["line"]))
        entries = await stage.last_seq()
    say(f"\nLook back with: gatebook show register --dir {venue.path} --as-of 2027-06-01T12:00Z")
    return tables, {"dir": str(venue.path), "auction": AUCTION, "entries": entries}
