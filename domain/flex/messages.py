"""The bases of this market's commands and events, whose tags all start with `flex.`."""

from gatebook.domain.messages import Audience, Command, Event, Job, Role, tags_in
from gatebook.domain.names import Slug

MARKET = "flex"
_tag = tags_in(MARKET)


class FlexCommand(Command, frozen=True, tag=_tag):
    """A command for the operator, unless it says otherwise."""


class ParticipantCommand(FlexCommand, frozen=True):
    roles = (Role.PARTICIPANT,)


class BuyerCommand(FlexCommand, frozen=True):
    roles = (Role.NETWORK,)


class DueCommand(FlexCommand, frozen=True):
    """A command that waits on the agenda."""

    roles = (Role.SYSTEM,)


class FlexEvent(Event, frozen=True, tag=_tag):
    """Something that happened in this market."""


class PublicEvent(FlexEvent, frozen=True):
    audience = Audience.EVERYONE


class BetweenParties(FlexEvent, frozen=True):
    """An event that both the provider and the buyer are told of."""

    organisation: Slug
    buyer: Slug

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return self.told_to(self.organisation, self.buyer)


class FlexJob(Job, frozen=True, tag=_tag):
    """Slow work for this market."""
