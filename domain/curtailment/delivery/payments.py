"""What a trade's delivery is worth. The buyer's lines mirror the seller's."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.curtailment.delivery.fulfilment import DeliveredHalfHour
from gatebook.domain.curtailment.trades import TradeSide
from gatebook.domain.messages import Value
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE, Cents, divide_half_even
from gatebook.domain.statements import WHOLE_DAY, Account, Factor, Line


class CurtailmentLine(StrEnum):
    AVAILABILITY = auto()
    UTILISATION = auto()


class SettlementReport(Value, frozen=True):
    """A trade's volumes and prices. Each of its two payments is rounded once."""

    half_hours: tuple[DeliveredHalfHour, ...]
    availability_price_cents: Cents
    utilisation_price_cents: Cents

    @property
    def traded_wh(self) -> int:
        return sum(each.traded_wh for each in self.half_hours)

    @property
    def instructed_wh(self) -> int:
        return sum(each.instructed_wh for each in self.half_hours)

    @property
    def delivered_wh(self) -> int:
        return sum(each.delivered_wh for each in self.half_hours)

    @property
    def available_wh(self) -> int:
        return sum(each.available_wh for each in self.half_hours)

    @property
    def missing_minutes(self) -> int:
        return sum(each.missing_minutes for each in self.half_hours)

    @property
    def availability_cents(self) -> int:
        return _worth_cents(self.available_wh, self.availability_price_cents)

    @property
    def utilisation_cents(self) -> int:
        return _worth_cents(self.delivered_wh, self.utilisation_price_cents)


def _worth_cents(energy_wh: int, price_cents: int) -> int:
    return divide_half_even(energy_wh * price_cents, ONE)


def lines_of(
    report: SettlementReport,
    day: date,
    trade: str,
    constraint: str,
    buyer: TradeSide,
    seller: TradeSide,
) -> Iterator[tuple[Account, Line]]:
    """A line's volume is whole kW, too coarse for minutes. So it is 1 MW times a factor of MWh."""
    payments = [
        (CurtailmentLine.AVAILABILITY, report.available_wh, report.availability_price_cents)
    ]
    if report.instructed_wh:
        payments.append(
            (CurtailmentLine.UTILISATION, report.delivered_wh, report.utilisation_price_cents)
        )
    for kind, energy_wh, price_cents in payments:
        cents = _worth_cents(energy_wh, price_cents)
        line = Line(
            day=day,
            period=WHOLE_DAY,
            unit=seller.resource,
            service=constraint,
            quality=trade,
            kind=kind,
            reason="sold",
            volume_kw=1000,
            price_cents=price_cents,
            factors=(Factor("MWh", energy_wh),),
            rate_ppm=ONE,
            amount_cents=cents,
        )
        mirror = replace(line, unit=buyer.resource, reason="bought", volume_kw=-1000)
        yield Account(seller.organisation, Currency.GBP), line
        yield Account(buyer.organisation, Currency.GBP), replace(mirror, amount_cents=-cents)
