"""Sealed bids: one from each provider, open to change until the gate."""

from gatebook.domain.flex.backing import check_backed
from gatebook.domain.flex.clearing import FlexBid, check_bid
from gatebook.domain.flex.messages import (
    FlexEvent,
    ParticipantCommand,
)
from gatebook.domain.flex.state import Auction, Flex, FlexStage
from gatebook.domain.flex.terms import MOST_PRICE_CENTS
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Cents, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_gate, look_up

handlers = Handlers[Flex]()

PRICE_TOO_LOW = Ground("flex_price_too_low", "A price cannot be below -1,000,000.")


class SubmitFlexBid(ParticipantCommand, frozen=True):
    """Makes or replaces the provider's bid."""

    auction: Label
    volume_kw: Kw
    price_cents: Cents


class FlexBidAccepted(FlexEvent, frozen=True):
    """This is now the provider's bid."""

    auction: Label
    organisation: Slug
    volume_kw: Kw
    price_cents: Cents


def _open(flex: Flex, name: str) -> Auction:
    check_gate(f"auction {name}", flex.core.now, flex.auction(name).terms.gate_at)
    return flex.auction(name, FlexStage.OPEN)


@handlers.decides(SubmitFlexBid)
def submit_bid(flex: Flex, command: SubmitFlexBid, sender: User) -> Events:
    auction = _open(flex, command.auction)
    cap_cents = MOST_PRICE_CENTS if auction.terms.cap_cents is None else auction.terms.cap_cents
    check_bid(command.volume_kw, command.price_cents, cap_cents)
    if command.price_cents < -MOST_PRICE_CENTS:
        raise PRICE_TOO_LOW()
    check_backed(flex, auction, sender.organisation, command.volume_kw, with_bids=True)
    yield FlexBidAccepted(auction.id, sender.organisation, command.volume_kw, command.price_cents)


@handlers.applies(FlexBidAccepted)
def bid_accepted(flex: Flex, event: FlexBidAccepted) -> None:
    bid = FlexBid(event.organisation, event.volume_kw, event.price_cents)
    flex.auctions[event.auction].bids[event.organisation] = bid


class WithdrawFlexBid(ParticipantCommand, frozen=True):
    """Takes back the provider's bid before the gate."""

    auction: Label


class FlexBidWithdrawn(FlexEvent, frozen=True):
    """The provider has no bid."""

    auction: Label
    organisation: Slug
    reason: Prose


@handlers.decides(WithdrawFlexBid)
def withdraw_bid(flex: Flex, command: WithdrawFlexBid, sender: User) -> Events:
    look_up("bid of", _open(flex, command.auction).bids, sender.organisation)
    yield FlexBidWithdrawn(command.auction, sender.organisation, "The provider asked.")


@handlers.applies(FlexBidWithdrawn)
def bid_withdrawn(flex: Flex, event: FlexBidWithdrawn) -> None:
    del flex.auctions[event.auction].bids[event.organisation]
