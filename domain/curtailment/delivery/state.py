"""What the engine remembers of a trade's delivery, until the trade is completed."""

from datetime import date

from msgspec import Struct

from gatebook.domain.curtailment.delivery.fulfilment import DispatchInstruction
from gatebook.domain.curtailment.delivery.payments import SettlementReport
from gatebook.domain.curtailment.resources import Metering
from gatebook.domain.curtailment.trades import CurtailmentTrade


class Duty(Struct):
    """One selling resource's day. Its trades share one meter, so they are measured together."""

    organisation: str
    metering: Metering
    readings_due_at: int
    delay: int
    """How long its measuring waits, so that a large day leaves the engine time for others."""
    trades: list[str] = []
    instructions: dict[str, DispatchInstruction] = {}
    export_watts: dict[int, int] = {}
    """By the start of each minute or half hour that has a reading."""
    completed: list[CurtailmentTrade] = []

    @property
    def fixed(self) -> bool:
        """Once a trade is completed, a correction could pay for the same energy twice."""
        return bool(self.completed)


class DeliveryDay(Struct):
    duties: dict[str, Duty] = {}
    instructed: dict[str, str] = {}
    """The resource of each instruction."""
    closed: bool = False
    """The host has said that its execution report is whole."""


class Review(Struct):
    report: SettlementReport
    accepted_by: list[str] = []
    disputed_by: list[str] = []


class Delivery(Struct):
    days: dict[date, DeliveryDay] = {}
    reviews: dict[str, Review] = {}

    def duty(self, day: date, resource: str) -> Duty | None:
        return self.days[day].duties.get(resource) if day in self.days else None

    def disputed(self, trade: str) -> bool:
        return trade in self.reviews and bool(self.reviews[trade].disputed_by)
