"""Appointing the market's buyers, and vetting its providers."""

from gatebook.domain.flex.messages import FlexCommand, FlexEvent, ParticipantCommand
from gatebook.domain.flex.state import BuyerLevel, Flex, Vetting
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.notices import Digest
from gatebook.domain.stages import check_stage, look_up

handlers = Handlers[Flex]()

NOT_A_BUYER = Ground("not_a_buyer", "{organisation} is not {what}.")
NOT_VETTED = Ground("not_vetted", "{organisation} has not been approved as a provider.")


class AppointBuyer(FlexCommand, frozen=True):
    """Makes an authority a buyer. Its users have the network role."""

    organisation: Slug
    level: BuyerLevel


class BuyerAppointed(FlexEvent, frozen=True):
    """An organisation may hold auctions."""

    organisation: Slug
    level: BuyerLevel


@handlers.decides(AppointBuyer)
def appoint_buyer(flex: Flex, command: AppointBuyer, sender: User) -> Events:
    flex.check_open()
    if not flex.core.parties.is_authority(command.organisation):
        raise NOT_A_BUYER(organisation=command.organisation, what="an authority")
    yield BuyerAppointed(command.organisation, command.level)


@handlers.applies(BuyerAppointed)
def buyer_appointed(flex: Flex, event: BuyerAppointed) -> None:
    flex.buyers[event.organisation] = event.level


def level_of(flex: Flex, sender: User, *allowed: BuyerLevel) -> BuyerLevel:
    level = flex.buyers.get(sender.organisation)
    if level is None or (allowed and level not in allowed):
        raise NOT_A_BUYER(organisation=sender.organisation, what=" ".join(("a", *allowed, "buyer")))
    return level


class ApplyAsProvider(ParticipantCommand, frozen=True):
    """Asks to be vetted, once for all buyers. Give facts about the company, not about people."""

    legal_name: Label
    company_number: Label
    qualifications: Prose


class ProviderApplied(FlexEvent, frozen=True):
    """A provider waits to be vetted."""

    organisation: Slug
    legal_name: Label
    company_number: Label
    qualifications: Prose


@handlers.decides(ApplyAsProvider)
def apply_as_provider(flex: Flex, command: ApplyAsProvider, sender: User) -> Events:
    flex.check_open()
    name = sender.organisation
    check_stage(name, flex.providers.get(name, Vetting.APPLIED), Vetting.APPLIED, Vetting.REFUSED)
    yield ProviderApplied(name, command.legal_name, command.company_number, command.qualifications)


@handlers.applies(ProviderApplied)
def provider_applied(flex: Flex, event: ProviderApplied) -> None:
    flex.providers[event.organisation] = Vetting.APPLIED


class VetProvider(FlexCommand, frozen=True):
    """Approves or refuses a provider's application."""

    organisation: Slug
    approved: bool
    finding: Prose


class ProviderVetted(FlexEvent, frozen=True):
    """A provider was approved or refused."""

    organisation: Slug
    approved: bool
    finding: Prose


@handlers.decides(VetProvider)
def vet_provider(flex: Flex, command: VetProvider, sender: User) -> Events:
    name = command.organisation
    check_stage(name, look_up("application from", flex.providers, name), Vetting.APPLIED)
    yield ProviderVetted(name, command.approved, command.finding)


@handlers.applies(ProviderVetted)
def provider_vetted(flex: Flex, event: ProviderVetted) -> None:
    flex.providers[event.organisation] = Vetting.APPROVED if event.approved else Vetting.REFUSED


def check_vetted(flex: Flex, provider: str) -> None:
    if flex.providers.get(provider) is not Vetting.APPROVED:
        raise NOT_VETTED(organisation=provider)


def check_in_good_standing(flex: Flex, provider: str) -> None:
    check_vetted(flex, provider)
    flex.core.parties.check_not_suspended(provider)


class SetAccountDetails(ParticipantCommand, frozen=True):
    """Records the salted hash of a provider's account and bank details.

    The web tier sends it as it stores them. Sent by itself, it changes no detail.
    """

    digest: Digest


class AccountDetailsSet(FlexEvent, frozen=True):
    """A provider's account and bank details are now those that have this salted hash."""

    organisation: Slug
    user: Slug
    digest: Digest


@handlers.decides(SetAccountDetails)
def set_account_details(flex: Flex, command: SetAccountDetails, sender: User) -> Events:
    look_up("application from", flex.providers, sender.organisation)
    yield AccountDetailsSet(sender.organisation, sender.id, command.digest)


handlers.records(AccountDetailsSet)
