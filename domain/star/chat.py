"""The logged conversation between the operator and each supplier, for each delivery period."""

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.star.contracts import supplier_for
from gatebook.domain.star.messages import StarCommand, StarEvent
from gatebook.domain.star.state import Star

handlers = Handlers[Star]()


class SendChatMessage(StarCommand, frozen=True):
    """Writes in the chat of an auction's delivery period. The operator names the supplier."""

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    auction: Label
    text: Prose
    organisation: Slug | None = None


class ChatMessageSent(StarEvent, frozen=True):
    """A message between the operator and a supplier."""

    period: Label
    organisation: Slug
    user: Slug
    from_operator: bool
    text: Prose


@handlers.decides(SendChatMessage)
def send_message(star: Star, command: SendChatMessage, sender: User) -> Events:
    supplier = supplier_for(star, sender, command.organisation)
    period = star.auction(command.auction).terms.period
    yield ChatMessageSent(period, supplier, sender.id, sender.role is Role.OPERATOR, command.text)


handlers.records(ChatMessageSent)
