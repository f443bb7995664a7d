"""The bases of this market's commands and events, whose tags all start with `capacity.`."""

from gatebook.domain.messages import Audience, Command, Event, Job, Role, tags_in

MARKET = "capacity"
_tag = tags_in(MARKET)


class CapacityCommand(Command, frozen=True, tag=_tag):
    """A command for the operator, unless it says otherwise."""


class ParticipantCommand(CapacityCommand, frozen=True):
    roles = (Role.PARTICIPANT,)


class RegulatorCommand(CapacityCommand, frozen=True):
    roles = (Role.REGULATOR,)


class DueCommand(CapacityCommand, frozen=True):
    """A command that waits on the agenda."""

    roles = (Role.SYSTEM,)


class CapacityEvent(Event, frozen=True, tag=_tag):
    """Something that happened in this market."""


class PublicEvent(CapacityEvent, frozen=True):
    audience = Audience.EVERYONE


class CapacityJob(Job, frozen=True, tag=_tag):
    """Slow work for this market."""
