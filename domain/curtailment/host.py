"""Naming the host network operator."""

from gatebook.domain.curtailment.messages import CurtailmentCommand, PublicEvent
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED

handlers = Handlers[Curtailment]()

NOT_THE_HOST = Ground("not_the_host", "{organisation} is not {what}.")


class AppointHost(CurtailmentCommand, frozen=True):
    """Names the authority whose network this is, once. Its users have the network role."""

    organisation: Slug


class HostAppointed(PublicEvent, frozen=True):
    """This is the host network operator."""

    host: Slug


@handlers.decides(AppointHost)
def appoint_host(market: Curtailment, command: AppointHost, sender: User) -> Events:
    market.check_open()
    if market.host:
        raise ALREADY_REGISTERED(what=f"The host, {market.host},")
    if not market.core.parties.is_authority(command.organisation):
        raise NOT_THE_HOST(organisation=command.organisation, what="an authority")
    yield HostAppointed(command.organisation)


@handlers.applies(HostAppointed)
def host_appointed(market: Curtailment, event: HostAppointed) -> None:
    market.host = event.host


def check_host(market: Curtailment, sender: User) -> None:
    if sender.organisation != market.host:
        raise NOT_THE_HOST(organisation=sender.organisation, what="the host network operator")
