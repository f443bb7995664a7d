"""Every command, event and value, under names that stay when the modules behind them move."""

from gatebook.adapters.protocol import EventOmitted
from gatebook.domain.book.orders import Condition, Side
from gatebook.domain.dassa.applicants import (
    AccedeToCode,
    Apply,
    ProvideInformation,
    WithdrawApplication,
)
from gatebook.domain.dassa.applications import (
    Acceded,
    ApplicationEnd,
    ApplicationEnded,
    ApplicationMoved,
    ApplicationOverdue,
)
from gatebook.domain.dassa.approvals import (
    ApproveApplication,
    ConfirmComplete,
    RefuseApplication,
    RequestInformation,
)
from gatebook.domain.dassa.auction import (
    AbandonAuction,
    Abandonment,
    AuctionAbandoned,
    AuctionClosed,
    LotCleared,
)
from gatebook.domain.dassa.bids import (
    BidsAccepted,
    BidsWithdrawn,
    Slot,
    SubmitBids,
    Withdrawal,
    WithdrawBids,
)
from gatebook.domain.dassa.bilateral import (
    ApproveTrade,
    DeclineTrade,
    ProposalEnd,
    ProposalEnded,
    ProposeTrade,
    TradeProposed,
)
from gatebook.domain.dassa.cancellations import CancelAll, CancelOrder, KeepAlive, KeptAlive
from gatebook.domain.dassa.closing import DayEnded, TradingClosed
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    AvailabilityDeclared,
    DeclareAvailability,
    Notification,
    NotifyOutput,
    OutputNotified,
)
from gatebook.domain.dassa.delivery.dispatches import (
    Dispatch,
    Dispatched,
    InstructionWithdrawn,
    Recharged,
    RecordRecharge,
    WithdrawInstruction,
)
from gatebook.domain.dassa.delivery.frequency_events import (
    RecordFrequencyEvent,
    Responded,
    Response,
)
from gatebook.domain.dassa.delivery.grid import (
    Conditions,
    ConditionsRecorded,
    LineLimitSet,
    RecordConditions,
    SetLineLimit,
)
from gatebook.domain.dassa.delivery.scalars import Scalar, ScalarSet, SetScalar
from gatebook.domain.dassa.halts import HaltTrading, ResumeTrading, TradingHalted, TradingResumed
from gatebook.domain.dassa.lapses import Lapsed, SelfLapse
from gatebook.domain.dassa.lots import Bid, Requirement, Step, Worth
from gatebook.domain.dassa.order_events import (
    Cancellation,
    OrderAmended,
    OrderCancelled,
    OrderPlaced,
)
from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder, PlaceOrders, SellShortfall
from gatebook.domain.dassa.outcomes import Award, Outcome, Shortfall
from gatebook.domain.dassa.prices import Price
from gatebook.domain.dassa.products import TradingLimits
from gatebook.domain.dassa.publication import (
    AuctionPublished,
    Awarded,
    DeclareScarcity,
    ResultPublished,
    ScarcityDeclared,
)
from gatebook.domain.dassa.qualifications import (
    DistributionCapSet,
    QualifyUnit,
    SetDistributionCap,
    UnitQualified,
)
from gatebook.domain.dassa.recalls import RecallReported, RecallTrade, TradeRecalled
from gatebook.domain.dassa.registration import Capability, Declarations, Particulars, Progress
from gatebook.domain.dassa.requirements import RequirementsSet, SetRequirements
from gatebook.domain.dassa.rules import (
    BoughtVolume,
    Bundle,
    Compensation,
    FamWindow,
    Matching,
    Member,
    Pricing,
    Rules,
    Running,
    Service,
    Substitution,
)
from gatebook.domain.dassa.schedule import AuctionScheduled, RuleChanges, RulesSet, SetRules
from gatebook.domain.dassa.settlement.reports import (
    AssignmentResult,
    Deficit,
    FinalAssignmentCleared,
)
from gatebook.domain.dassa.settlement.runs import (
    MonthClosed,
    MonthClosingDelayed,
    MonthSettling,
    SettleIndicatively,
    SettlementScheduled,
    SettleMonth,
)
from gatebook.domain.dassa.state import Deal, Halt
from gatebook.domain.dassa.trading_limits import SetTradingLimits, TradingLimitsSet
from gatebook.domain.dassa.transfers import Party, Right, Traded, TradeKind, TradeReported
from gatebook.domain.ledger import Rate, Run, Terms
from gatebook.domain.messages import Command, Event, Role
from gatebook.domain.parties import Currency, OrganisationKind, Technology
from gatebook.domain.shared.disputes import (
    DisputeEnd,
    DisputeEnded,
    DisputeRaised,
    RaiseDispute,
    ResolveDispute,
    WithdrawDispute,
)
from gatebook.domain.shared.exchange_rates import ExchangeRateSet, SetExchangeRate
from gatebook.domain.shared.lifecycle import (
    AdvanceClock,
    ClockAdvanced,
    EngineStarted,
    VenueCreated,
)
from gatebook.domain.shared.organisations import (
    OrganisationRegistered,
    OrganisationReinstated,
    OrganisationSuspended,
    RegisterOrganisation,
    ReinstateOrganisation,
    SuspendOrganisation,
)
from gatebook.domain.shared.payments import PaymentOverdue, PaymentRecorded, RecordPayment
from gatebook.domain.shared.runs import (
    DraftsDiscarded,
    LinesRecorded,
    RunFinished,
    RunStarted,
    StatementIssued,
)
from gatebook.domain.shared.units import (
    DefineZone,
    RegisterUnit,
    ReinstateUnit,
    SuspendUnit,
    UnitRegistered,
    UnitReinstated,
    UnitSuspended,
    ZoneDefined,
)
from gatebook.domain.shared.users import (
    AddUser,
    CredentialIssued,
    CredentialRevoked,
    IssueCredential,
    RemoveUser,
    RevokeCredential,
    UserAdded,
    UserRemoved,
)
from gatebook.domain.solving import SolverReport, SolveStatus
from gatebook.domain.statements import Account, Factor, Gap, Line, RunKind

