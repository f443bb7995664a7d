"""Only a supplier with the contract for a product may offer it."""

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import participant
from gatebook.domain.shared.units import check_positive
from gatebook.domain.stages import check_count
from gatebook.domain.star.messages import StarCommand, StarEvent
from gatebook.domain.star.offers import OfferLine
from gatebook.domain.star.products import DeliveryType, Reserve
from gatebook.domain.star.state import Star, SupplierContract

handlers = Handlers[Star]()

NO_CONTRACT = Ground("no_contract", "{organisation} has no contract for {what}.")
SUPPLIER_NOT_NAMED = Ground("supplier_not_named", "The operator must name the organisation.")


class SetSupplierContract(StarCommand, frozen=True):
    """Records the framework agreements that a supplier has signed. With none, it may not offer."""

    organisation: Slug
    contract: SupplierContract


class SupplierContractSet(StarEvent, frozen=True):
    """This is now what the supplier may offer."""

    organisation: Slug
    contract: SupplierContract


@handlers.decides(SetSupplierContract)
def set_contract(star: Star, command: SetSupplierContract, sender: User) -> Events:
    contract = command.contract
    star.check_open()
    check_positive(contract.cipu_start_kw)
    check_count("frameworks", len(contract.frameworks), len(DeliveryType))
    for each in contract.frameworks:
        check_count("products in a framework", len(each.products), len(Reserve))
    yield SupplierContractSet(participant(star.core, command.organisation).id, contract)


@handlers.applies(SupplierContractSet)
def contract_set(star: Star, event: SupplierContractSet) -> None:
    star.contracts[event.organisation] = event.contract


def contract_of(star: Star, supplier: str) -> SupplierContract:
    if supplier not in star.contracts:
        raise NO_CONTRACT(organisation=supplier, what="any reserve")
    return star.contracts[supplier]


def supplier_for(star: Star, sender: User, named: str | None) -> str:
    """The supplier that a command is about."""
    if named is None and sender.role is Role.OPERATOR:
        raise SUPPLIER_NOT_NAMED()
    supplier = star.core.parties.organisation_of(sender, named)
    contract_of(star, supplier)
    return supplier


def check_may_offer(star: Star, supplier: str, offer: OfferLine) -> None:
    star.core.parties.check_not_suspended(supplier)
    contract = contract_of(star, supplier)
    for part in offer.parts:
        if not contract.allows(offer.delivery_type, part.product):
            raise NO_CONTRACT(organisation=supplier, what=f"{offer.delivery_type} {part.product}")
    if offer.country != contract.country:
        raise NO_CONTRACT(organisation=supplier, what=f"reserves from {offer.country}")
