"""Which markets the venue holds, and opening a further one."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.visit import NOT_FOUND, Visit
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import DefineZone
from gatebook.domain.venue import MARKETS

pages = Pages()

MARKET_ALREADY_OPEN = Ground("market_already_open", "The market {market} is open already.")


@pages.page("/markets", "Markets", OPERATOR, menu="Operations")
def markets(visit: Visit) -> Response[Any]:
    return visit.show("shared/markets.html", markets=MARKETS)


@pages.action("/markets/open", OPERATOR)
def open_market(visit: Visit) -> Done:
    name, backend = visit.field("market"), visit.backend
    if name not in MARKETS:
        raise NOT_FOUND(what="such market")
    # The preset must never replace the rules of a market that is open.
    if name in backend.wait(backend.client(visit.user).status()).markets:
        raise MARKET_ALREADY_OPEN(market=name)
    visit.read_afresh()
    zones = {row["zone"] for row in visit.rows("zones")}
    for command in MARKETS[name].opening:
        if not (isinstance(command, DefineZone) and command.zone in zones):
            visit.send_command(command)
    backend.wait(backend.refresh_status())
    return Done(f"{MARKETS[name].title} is open, on its preset rules.")
