"""A unit's sealed bids for a day: entering, changing and withdrawing them."""

from itertools import groupby
from typing import Any

from litestar import Response

from gatebook.adapters.console.dassa.delivery_days import named_periods, runs
from gatebook.adapters.console.dassa.focus import TRADERS, WATCHERS, Focus, in_words
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.dassa.bids import NO_BIDS
from gatebook.domain.refusals import Ground

pages = Pages()

BAD_STEPS = Ground("bad_steps", "{problem}.")

MOST_STEPS_ON_A_FORM = 30


@pages.page("/bids", "Bids", WATCHERS, menu="Trading")
def bids(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "bidding")
    if not (focus.day and focus.unit):
        return visit.show("dassa/bids.html", focus=focus)
    standing = _standing(visit.rows("bids", day=focus.day, unit=focus.unit, limit=None))
    copied = (bid for number, bid in enumerate(standing) if str(number) == visit.query.get("copy"))
    return visit.show(
        "dassa/bids.html",
        focus=focus,
        standing=standing,
        copied=next(copied, None),
        most_steps=min(int(focus.rules.settings["max_steps"]), MOST_STEPS_ON_A_FORM),
    )


def _standing(steps: list[Row]) -> list[Row]:
    """A row for each run of periods that have the same bid."""
    whole = []
    for _, grouped in groupby(steps, lambda row: (row["period"], row["service"], row["quality"])):
        rows = list(grouped)
        curve = tuple((row["price"], row["up_to_mw"], row["divisible"]) for row in rows)
        whole.append(rows[0] | {"steps": curve})
    joined = runs(whole, "service quality steps cap_mw")
    return sorted(joined, key=lambda bid: (bid["service"], bid["quality"], bid["first"]))


@pages.action("/bids/enter", TRADERS)
def enter(visit: Visit) -> Done:
    periods, unit, service = named_periods(visit), visit.field("unit"), visit.field("service")
    qualified = visit.rows("qualifications", unit=unit, service=service)
    quality = visit.field("quality") or next((row["quality"] for row in qualified), "")
    bid = {"service": service, "quality": quality, "steps": _steps(visit), **visit.fields("cap_mw")}
    day = visit.field("day")
    visit.send("dassa.submit_bids", day=day, unit=unit, bids=[bid | {"period": p} for p in periods])
    message = f"The bid of {unit} for {service} stands in {in_words(periods)}."
    return Done(message, visit.url("/bids", day=day, unit=unit))


def _steps(visit: Visit) -> list[Row]:
    steps: list[Row] = []
    zero_volume = bool(visit.field("zero_volume"))
    for number in range(1, MOST_STEPS_ON_A_FORM + 1):
        price, mw = visit.field(f"price_{number}"), visit.field(f"mw_{number}")
        if not (price or mw):
            continue
        if zero_volume and (steps or mw.strip("0.")):
            raise BAD_STEPS(problem="A zero-volume bid has one price and no volume")
        if not (price and (mw or zero_volume)):
            raise BAD_STEPS(problem=f"Step {number} needs both a price and a volume")
        divisible = not visit.field(f"whole_{number}")
        steps.append({"price": price, "up_to_mw": mw or "0", "divisible": divisible})
    if not steps:
        raise BAD_STEPS(problem="A bid needs at least one step with a price")
    return steps


@pages.action("/bids/withdraw", TRADERS)
def withdraw(visit: Visit) -> Done:
    periods, unit, day = named_periods(visit), visit.field("unit"), visit.field("day")
    which = {"day": day, "unit": unit, **visit.fields("service")}
    standing = {row["period"] for row in visit.rows("bids", limit=None, step=1, **which)}
    chosen = sorted(standing.intersection(periods))
    if not chosen:
        raise NO_BIDS(unit=unit, day=day)
    # One command for the whole day cannot be cut short by the gate.
    for period in [None] if len(chosen) == len(standing) else chosen:
        visit.send("dassa.withdraw_bids", period=period, **which)
    service = visit.field("service") or "every service"
    message = f"The bids of {unit} for {service} are withdrawn in {in_words(chosen)}."
    return Done(message, visit.url("/bids", day=day, unit=unit))
