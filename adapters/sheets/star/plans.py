"""A sheet of STAR offers, saved and checked supplier by supplier."""

from collections import defaultdict

from gatebook.adapters.client import Client
from gatebook.adapters.files.columns import ID, NAME, Column
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.plans import Plan, Planned
from gatebook.adapters.sheets.star.auction import OfferSheet, SheetLine, offers_layout, read_offers
from gatebook.domain.star.products import Segment
from gatebook.domain.star.submissions import SaveOffers

_LEADING = (
    Column("auction", NAME, optional=True, default=""),
    Column("supplier", ID, optional=True, default=""),
)

OFFERS = offers_layout("star-offers", _LEADING)


def read_sheet(source: Source, options: ReadingOptions) -> OfferSheet:
    return read_offers(source, options, _LEADING, complete=False, name=OFFERS.name)


async def plan_offers(client: Client, sheet: OfferSheet) -> Plan:
    """One supplier's offers go in one command, as they may name each other."""
    sets: defaultdict[tuple[str, str], list[SheetLine]] = defaultdict(list)
    is_named = all(auction for auction, _ in sheet.sets)
    default = "" if is_named else await _next_auction(client, sheet.segment)
    for (auction, supplier), own in sheet.sets.items():
        sets[auction or default, supplier] += own
    commands = []
    for (auction, supplier), own in sets.items():
        lines = tuple(each.line for each in own)
        command = SaveOffers(auction, lines, check=True, organisation=supplier or None)
        commands.append(Planned(command, sheet.file, own[0].row))
    return Plan(commands)


async def _next_auction(client: Client, segment: Segment) -> str:
    auctions = (await client.view("star_auctions", stage="open", segment=segment.value)).rows
    if not auctions:
        raise UnusableError(f"No {segment.name.replace('_', '/')} auction is open for offers.")
    return str(min(auctions, key=lambda row: (row["gate_at"], row["auction"]))["auction"])
