"""A sheet of capacity offers, sent to the primary auction that is taking them."""

from collections.abc import Sequence

from gatebook.adapters.client import Client
from gatebook.adapters.files.columns import Layout
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.capacity.auction import CAPACITY_OFFERS, SheetOffer
from gatebook.adapters.sheets.plans import Plan, Planned
from gatebook.domain.capacity.auction.offers import SubmitCapacityOffer

_FROM_QUALIFICATION = ("area", "clean", "exempt")

OFFERS = Layout(
    "capacity-offers",
    tuple(each for each in CAPACITY_OFFERS.columns if each.name not in _FROM_QUALIFICATION),
)


async def plan_offers(client: Client, offers: Sequence[SheetOffer]) -> Plan:
    """Auctions take turns, so the sheet need not name one."""
    auctions = (await client.view("capacity_auctions", stage="offering")).rows
    if not auctions:
        raise UnusableError("No capacity auction is open for offers.")
    name = auctions[0]["auction"]
    return Plan(
        [Planned(SubmitCapacityOffer(name, o.unit, o.steps), o.file, min(o.rows)) for o in offers]
    )
