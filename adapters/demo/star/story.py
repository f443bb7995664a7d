"""The demo from beginning to end, and the tables that it ends with."""

from gatebook.adapters.demo import Ending, Say
from gatebook.adapters.demo.stage import Stage, table_of
from gatebook.adapters.demo.star import auctions, suppliers
from gatebook.adapters.demo.star.suppliers import GHENT, LIEGE, MONTH, NAMUR, WEEK, at
from gatebook.adapters.directory import VenueDirectory

STARTS_AT = at("2027-01-13 09:00")
USERS = ("operator", GHENT)

_STILL_OPEN = "R3-2027-04"
_TABLES: tuple[tuple[str, str, dict[str, str], str], ...] = (
    ("awards", "star_awards", {}, "award auction organisation offer product tariff mw price"),
    ("results", "star_results", {"tariff": "P"}, "auction product tariff mw price"),
    ("indicators", "star_offers", {"status": "accepted"}, "auction organisation offer indicator"),
    ("statements", "statements", {}, "statement invoice organisation lines total currency"),
)


async def play(venue: VenueDirectory, say: Say, stay_open: bool) -> Ending:
    """A visitor finds invoices, and an open auction in which one set has a gap."""
    async with Stage.set(venue, say, "%Y-%m-%d %H:%M UTC") as stage:
        await auctions.prepare(stage)
        await auctions.hold_month(stage)
        await auctions.hold_week(stage)
        await stage.advance(at("2027-03-08 09:00"))
        stage.tell("February is settled. The other auctions on the calendar had no offers.")

        tables = [
            table_of(name, view, await stage.rows(view, **filters), shown)
            for name, view, filters, shown in _TABLES
        ]
        lines = await stage.rows("statement_lines", organisation=NAMUR, service="R3_STANDARD")
        tables.append(await stage.explained(lines[0]["line"]))
        if stay_open:
            await auctions.offer(stage, _STILL_OPEN, suppliers.MONTHLY)
            stage.tell(f"{_STILL_OPEN} is open, and the offers of {LIEGE} have a gap again.")
        entries = await stage.last_seq()
    say(f"\nLook closer with: gatebook explain A1 --dir {venue.path}")
    return tables, {"dir": str(venue.path), "week": WEEK, "month": MONTH, "entries": entries}
