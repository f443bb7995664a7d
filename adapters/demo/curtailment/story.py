"""The demo from beginning to end, and the tables that it ends with."""

from datetime import date

from gatebook.adapters.demo import Ending, Say
from gatebook.adapters.demo.curtailment import cast, delivery, trading
from gatebook.adapters.demo.stage import Stage, table_of
from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.quantities import TIME

STARTS_AT = cast.at("09:00", cast.DAY - ONE_DAY)
USERS = ("operator", cast.WIND.owner, cast.BATTERY.owner, cast.HOST)

_STILL_OPEN = date(2027, 2, 23)
_LISTED = "position contract resource kind mw master_position trade"
_TABLES = (
    (
        "orders",
        "curtailment_orders",
        "resource side mw availability_price utilisation_price status",
    ),
    (
        "trades",
        "curtailment_trades",
        "trade constraint buyer_resource seller_resource half_hours peak_mw status",
    ),
    (
        "reports",
        "curtailment_reports",
        "trade organisation side instructed_kwh delivered_kwh total completion",
    ),
    ("statements", "statements", "statement invoice organisation total paid currency"),
)


async def play(venue: VenueDirectory, say: Say, stay_open: bool) -> Ending:
    """A visitor finds invoices, and a day to bid for."""
    async with Stage.set(venue, say) as stage:
        await cast.join(stage)
        await trading.post(stage, cast.DAY)
        await trading.trade(stage)
        listed = await stage.rows("curtailment_traded_list", at=TIME.text(cast.at("11:00")))
        await trading.verify(stage)
        await delivery.dispatch(stage)
        await delivery.measure(stage)
        await delivery.review(stage)
        await delivery.bill(stage)

        tables = await stage.tables(*_TABLES)
        tables.insert(1, table_of("traded_list", "curtailment_traded_list", listed, _LISTED))
        line = (await stage.rows("statement_lines", organisation=cast.WIND.owner))[0]["line"]
        if stay_open:
            await trading.post(stage, _STILL_OPEN)
        entries = await stage.last_seq()
    say("\nThe traded list is that of 11:00, before verification.")
    say(f"Look closer with: gatebook explain {line} --dir {venue.path}")
    return tables, {"dir": str(venue.path), "entries": entries}
