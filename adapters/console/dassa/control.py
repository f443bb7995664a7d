"""The operator's desk: how the auctions stand, and stepping into them or into trading."""

from collections import Counter
from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.dassa import delivery_days
from gatebook.adapters.console.dassa.rule_versions import in_force, versions
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.period_times import with_period_times
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import OVERSEERS
from gatebook.domain.quantities import HOUR

pages = Pages()

LIMITS = ("min_order_mw", "max_order_mw", "max_buyers", "max_density_mw")


@pages.page("/control", "Market control", OVERSEERS, menu="Operations")
def control(visit: Visit) -> Response[Any]:
    coming = [row | _progress(visit, row["day"]) for row in visit.rows("auctions", delivered=False)]
    day = delivery_days.chosen_day(visit, coming[0]["day"] if coming else "")
    auction = next(iter(visit.rows("auctions", day=day)), None)
    participants = visit.rows("organisations", kind="participant")
    return visit.show(
        "dassa/control.html",
        coming=coming,
        auction=auction,
        halts=visit.rows("halts", resumed_at=""),
        participants=[(row["organisation"], row["name"]) for row in participants],
        rules=in_force(versions(visit), day),
        in_an_hour=visit.local.field(visit.now + HOUR),
        **(_day(visit, auction) if auction else {}),
    )


def _progress(visit: Visit, day: str) -> Row:
    lots = visit.rows("clearings", day=day, limit=None)
    return {
        "required": bool(visit.rows("requirements", day=day, limit=1)),
        "bidders": len({row["unit"] for row in visit.rows("bids", day=day, step=1, limit=None)}),
        "lots": len(lots),
        "solved": Counter(lot["status"] for lot in lots),
        "shortfalls": len(visit.rows("shortfalls", day=day, limit=None)),
    }


def _day(visit: Visit, auction: Row) -> dict[str, Any]:
    def runs(view: str, columns: str) -> list[Row]:
        return delivery_days.runs(visit.rows(view, day=auction["day"], limit=None), columns)

    trades = listing(
        visit,
        "trades",
        "trade period service mw price buyer_unit seller_unit",
        where={"day": auction["day"], "recalled": False},
        search=True,
        newest_first=True,
        size=10,
    )
    limits = runs("trading_limits", " ".join(("service", *LIMITS)))
    return {
        "clocks": delivery_days.boundaries(visit, auction),
        "scarcities": runs("scarcities", "service reason"),
        "shortfalls": runs("shortfalls", "service zone quality required_mw mw"),
        "limits": [row for row in limits if any(row[name] is not None for name in LIMITS)],
        "trades": with_period_times(visit, trades),
    }


@pages.action("/control/scarcity", OPERATOR)
def declare_scarcity(visit: Visit) -> Done:
    given = visit.fields("day", "service", "reason")
    visit.send("dassa.declare_scarcity", periods=delivery_days.named_periods(visit), **given)
    return Done(f"{visit.field('service')} will be priced at its cap where it falls short.")


@pages.action("/control/abandon", OPERATOR)
def abandon_auction(visit: Visit) -> Done:
    day = delivery_days.parse_day(visit.field("day"))
    visit.send("dassa.abandon_auction", day=day, **visit.fields("cause", "reason"))
    return Done(f"The auction for {words.day(day)} is abandoned.")


@pages.action("/control/halt", OPERATOR)
def halt(visit: Visit) -> Done:
    visit.send("dassa.halt_trading", **visit.fields("reason", "day", "period", "service"))
    return Done("Trading is halted. Orders keep their places.")


@pages.action("/control/resume", OPERATOR)
def resume(visit: Visit) -> Done:
    visit.send("dassa.resume_trading", **visit.fields("day", "period", "service"))
    return Done("The halt is lifted, with any narrower ones within it.")


@pages.action("/control/limits", OPERATOR)
def set_limits(visit: Visit) -> Done:
    limits, periods = visit.fields(*LIMITS), delivery_days.named_periods(visit)
    given = visit.fields("day", "service")
    visit.send("dassa.set_trading_limits", periods=periods, limits=limits, **given)
    return Done("The limits are set." if limits else "The limits are lifted.")


@pages.action("/control/shortfall", OPERATOR)
def sell_shortfall(visit: Visit) -> Done:
    given = visit.fields("day", "period", "service", "quality", "mw", "condition")
    visit.send("dassa.sell_shortfall", order=f"shortfall-{visit.form_id}", **given)
    return Done(f"Offered {visit.field('mw')} MW of {visit.field('service')} at a price of zero.")


@pages.action("/control/recall", OPERATOR)
def recall_trade(visit: Visit) -> Done:
    visit.send("dassa.recall_trade", **visit.fields("trade", "reason"))
    return Done(f"Trade {visit.field('trade')} is recalled.")


@pages.action("/control/cancel", OPERATOR)
def cancel_orders(visit: Visit) -> Done:
    answer = visit.send("dassa.cancel_all", **visit.fields("organisation", "day", "service"))
    if answer.events or answer.truncated:
        return Done("The orders are cancelled.")
    return Done("No open order matched.")


@pages.action("/control/clock", OPERATOR)
def move_clock(visit: Visit) -> Done:
    to = visit.time_field("to")
    visit.send("advance_clock", to=to)
    return Done(f"It is now {visit.local.text(to)}.")
