"""The bases of this market's commands and events, whose tags all start with `star.`."""

from gatebook.domain.messages import Audience, Command, Event, Job, Role, tags_in

MARKET = "star"
_tag = tags_in(MARKET)


class StarCommand(Command, frozen=True, tag=_tag):
    """A command for the operator, unless it says otherwise."""


class ParticipantCommand(StarCommand, frozen=True):
    roles = (Role.PARTICIPANT,)


class DueCommand(StarCommand, frozen=True):
    """A command that waits on the agenda."""

    roles = (Role.SYSTEM,)


class StarEvent(Event, frozen=True, tag=_tag):
    """Something that happened in this market."""


class PublicEvent(StarEvent, frozen=True):
    audience = Audience.EVERYONE


class StarJob(Job, frozen=True, tag=_tag):
    """Slow work for this market."""
