"""A trade between one bid and one offer, under one constraint."""

from datetime import date

from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.quantities import Cents, Instant, Kw


class TradeSide(Value, frozen=True):
    """A resource, its owner, and the contract under which the traded list holds its volume."""

    organisation: Slug
    resource: Label
    contract: Label


class TradedHalfHour(Value, frozen=True):
    starts_at: Instant
    volume_kw: Kw


class CurtailmentTrade(Value, frozen=True):
    """The seller takes the buyer's place in these half hours. Its baseline is its own forecast of
    net export, which is negative for demand."""

    id: Label
    day: date
    constraint: Label
    relief: Relief
    buyer: TradeSide
    seller: TradeSide
    half_hours: tuple[TradedHalfHour, ...]
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    baseline_kw: Kw
