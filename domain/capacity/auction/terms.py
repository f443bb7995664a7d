"""What an auction is announced with, and what is offered in it."""

from enum import StrEnum, auto

from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm


class Horizon(StrEnum):
    T_4 = "T-4"
    T_1 = "T-1"
    ADDITIONAL = auto()


class CapacityStage(StrEnum):
    """An auction's stages, in order. One that is annulled can be run again from `qualified`."""

    APPLYING = auto()
    ASSESSING = auto()
    REVIEWING = auto()
    SUBMITTED = auto()
    CONFIRMED = auto()
    QUALIFIED = auto()
    OFFERING = auto()
    CLEARING = auto()
    PROVISIONAL = auto()
    APPROVED = auto()
    PUBLISHED = auto()
    ANNULLED = auto()


class QualificationTimes(Value, frozen=True):
    """When applications close, provisional results are out, final results go to the regulator,
    and final results are out."""

    applications_close_at: Instant
    provisional_at: Instant
    submission_at: Instant
    final_at: Instant


class AuctionTimes(Value, frozen=True):
    """When offers open and close, approved results are out, and performance security is due."""

    offers_open_at: Instant
    gate_at: Instant
    results_at: Instant
    security_at: Instant


class Corner(Value, frozen=True):
    """A corner of the demand curve. Nothing is worth anything past the last."""

    volume_kw: Kw
    price_cents: Cents


class AreaMinimum(Value, frozen=True):
    """The least that must clear in an area."""

    area: Label
    volume_kw: Kw


class InformationPack(Value, frozen=True):
    """The demand curve in euro, the locational constraints, and the pounds per euro."""

    demand: tuple[Corner, ...]
    rate_ppm: Ppm
    minima: tuple[AreaMinimum, ...] = ()


class OfferStep(Value, frozen=True):
    """A step, priced per MW per year in the unit's own currency. Volume is cumulative."""

    price_cents: Cents
    up_to_kw: Kw
    flexible: bool = True
    new: bool = False
    years: int = 1
