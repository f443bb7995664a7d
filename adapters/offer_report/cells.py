"""An offer's figures in words, the same on a page and in a PDF."""

from gatebook.adapters.offer_report.contents import Row
from gatebook.domain.star.products import ASYMMETRIC, Segment, Tariff
from gatebook.projections.star.lines import SLOTS


def slots_of(segment: str) -> dict[str, str]:
    is_r3 = segment == Segment.R3
    return {slot: title for slot, title in SLOTS.items() if slot.startswith("r3") == is_r3}


def part_text(offer: Row, slot: str) -> str:
    """Such as `10 at 2.50`, or `4 of 10 at 2.50` once some is retained."""
    if (offered := offer[f"{slot}_mw"]) is None:
        return ""
    retained = offer[f"{slot}_retained_mw"]
    share = "" if retained is None else f"{retained:,.0f} of "
    return f"{share}{offered:,.0f} at {offer[f'{slot}_price']:,}"


def divisible_text(offer: Row) -> str:
    if offer["tariff"] == Tariff.BASE and offer["fcr_type"] in ASYMMETRIC:
        return "By rule"
    return "Yes" if offer["divisible"] else "No"


def indicator_text(offer: Row) -> str:
    if offer["indicator_proven"] is None:
        return ""
    cut = offer["indicator"]
    text = "No price would do" if cut is None else f"{(cut * 100).normalize():f}%"
    return text if offer["indicator_proven"] else f"{text} (not proven)"
