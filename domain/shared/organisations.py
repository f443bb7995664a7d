"""Registering and suspending organisations."""

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Command, Event, Events
from gatebook.domain.names import SLUG, Label, Prose, Slug
from gatebook.domain.parties import Organisation, OrganisationKind, User, set_suspension
from gatebook.domain.refusals import Ground

handlers = Handlers[Core]()

ALREADY_REGISTERED = Ground("already_registered", "{what} is registered already.")
NOT_SUSPENDED = Ground("not_suspended", "{who} is not suspended.")
NOT_A_PARTICIPANT = Ground("not_a_participant", "{organisation} is not a participant.")


def participant(core: Core, organisation_id: str) -> Organisation:
    organisation = core.parties.organisation(organisation_id)
    if organisation.kind is not OrganisationKind.PARTICIPANT:
        raise NOT_A_PARTICIPANT(organisation=organisation_id)
    return organisation


class RegisterOrganisation(Command, frozen=True):
    """Adds a participant, or an authority such as an audit firm."""

    organisation: Slug
    name: Label
    kind: OrganisationKind = OrganisationKind.PARTICIPANT


class OrganisationRegistered(Event, frozen=True):
    """An organisation joined."""

    organisation: Slug
    name: Label
    kind: OrganisationKind


@handlers.decides(RegisterOrganisation)
def register_organisation(core: Core, command: RegisterOrganisation, sender: User) -> Events:
    if SLUG.parse(command.organisation) in core.parties.organisations:
        raise ALREADY_REGISTERED(what=f"Organisation {command.organisation}")
    yield OrganisationRegistered(command.organisation, command.name, command.kind)


@handlers.applies(OrganisationRegistered)
def organisation_registered(core: Core, event: OrganisationRegistered) -> None:
    organisation = Organisation(event.organisation, event.name, event.kind)
    core.parties.organisations[organisation.id] = organisation


class SuspendOrganisation(Command, frozen=True):
    """Stops all of a participant's units from bidding and trading. What they hold stands."""

    organisation: Slug
    reason: Prose


class OrganisationSuspended(Event, frozen=True):
    """A participant may no longer bid or trade."""

    organisation: Slug
    reason: Prose


@handlers.decides(SuspendOrganisation)
def suspend_organisation(core: Core, command: SuspendOrganisation, sender: User) -> Events:
    yield OrganisationSuspended(participant(core, command.organisation).id, command.reason)


@handlers.applies(OrganisationSuspended)
def organisation_suspended(core: Core, event: OrganisationSuspended) -> None:
    set_suspension(core.parties.organisations[event.organisation], event.reason, core.now)


class ReinstateOrganisation(Command, frozen=True):
    """Ends a participant's suspension."""

    organisation: Slug


class OrganisationReinstated(Event, frozen=True):
    """A participant may bid and trade again."""

    organisation: Slug


@handlers.decides(ReinstateOrganisation)
def reinstate_organisation(core: Core, command: ReinstateOrganisation, sender: User) -> Events:
    if not core.parties.organisation(command.organisation).suspension:
        raise NOT_SUSPENDED(who=command.organisation)
    yield OrganisationReinstated(command.organisation)


@handlers.applies(OrganisationReinstated)
def organisation_reinstated(core: Core, event: OrganisationReinstated) -> None:
    set_suspension(core.parties.organisations[event.organisation], "", core.now)
