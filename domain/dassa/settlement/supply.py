"""Adjusted supply functions: what a unit had to spare beyond its order, and at what price."""

from collections.abc import Sequence

from gatebook.domain.dassa.lots import Bid, spans

Piece = tuple[int, str, int]
"""A price, a quality and a volume."""


def adjusted_supply(
    bids: Sequence[Bid],
    confirmed_kw: int,
    available_kw: int,
    default: tuple[int, str],
    bought: tuple[int, int] | None = None,
) -> list[Piece]:
    """The unit's bids between its confirmed order and its eventual availability, cheapest first.

    The whole of a volume-cap bid counts. The last step is extended or the curve cropped, as needed.
    With no bid, `default` gives the price and quality. `bought` gives a price that replaces the
    bid's up to a volume, for the option that lets the clearing price stand for purchases.
    """
    steps = [
        (step.price_cents, bid.quality, step.up_to_kw - from_kw)
        for bid in bids
        for step, from_kw in spans(bid.steps)
    ]
    if len(bids) > 1:
        steps.sort()
    last_cents, last_quality = steps[-1][:2] if steps else default
    steps.append((last_cents, last_quality, available_kw))

    pieces: list[Piece] = []
    reached_kw = 0
    for price_cents, quality, volume_kw in steps:
        from_kw, reached_kw = max(reached_kw, confirmed_kw), reached_kw + volume_kw
        to_kw = min(reached_kw, available_kw)
        if bought and from_kw < (repriced_to_kw := min(to_kw, bought[1])):
            pieces.append((bought[0], quality, repriced_to_kw - from_kw))
            from_kw = repriced_to_kw
        if from_kw < to_kw:
            pieces.append((price_cents, quality, to_kw - from_kw))
    return sorted(pieces) if bought else pieces
