"""The demo from beginning to end, and the tables that it ends with."""

import asyncio
from collections import Counter
from contextlib import closing
from datetime import time
from decimal import Decimal

from gatebook.adapters.client import instant
from gatebook.adapters.demo import Ending, Say
from gatebook.adapters.demo.dassa.cast import PARTICIPANTS, Cast, island
from gatebook.adapters.demo.dassa.day import DELIVERY, Day
from gatebook.adapters.demo.stage import Row, Stage, table_of
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.explanations import explanation_table
from gatebook.adapters.tables import Cell, Table
from gatebook.domain.calendar import ONE_DAY, local_instant
from gatebook.domain.dassa.rules import Pricing
from gatebook.domain.messages import Role
from gatebook.projections.database import sqlite_url
from gatebook.projections.queries import Views
from gatebook.replay.explain import explain
from gatebook.replay.explain.enquiry import Enquiry

STARTS_AT = local_instant(DELIVERY - ONE_DAY, time(9), "Europe/Dublin")
USERS = ("operator", PARTICIPANTS[0], "settlement", "auditor")

ROWS_SHOWN = 12


async def play(
    venue: VenueDirectory, say: Say, stay_open: bool, cast: Cast | None = None
) -> Ending:
    """With `stay_open`, it also runs a later auction, so that there are books to trade in."""
    cast = cast or island(Pricing.UNIFORM)
    async with Stage.set(venue, say, "%a %H:%M") as stage:
        day = Day(stage, cast)
        await day.register()
        auction = await day.auction(DELIVERY)
        await day.declare()
        busiest = await day.trade()
        first = cast.requirements[0] if cast.requirements else None
        service, period = (first.service, first.period) if first else (cast.rules.names[0], 1)
        if busiest:
            service, period = busiest["service"], busiest["period"]
        await day.lapse_and_dispatch(service, period)
        await stage.advance(instant(auction["ends_at"]))
        await day.settle()
        if stay_open:
            await day.auction(DELIVERY + 2 * ONE_DAY)
            await day.open_books(DELIVERY + 2 * ONE_DAY)

        auditor = stage.clients[Role.AUDITOR]
        last_seq = (await auditor.status()).seq
        product: Row = {"day": DELIVERY, "service": service, "period": period}
        prices = await auditor.view("results", seq=last_seq, day=DELIVERY, period=period)
        register = await auditor.view("register", **product)
        now = await auditor.view("positions", **product)
        then = await auditor.view("positions", as_of=instant(auction["publication_at"]), **product)

        settled = await asyncio.to_thread(_settlement, venue)

    held_then = {(row["unit"], row["quality"]): row["mw"] for row in then.rows}
    moved = [
        (row["unit"], Decimal(held_then.get((row["unit"], row["quality"]), 0)), Decimal(row["mw"]))
        for row in now.rows
    ]
    tables = [
        table_of("prices", "results", prices.rows, "period service quality zone mw price"),
        table_of(
            "register",
            "register",
            register.rows[-ROWS_SHOWN:],
            "known_at kind service period unit zone mw clearing_price trade trade_price",
        ),
        Table(
            "look_back",
            ["unit", "mw_at_publication", "mw_at_delivery"],
            [row for row in moved if row[1] != row[2]][:ROWS_SHOWN],
        ),
        *settled,
    ]
    facts: dict[str, Cell] = {
        "dir": str(venue.path),
        "day": str(DELIVERY),
        "shown": f"{service} in period {period}",
        "look_back_to": auction["publication_at"],
        "entries": last_seq,
    }
    return tables, facts


def _settlement(directory: VenueDirectory) -> list[Table]:
    """The statements, and the explanation of one payment."""
    with closing(Views(sqlite_url(directory.views))) as views:
        now = Enquiry(views, None, views.seq())
        rows = [each.cells for each in now.all("statements")]
        shown = "statement invoice organisation lines total currency status due_on missing"
        tables = [table_of("statements", "statements", rows, shown)]
        if line := _telling_line(now):
            tables.append(explanation_table(explain(views, line, None), "explained", links=False))
        return tables


def _telling_line(now: Enquiry) -> str | None:
    """A payment for volume that was bought from another participant, or else the first of all."""
    trades = now.all("trades", day=DELIVERY, recalled=False)
    # The product that traded least has the shortest story.
    counts = Counter((each["service"], each["period"]) for each in trades)
    trades.sort(key=lambda each: counts[each["service"], each["period"]])
    bought = [
        {"unit": each["buyer_unit"]} | {c: each[c] for c in ("period", "service", "quality")}
        for each in trades
        if each["buyer"] != each["seller"]
    ]
    for place in (*bought, {}):
        if line := now.first("statement_lines", day=DELIVERY, kind="confirmed", **place):
            return str(line["line"])
    return None
