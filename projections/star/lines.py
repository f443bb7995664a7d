"""An offer line laid flat, as on the rulebook's screen: a volume and a price for each product."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any

from gatebook.domain.quantities import MONEY, MW, Cents, Kw
from gatebook.domain.star.offers import OfferLine
from gatebook.domain.star.products import FCR_TYPES, DeliveryType, Reserve, Tariff
from gatebook.projections.history import Row

ALL = "All"
SLOTS = {
    "fcr": "FCR",
    "r2_up": "R2 up",
    "r2_down": "R2 down",
    "r3_standard": "R3 Standard",
    "r3_flex": "R3 Flex",
}
"""What each pair of columns starts with, and its heading. The FCR types share one pair."""


class FlatLine(Row):
    tariff: Tariff
    delivery_type: DeliveryType
    country: str
    fcr_type: Reserve | None
    fcr_kw: Kw | None
    fcr_price_cents: Cents | None
    r2_up_kw: Kw | None
    r2_up_price_cents: Cents | None
    r2_down_kw: Kw | None
    r2_down_price_cents: Cents | None
    r3_standard_kw: Kw | None
    r3_standard_price_cents: Cents | None
    r3_flex_kw: Kw | None
    r3_flex_price_cents: Cents | None
    divisible: bool
    not_with_given: str


def slot_of(product: str) -> str:
    return "fcr" if product in FCR_TYPES else product.lower()


def flat(line: OfferLine) -> dict[str, Any]:
    """The fields of a `FlatLine`."""
    fields: dict[str, Any] = {
        "tariff": line.tariff,
        "delivery_type": line.delivery_type,
        "country": line.country,
        "fcr_type": line.fcr_type,
        "divisible": line.divisible,
        "not_with_given": ALL if line.not_with_all else ", ".join(map(str, line.not_with)),
    }
    parts = {slot_of(each.product): each for each in line.parts}
    for slot in SLOTS:
        part = parts.get(slot)
        fields[f"{slot}_kw"] = part and part.volume_kw
        fields[f"{slot}_price_cents"] = part and part.price_cents
    return fields


def in_words(line: OfferLine) -> str:
    parts = (
        f"{mw_text(each.volume_kw)} of {each.product} at {MONEY.text(each.price_cents)}"
        for each in line.parts
    )
    return f"{line.tariff}, {line.delivery_type}: {' and '.join(parts)}"


def mw_text(volume_kw: int) -> str:
    return re.sub(r"\.0+$", "", MW.text(volume_kw)) + " MW"


def numbers_text(numbers: Iterable[int]) -> str:
    """Such as `1, 2, 4-9`."""
    spans = groupby(enumerate(sorted(numbers)), lambda each: each[1] - each[0])
    runs = ([str(number) for _, number in span] for _, span in spans)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)
