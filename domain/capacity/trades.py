"""The entries of the Capacity & Trade Register."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum, auto

from gatebook.domain.calendar import Span
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.domain.statements import Account, amount_of


class TradeOrigin(StrEnum):
    PRIMARY = auto()
    SECONDARY = auto()
    INTERIM = auto()
    REVERSAL = auto()


class CapacityTrade(Value, frozen=True):
    """Obligation that a unit took on or, if the volume is negative, shed.

    The price is in euro per MW per year, and the rate is fixed for the trade's life. An award of
    new capacity names its project.
    """

    id: Label
    origin: TradeOrigin
    auction: OptionalLabel
    unit: Label
    account: Account
    zone: Label
    spans: tuple[Span, ...]
    volume_kw: Kw
    price_cents: Cents
    rate_ppm: Ppm
    project: OptionalLabel = ""


class Commitment(Value, frozen=True):
    """Commissioned volume of a trade, which is what is settled. Their sum is a unit's net capacity.

    None is ever changed. Commissioning adds one, and termination adds a negative one.
    """

    trade: Label
    origin: TradeOrigin
    unit: Label
    account: Account
    spans: tuple[Span, ...]
    volume_kw: Kw
    price_cents: Cents
    rate_ppm: Ppm
    loss_factor_ppm: Ppm
    known_at: Instant
    seq: int

    def time_in(self, span: Span) -> int:
        return sum(span.overlap(own) for own in self.spans)


class TerminationCharge(Value, frozen=True):
    """What is owed for new capacity that will not be delivered. The price is in euro per MW."""

    project: Label
    unit: Label
    account: Account
    day: date
    volume_kw: Kw
    price_cents: Cents
    rate_ppm: Ppm
    seq: int

    @property
    def amount_cents(self) -> int:
        """In the unit's own currency."""
        return amount_of(self.volume_kw, self.price_cents, (), self.rate_ppm) or 0


Layer = tuple[Iterable[Span], int]
"""A volume in kW that applies in some spans."""


def extremes(layers: Iterable[Layer], spans: Iterable[Span]) -> tuple[int, int]:
    """The lowest and the highest that the layers add up to at any moment of the spans."""
    pieces = [(piece, volume_kw) for own, volume_kw in layers for piece in own]
    totals = []
    for span in spans:
        near = [(piece, volume_kw) for piece, volume_kw in pieces if piece.overlap(span)]
        edges = {at for piece, _ in near for at in (piece.starts_at, piece.ends_at)}
        for at in filter(span.holds, {span.starts_at, *edges}):
            totals.append(sum(volume_kw for piece, volume_kw in near if piece.holds(at)))
    return min(totals), max(totals)


def cut(spans: Iterable[Span], window: Span) -> tuple[Span, ...]:
    """The parts of the spans that are in the window."""
    return tuple(
        Span(max(each.starts_at, window.starts_at), min(each.ends_at, window.ends_at))
        for each in spans
        if each.overlap(window)
    )
