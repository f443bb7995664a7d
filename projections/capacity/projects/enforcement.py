"""Default notices, and suspension and termination orders."""

from enum import StrEnum, auto

from gatebook.domain.capacity.enforcement import (
    DefaultNoticeIssued,
    DefaultOverdue,
    DefaultRemedied,
    EnforcementDecided,
    EnforcementProposed,
    SuspensionLifted,
)
from gatebook.domain.capacity.state import OrderKind
from gatebook.domain.quantities import Instant
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns

projection = Projection()


class DefaultStatus(StrEnum):
    OPEN = auto()
    OVERDUE = auto()
    REMEDIED = auto()


class Default(Row):
    notice: str
    organisation: str
    issued_at: Instant
    breach: str
    remedy_by: Instant
    status: DefaultStatus = DefaultStatus.OPEN


class OrderStatus(StrEnum):
    PROPOSED = auto()
    APPROVED = auto()
    REFUSED = auto()
    LIFTED = auto()


class Order(Row):
    """With no units, it covers all of the organisation's."""

    order: str
    kind: OrderKind
    organisation: str
    units: str
    reason: str
    proposed_at: Instant
    from_at: Instant | None
    status: OrderStatus = OrderStatus.PROPOSED


DEFAULTS = projection.keeps(History("capacity_defaults", Default, key=["notice"]))
ORDERS = projection.keeps(History("capacity_enforcement", Order, key=["order"]))


@projection.on(DefaultNoticeIssued)
def issued(store: Store, event: DefaultNoticeIssued) -> None:
    store.add(Default(event.notice, event.organisation, store.at, event.breach, event.remedy_by))


@projection.on(DefaultOverdue)
def overdue(store: Store, event: DefaultOverdue) -> None:
    store.revise(store.one(Default, event.notice)).status = DefaultStatus.OVERDUE


@projection.on(DefaultRemedied)
def remedied(store: Store, event: DefaultRemedied) -> None:
    store.revise(store.one(Default, event.notice)).status = DefaultStatus.REMEDIED


@projection.on(EnforcementProposed)
def proposed(store: Store, event: EnforcementProposed) -> None:
    order = event.order
    terms = (order.kind, order.organisation, " ".join(order.units), order.reason)
    store.add(Order(event.id, *terms, store.at, order.from_at))


@projection.on(EnforcementDecided)
def decided(store: Store, event: EnforcementDecided) -> None:
    order = store.revise(store.one(Order, event.id))
    order.status = OrderStatus.APPROVED if event.approved else OrderStatus.REFUSED
    if event.approved:
        order.from_at = max(order.from_at or 0, store.at)


@projection.on(SuspensionLifted)
def lifted(store: Store, event: SuspensionLifted) -> None:
    store.revise(store.one(Order, event.id)).status = OrderStatus.LIFTED


projection.shows(
    View(
        "capacity_defaults",
        "Each default notice in the capacity market, and whether it has been remedied.",
        PRIVATE,
        DEFAULTS,
        columns(DEFAULTS),
    ),
    View(
        "capacity_enforcement",
        "Each suspension or termination order in the capacity market, and where it stands.",
        PRIVATE,
        ORDERS,
        columns(ORDERS),
    ),
)