__all__ = ['AbandonAuction', 'Abandonment', 'AccedeToCode', 'Acceded', 'Account', 'AddUser', 'AdvanceClock', 'AmendOrder', 'ApplicationEnd', 'ApplicationEnded', 'ApplicationMoved', 'ApplicationOverdue', 'Apply', 'ApproveApplication', 'ApproveTrade', 'AssignmentResult', 'AuctionAbandoned', 'AuctionClosed', 'AuctionPublished', 'AuctionScheduled', 'Availability', 'AvailabilityDeclared', 'Award', 'Awarded', 'Bid', 'BidsAccepted', 'BidsWithdrawn', 'BoughtVolume', 'Bundle', 'CancelAll', 'CancelOrder', 'Cancellation', 'Capability', 'ClockAdvanced', 'Command', 'Compensation', 'Condition', 'Conditions', 'ConditionsRecorded', 'ConfirmComplete', 'CredentialIssued', 'CredentialRevoked', 'Currency', 'DayEnded', 'Deal', 'Declarations', 'DeclareAvailability', 'DeclareScarcity', 'DeclineTrade', 'Deficit', 'DefineZone', 'Dispatch', 'Dispatched', 'DisputeEnd', 'DisputeEnded', 'DisputeRaised', 'DistributionCapSet', 'DraftsDiscarded', 'EngineStarted', 'Event', 'EventOmitted', 'ExchangeRateSet', 'Factor', 'FamWindow', 'FinalAssignmentCleared', 'Gap', 'Halt', 'HaltTrading', 'InstructionWithdrawn', 'IssueCredential', 'KeepAlive', 'KeptAlive', 'Lapsed', 'Line', 'LineLimitSet', 'LinesRecorded', 'LotCleared', 'Matching', 'Member', 'MonthClosed', 'MonthClosingDelayed', 'MonthSettling', 'Notification', 'NotifyOutput', 'OrderAmended', 'OrderCancelled', 'OrderPlaced', 'OrganisationKind', 'OrganisationRegistered', 'OrganisationReinstated', 'OrganisationSuspended', 'Outcome', 'OutputNotified', 'Particulars', 'Party', 'PaymentOverdue', 'PaymentRecorded', 'PlaceOrder', 'PlaceOrders', 'Price', 'Pricing', 'Progress', 'ProposalEnd', 'ProposalEnded', 'ProposeTrade', 'ProvideInformation', 'QualifyUnit', 'RaiseDispute', 'Rate', 'RecallReported', 'RecallTrade', 'Recharged', 'RecordConditions', 'RecordFrequencyEvent', 'RecordPayment', 'RecordRecharge', 'RefuseApplication', 'RegisterOrganisation', 'RegisterUnit', 'ReinstateOrganisation', 'ReinstateUnit', 'RemoveUser', 'RequestInformation', 'Requirement', 'RequirementsSet', 'ResolveDispute', 'Responded', 'Response', 'ResultPublished', 'ResumeTrading', 'RevokeCredential', 'Right', 'Role', 'RuleChanges', 'Rules', 'RulesSet', 'Run', 'RunFinished', 'RunKind', 'RunStarted', 'Running', 'Scalar', 'ScalarSet', 'ScarcityDeclared', 'SelfLapse', 'SellShortfall', 'Service', 'SetDistributionCap', 'SetExchangeRate', 'SetLineLimit', 'SetRequirements', 'SetRules', 'SetScalar', 'SetTradingLimits', 'SettleIndicatively', 'SettleMonth', 'SettlementScheduled', 'Shortfall', 'Side', 'Slot', 'SolveStatus', 'SolverReport', 'StatementIssued', 'Step', 'SubmitBids', 'Substitution', 'SuspendOrganisation', 'SuspendUnit', 'Technology', 'Terms', 'TradeKind', 'TradeProposed', 'TradeRecalled', 'TradeReported', 'Traded', 'TradingClosed', 'TradingHalted', 'TradingLimits', 'TradingLimitsSet', 'TradingResumed', 'UnitQualified', 'UnitRegistered', 'UnitReinstated', 'UnitSuspended', 'UserAdded', 'UserRemoved', 'VenueCreated', 'WithdrawApplication', 'WithdrawBids', 'WithdrawDispute', 'WithdrawInstruction', 'Withdrawal', 'Worth', 'ZoneDefined']
