"""The bases of this market's commands and events, whose tags all start with `dassa.`."""

from gatebook.domain.messages import Audience, Command, Event, Job, Role, tags_in

MARKET = "dassa"
_tag = tags_in(MARKET)


class DassaCommand(Command, frozen=True, tag=_tag):
    """A command for the operator, unless it says otherwise."""


class ParticipantCommand(DassaCommand, frozen=True):
    roles = (Role.PARTICIPANT,)


class DueCommand(DassaCommand, frozen=True):
    """A command that waits on the agenda."""

    roles = (Role.SYSTEM,)


class DassaEvent(Event, frozen=True, tag=_tag):
    """Something that happened in this market."""


class PublicEvent(DassaEvent, frozen=True):
    audience = Audience.EVERYONE


class DassaJob(Job, frozen=True, tag=_tag):
    """Slow work for this market."""
