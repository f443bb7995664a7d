"""A resource may trade while it is approved, and its owner is admitted and not suspended."""

from gatebook.domain.curtailment.messages import CurtailmentEvent
from gatebook.domain.curtailment.onboarding.state import Standing
from gatebook.domain.curtailment.onboarding.technical import resource_of
from gatebook.domain.curtailment.resources import Resource
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.shared.organisations import OrganisationReinstated, OrganisationSuspended

handlers = Handlers[Curtailment]()


class ResourceQualified(CurtailmentEvent, frozen=True):
    """A resource may trade, with these capacities."""

    organisation: Slug
    asset: Label
    resource: Resource


class ResourceRemoved(CurtailmentEvent, frozen=True):
    """A resource may no longer trade. Its trades stand."""

    organisation: Slug
    asset: Label
    resource: Label


def reconsider(market: Curtailment, organisation: str, *names: str) -> Events:
    """Brings these assets' leave to trade up to date, or all the organisation's."""
    applicant = market.onboarding.applicant(organisation)
    suspended = market.core.parties.organisations[organisation].suspension
    admitted = applicant.standing is Standing.APPROVED and not suspended
    for name in names or applicant.assets:
        asset = applicant.assets[name]
        held = market.resources.get(asset.answers.get("resource_id", ""))
        eligible = admitted and asset.standing is Standing.APPROVED
        due = resource_of(organisation, asset.answers) if eligible else None
        # Orders were checked against the old capacities, so a change starts with a removal.
        if held and held != due:
            yield ResourceRemoved(organisation, name, held.id)
        if due and held != due:
            yield ResourceQualified(organisation, name, due)


@handlers.follows(OrganisationSuspended)
def suspended(market: Curtailment, event: OrganisationSuspended) -> Events:
    yield from reconsider(market, event.organisation)


@handlers.follows(OrganisationReinstated)
def reinstated(market: Curtailment, event: OrganisationReinstated) -> Events:
    yield from reconsider(market, event.organisation)


@handlers.applies(ResourceQualified)
def qualified(market: Curtailment, event: ResourceQualified) -> None:
    market.resources[event.resource.id] = event.resource
    market.onboarding.ever_qualified[event.resource.id] = event.resource


@handlers.applies(ResourceRemoved)
def removed(market: Curtailment, event: ResourceRemoved) -> None:
    del market.resources[event.resource]
