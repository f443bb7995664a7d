"""Buyers, providers and their vetting, and the hashes of providers' account details."""

from gatebook.domain.flex.members import (
    AccountDetailsSet,
    BuyerAppointed,
    ProviderApplied,
    ProviderVetted,
)
from gatebook.domain.flex.state import BuyerLevel, Vetting
from gatebook.domain.messages import Role
from gatebook.domain.quantities import Instant
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, PUBLIC, View, columns, entry_column

projection = Projection()

VETTING = Topic("vetting", "/flex/members", Reach.MAIL)
ACCOUNT = Topic("account_details", "/flex/account", Reach.MAIL)


class Buyer(Row):
    organisation: str
    level: BuyerLevel


class Provider(Row):
    organisation: str
    legal_name: str
    company_number: str
    qualifications: str
    applied_at: Instant
    stage: Vetting = Vetting.APPLIED
    finding: str = ""


class AccountChange(Row):
    at: Instant
    organisation: str
    user: str
    digest: str


BUYERS = projection.keeps(History("flex_buyers", Buyer, key=["organisation"]))
PROVIDERS = projection.keeps(History("flex_providers", Provider, key=["organisation"]))
ACCOUNT_CHANGES = projection.keeps(History("flex_account_changes", AccountChange))


@projection.on(BuyerAppointed)
def appointed(store: Store, event: BuyerAppointed) -> None:
    store.put(Buyer(event.organisation, event.level))


@projection.on(ProviderApplied)
def applied(store: Store, event: ProviderApplied) -> None:
    name = event.organisation
    store.put(
        Provider(name, event.legal_name, event.company_number, event.qualifications, store.at)
    )
    subject = f"{name} has applied to provide flexibility"
    VETTING.tell_desk(store, Role.OPERATOR, subject, "It cannot bid until it is vetted.")


@projection.on(ProviderVetted)
def vetted(store: Store, event: ProviderVetted) -> None:
    provider = store.revise(store.one(Provider, event.organisation))
    provider.stage = Vetting.APPROVED if event.approved else Vetting.REFUSED
    provider.finding = event.finding
    subject = f"Your application to provide flexibility is {provider.stage}"
    VETTING.tell(store, event.organisation, subject, f"Finding: {event.finding}")


@projection.on(AccountDetailsSet)
def account_set(store: Store, event: AccountDetailsSet) -> None:
    """The provider is told, as a changed bank account is how payments are stolen."""
    store.add(AccountChange(store.at, event.organisation, event.user, event.digest))
    body = f"{event.user} changed them. If you did not expect this, tell the operator at once."
    ACCOUNT.tell(store, event.organisation, "Your account and bank details have changed", body)


projection.shows(
    View("flex_buyers", "Who may hold flexibility auctions.", PUBLIC, BUYERS, columns(BUYERS)),
    View(
        "flex_providers",
        "Each provider's application, and how it was vetted.",
        PRIVATE,
        PROVIDERS,
        columns(PROVIDERS),
    ),
    View(
        "flex_account_changes",
        "Each change of a provider's account and bank details, with their salted hash.",
        PRIVATE,
        ACCOUNT_CHANGES,
        [entry_column(ACCOUNT_CHANGES), *columns(ACCOUNT_CHANGES)],
    ),
)
