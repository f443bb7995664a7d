"""Settlement and registration."""

from gatebook.domain.dassa.applications import (
    Acceded,
    ApplicationEnded,
    ApplicationMoved,
    ApplicationOverdue,
)
from gatebook.domain.dassa.delivery.declarations import AvailabilityDeclared, OutputNotified
from gatebook.domain.dassa.delivery.dispatches import InstructionWithdrawn, Recharged
from gatebook.domain.dassa.delivery.frequency_events import Responded
from gatebook.domain.dassa.delivery.grid import ConditionsRecorded, LineLimitSet
from gatebook.domain.dassa.delivery.scalars import ScalarSet
from gatebook.domain.dassa.settlement.reports import FinalAssignmentCleared
from gatebook.domain.dassa.settlement.runs import (
    MonthClosed,
    MonthClosingDelayed,
    MonthSettling,
    SettlementScheduled,
)
from gatebook.domain.shared.disputes import DisputeEnded, DisputeRaised
from gatebook.domain.shared.exchange_rates import ExchangeRateSet
from gatebook.domain.shared.payments import PaymentOverdue, PaymentRecorded
from gatebook.domain.shared.runs import (
    DraftsDiscarded,
    LinesRecorded,
    RunFinished,
    RunStarted,
    StatementIssued,
)
from gatebook.projections.projection import Projection

projection = Projection()
projection.ignores(
    ExchangeRateSet,
    RunStarted,
    DraftsDiscarded,
    LinesRecorded,
    StatementIssued,
    RunFinished,
    PaymentRecorded,
    PaymentOverdue,
    DisputeRaised,
    DisputeEnded,
    Acceded,
    ApplicationMoved,
    ApplicationEnded,
    ApplicationOverdue,
    InstructionWithdrawn,
    OutputNotified,
    AvailabilityDeclared,
    Recharged,
    Responded,
    LineLimitSet,
    ConditionsRecorded,
    ScalarSet,
    SettlementScheduled,
    MonthSettling,
    MonthClosingDelayed,
    MonthClosed,
    FinalAssignmentCleared,
)
