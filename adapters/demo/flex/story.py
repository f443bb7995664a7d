"""The demo from beginning to end, and the tables that it ends with."""

from gatebook.adapters.demo import Ending, Say
from gatebook.adapters.demo.flex import auctions, delivery
from gatebook.adapters.demo.flex.homes import DSO, SHANNON, TSO, at
from gatebook.adapters.demo.stage import Stage
from gatebook.adapters.directory import VenueDirectory

STARTS_AT = at("2027-01-11 09:00")
USERS = ("operator", SHANNON, DSO, TSO)

_TABLES = (
    ("bids", "flex_bid_outcomes", "auction provider mw price status accepted_mw paid_price"),
    (
        "activations",
        "flex_activations",
        "activation auction organisation day sites baseline_kwh metered_kwh delivered_kwh status",
    ),
    ("statements", "statements", "statement invoice organisation lines total currency"),
)


async def play(venue: VenueDirectory, say: Say, stay_open: bool) -> Ending:
    """A visitor finds invoices, and an auction to bid in."""
    async with Stage.set(venue, say) as stage:
        await auctions.register(stage)
        await auctions.hold(stage)
        await delivery.activate(stage)
        await delivery.measure(stage)
        await stage.advance(at("2027-02-04 09:00"))
        stage.tell("January is invoiced, one auction at a time.")

        tables = await stage.tables(*_TABLES)
        line = (await stage.rows("statement_lines", organisation=SHANNON))[0]["line"]
        if stay_open:
            await auctions.leave_one_open(stage)
        entries = await stage.last_seq()
    say(f"\nLook closer with: gatebook explain {line} --dir {venue.path}")
    return tables, {"dir": str(venue.path), "entries": entries}
