"""The bases of this market's commands and events, whose tags start with `curtailment.`."""

from gatebook.domain.messages import Audience, Command, Event, Job, Role, tags_in

MARKET = "curtailment"
_tag = tags_in(MARKET)


class CurtailmentCommand(Command, frozen=True, tag=_tag):
    """A command for the operator, unless it says otherwise."""


class ParticipantCommand(CurtailmentCommand, frozen=True):
    roles = (Role.PARTICIPANT,)


class HostCommand(CurtailmentCommand, frozen=True):
    """A command for the host network operator."""

    roles = (Role.NETWORK,)


class DueCommand(CurtailmentCommand, frozen=True):
    """A command that waits on the agenda."""

    roles = (Role.SYSTEM,)


class CurtailmentEvent(Event, frozen=True, tag=_tag):
    """Something that happened in this market."""


class PublicEvent(CurtailmentEvent, frozen=True):
    audience = Audience.EVERYONE


class CurtailmentJob(Job, frozen=True, tag=_tag):
    """Slow work for this market."""
