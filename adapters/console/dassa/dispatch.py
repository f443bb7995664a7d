"""The operator's instructions to units."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.quantities import HOUR, MINUTE

pages = Pages()

_LABELS = {"starts_at": "From", "ends_at": "Until", "depletes": "Runs it down"}


@pages.page("/dispatch", "Dispatch", OVERSEERS, menu="Operations")
def dispatch(visit: Visit) -> Response[Any]:
    columns = "instruction unit starts_at ends_at output_mw"
    next_minute = visit.now - visit.now % MINUTE + MINUTE
    return visit.show(
        "dassa/dispatch.html",
        standing=listing(
            visit,
            "dispatches",
            f"{columns} issued_at depletes",
            where={"withdrawn_at": ""},
            search=True,
            newest_first=True,
            labels=_LABELS,
        ),
        withdrawn=listing(
            visit,
            "dispatches",
            f"{columns} withdrawn_at withdrawal_reason",
            where={"withdrawn_seq": "1.."},
            newest_first=True,
            labels=_LABELS | {"withdrawal_reason": "Reason"},
            name="withdrawn",
            size=10,
        ),
        units=[row["unit"] for row in visit.rows("units", limit=None)],
        starts=visit.local.field(next_minute),
        ends=visit.local.field(next_minute + HOUR),
    )


@pages.action("/dispatch/give", (Role.OPERATOR,))
def give(visit: Visit) -> Done:
    times = {name: visit.time_field(name) for name in ("starts_at", "ends_at", "issued_at")}
    visit.send("dassa.dispatch", **times, **visit.fields("unit", "output_mw", "depletes"))
    return Done(f"{visit.field('unit')} is instructed to hold {visit.field('output_mw')} MW.")


@pages.action("/dispatch/withdraw", (Role.OPERATOR,))
def withdraw(visit: Visit) -> Done:
    visit.send("dassa.withdraw_instruction", **visit.fields("instruction", "reason"))
    return Done(f"Instruction {visit.field('instruction')} is withdrawn.")
