"""What a unit plans to produce and can provide, and what it has been told to do."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.dassa.delivery_days import named_periods
from gatebook.adapters.console.dassa.focus import TRADERS, WATCHERS, Focus, in_words
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit

pages = Pages()


@pages.page("/declarations", "Declarations", WATCHERS, menu="Trading")
def declarations(visit: Visit) -> Response[Any]:
    focus = Focus(visit, "published")
    if not (focus.day and focus.unit):
        return visit.show("dassa/declarations.html", focus=focus)
    return visit.show(
        "dassa/declarations.html",
        focus=focus,
        notifications=visit.rows("notifications", day=focus.day, unit=focus.unit),
        availability=visit.rows("availability", day=focus.day, unit=focus.unit),
        recharges=visit.rows("recharges", unit=focus.unit, limit=1, descending=True),
        dispatches=listing(
            visit,
            "dispatches",
            "starts_at ends_at output_mw depletes issued_at withdrawn_at withdrawal_reason",
            where={"unit": focus.unit},
            labels={"depletes": "Empties its store", "withdrawal_reason": "Why withdrawn"},
            newest_first=True,
            size=10,
        ),
    )


@pages.action("/declarations/output", TRADERS)
def notify(visit: Visit) -> Done:
    periods = named_periods(visit)
    row = visit.fields("output_mw") | {"first_period": periods[0], "last_period": periods[-1]}
    visit.send("dassa.notify_output", notifications=[row], **visit.fields("unit", "day"))
    return Done(f"The output of {visit.field('unit')} is notified for {in_words(periods)}.")


@pages.action("/declarations/availability", TRADERS)
def declare(visit: Visit) -> Done:
    periods = named_periods(visit)
    row = visit.fields("service", "mw") | {"first_period": periods[0], "last_period": periods[-1]}
    visit.send("dassa.declare_availability", availability=[row], **visit.fields("unit", "day"))
    return Done(f"The availability of {visit.field('unit')} is declared for {in_words(periods)}.")


@pages.action("/declarations/recharge", TRADERS)
def recharge(visit: Visit) -> Done:
    visit.send("dassa.record_recharge", unit=visit.field("unit"), at=visit.time_field("at"))
    return Done(f"{visit.field('unit')} is recorded as recharged.")
