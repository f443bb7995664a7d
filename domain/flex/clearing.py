"""Merit order. A venue and a what-if both clear with this."""

from collections.abc import Iterable

from gatebook.domain.flex.terms import FlexPricing
from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import (
    MONEY,
    Cents,
    Kw,
    divide_half_even,
    fill_in_merit_order,
)
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_positive

OVER_RESERVE_PRICE = Ground(
    "over_reserve_price", "The price {price} is above the maximum reserve price of {cap}."
)


class FlexBid(Value, frozen=True):
    provider: Label
    volume_kw: Kw
    price_cents: Cents


class BidOutcome(Value, frozen=True):
    """A bid, what was accepted of it, and the price that that is paid."""

    bid: FlexBid
    accepted_kw: Kw
    paid_cents: Cents | None


class FlexOutcome(Value, frozen=True):
    """Every bid in merit order. The price is the marginal one, and the average is by volume."""

    volume_kw: Kw
    price_cents: Cents | None
    average_price_cents: Cents | None
    stack: tuple[BidOutcome, ...]


def check_bid(volume_kw: int, price_cents: int, cap_cents: int | None) -> None:
    check_positive(volume_kw)
    if cap_cents is not None and price_cents > cap_cents:
        raise OVER_RESERVE_PRICE(price=MONEY.text(price_cents), cap=MONEY.text(cap_cents))


def clear(
    bids: Iterable[FlexBid], volume_kw: int, minimum_kw: int, floor_cents: int, pricing: FlexPricing
) -> FlexOutcome:
    """Bids at one price share pro rata. If the minimum volume does not clear, nothing does."""
    ranked = sorted(bids, key=lambda each: (each.price_cents, each.provider, each.volume_kw))
    total_kw = min(volume_kw, sum(each.volume_kw for each in ranked))
    if not total_kw or total_kw < minimum_kw:
        return FlexOutcome(0, None, None, tuple(BidOutcome(each, 0, None) for each in ranked))
    accepted = fill_in_merit_order(total_kw, ((bid.price_cents, bid.volume_kw) for bid in ranked))
    pairs = list(zip(ranked, accepted, strict=True))
    price_cents = max(floor_cents, *(bid.price_cents for bid, kw in pairs if kw))
    least_cents = price_cents if pricing is FlexPricing.PAY_AS_CLEARED else floor_cents
    stack = [
        BidOutcome(bid, accepted_kw, max(least_cents, bid.price_cents) if accepted_kw else None)
        for bid, accepted_kw in pairs
    ]
    cost = sum(each.accepted_kw * (each.paid_cents or 0) for each in stack)
    return FlexOutcome(total_kw, price_cents, divide_half_even(cost, total_kw), tuple(stack))
