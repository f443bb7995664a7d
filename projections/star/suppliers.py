"""What each supplier may offer, and what it and the operator have said to each other."""

from gatebook.domain.quantities import Instant, Kw
from gatebook.domain.star.chat import ChatMessageSent
from gatebook.domain.star.contracts import SupplierContractSet
from gatebook.domain.star.products import DeliveryType, Reserve
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, SEALED, View, columns, entry_column

projection = Projection()


class ContractedProduct(Row):
    organisation: str
    delivery_type: DeliveryType
    product: Reserve
    country: str
    cipu_start_kw: Kw


class ChatMessage(Row):
    period: str
    organisation: str
    at: Instant
    user: str
    from_operator: bool
    text: str


CONTRACTS = projection.keeps(History("star_contracts", ContractedProduct, key=["organisation"]))
CHAT = projection.keeps(History("star_chat", ChatMessage, indexed=["organisation", "period"]))


@projection.on(SupplierContractSet)
def contract_set(store: Store, event: SupplierContractSet) -> None:
    supplier, contract = event.organisation, event.contract
    terms = (contract.country, contract.cipu_start_kw)
    store.clear(ContractedProduct, supplier)
    for delivery_type in DeliveryType:
        for product in Reserve:
            if contract.allows(delivery_type, product):
                store.add(ContractedProduct(supplier, delivery_type, product, *terms))


@projection.on(ChatMessageSent)
def message_sent(store: Store, event: ChatMessageSent) -> None:
    said = (store.at, event.user, event.from_operator, event.text)
    store.add(ChatMessage(event.period, event.organisation, *said))


projection.shows(
    View(
        "star_contracts",
        "Each product that a supplier may offer, by delivery type.",
        PRIVATE,
        CONTRACTS,
        columns(CONTRACTS),
        order_by=[CONTRACTS.c.organisation],
    ),
    View(
        "star_chat",
        "The messages between the operator and a supplier, by delivery period.",
        SEALED,
        CHAT,
        [entry_column(CHAT), *columns(CHAT)],
    ),
)
