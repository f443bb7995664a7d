"""Every command, event and value, under names that stay when the modules behind them move."""

from gatebook.adapters.protocol import EventOmitted
from gatebook.domain.book.orders import Condition, Side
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
from gatebook.domain.dassa.dispatches import Dispatch, Dispatched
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
from gatebook.domain.dassa.requirements import RequirementsSet, SetRequirements
from gatebook.domain.dassa.rules import (
    Bundle,
    Matching,
    Member,
    Pricing,
    Rules,
    Running,
    Service,
    Substitution,
)
from gatebook.domain.dassa.schedule import AuctionScheduled, RuleChanges, RulesSet, SetRules
from gatebook.domain.dassa.state import Deal, Halt
from gatebook.domain.dassa.trading_limits import SetTradingLimits, TradingLimitsSet
from gatebook.domain.dassa.transfers import Party, Right, Traded, TradeKind, TradeReported
from gatebook.domain.messages import Command, Event, Role
from gatebook.domain.parties import Currency, OrganisationKind, Technology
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

__all__ = [
    "AbandonAuction",
    "Abandonment",
    "AddUser",
    "AdvanceClock",
    "AmendOrder",
    "ApproveTrade",
    "AuctionAbandoned",
    "AuctionClosed",
    "AuctionPublished",
    "AuctionScheduled",
    "Award",
    "Awarded",
    "Bid",
    "BidsAccepted",
    "BidsWithdrawn",
    "Bundle",
    "CancelAll",
    "CancelOrder",
    "Cancellation",
    "ClockAdvanced",
    "Command",
    "Condition",
    "CredentialIssued",
    "CredentialRevoked",
    "Currency",
    "DayEnded",
    "Deal",
    "DeclareScarcity",
    "DeclineTrade",
    "DefineZone",
    "Dispatch",
    "Dispatched",
    "DistributionCapSet",
    "EngineStarted",
    "Event",
    "EventOmitted",
    "Halt",
    "HaltTrading",
    "IssueCredential",
    "KeepAlive",
    "KeptAlive",
    "Lapsed",
    "LotCleared",
    "Matching",
    "Member",
    "OrderAmended",
    "OrderCancelled",
    "OrderPlaced",
    "OrganisationKind",
    "OrganisationRegistered",
    "OrganisationReinstated",
    "OrganisationSuspended",
    "Outcome",
    "Party",
    "PlaceOrder",
    "PlaceOrders",
    "Price",
    "Pricing",
    "ProposalEnd",
    "ProposalEnded",
    "ProposeTrade",
    "QualifyUnit",
    "RecallReported",
    "RecallTrade",
    "RegisterOrganisation",
    "RegisterUnit",
    "ReinstateOrganisation",
    "ReinstateUnit",
    "RemoveUser",
    "Requirement",
    "RequirementsSet",
    "ResultPublished",
    "ResumeTrading",
    "RevokeCredential",
    "Right",
    "Role",
    "RuleChanges",
    "Rules",
    "RulesSet",
    "Running",
    "ScarcityDeclared",
    "SelfLapse",
    "SellShortfall",
    "Service",
    "SetDistributionCap",
    "SetRequirements",
    "SetRules",
    "SetTradingLimits",
    "Shortfall",
    "Side",
    "Slot",
    "SolveStatus",
    "SolverReport",
    "Step",
    "SubmitBids",
    "Substitution",
    "SuspendOrganisation",
    "SuspendUnit",
    "Technology",
    "TradeKind",
    "TradeProposed",
    "TradeRecalled",
    "TradeReported",
    "Traded",
    "TradingClosed",
    "TradingHalted",
    "TradingLimits",
    "TradingLimitsSet",
    "TradingResumed",
    "UnitQualified",
    "UnitRegistered",
    "UnitReinstated",
    "UnitSuspended",
    "UserAdded",
    "UserRemoved",
    "VenueCreated",
    "WithdrawBids",
    "Withdrawal",
    "Worth",
    "ZoneDefined",
]
