"""STAR's kinds of sheet."""

from typing import Any

from gatebook.adapters.sheets.kinds import Importable, SheetKind
from gatebook.adapters.sheets.star import auction, plans
from gatebook.domain.star.products import Segment
from gatebook.domain.star.submissions import SaveOffers


def _demand(name: str, segment: Segment) -> SheetKind[Any]:
    return SheetKind(
        auction.demand_layout(segment)._replace(name=name),
        lambda s, c: auction.read_demand(s, c.reading, segment),
        what_if="clear star",
    )


KINDS: tuple[SheetKind[Any], ...] = (
    Importable(
        plans.OFFERS,
        lambda s, c: plans.read_sheet(s, c.reading),
        SaveOffers.roles,
        lambda client, sheet, choices: plans.plan_offers(client, sheet),
        what_if="clear star",
    ),
    _demand("star-demand", Segment.R3),
    SheetKind(
        auction.offers_layout("star-fcr-offers", [auction.SUPPLIER], Segment.FCR_R2),
        lambda s, c: auction.read_offers(s, c.reading),
        what_if="clear star",
    ),
    _demand("star-fcr-demand", Segment.FCR_R2),
)
