"""Trades agreed outside the book: one side proposes, the other approves, and the venue checks."""

from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.book import Side
from gatebook.domain.dassa.checks import check_periods, check_terms, check_trading
from gatebook.domain.dassa.closing import TradingClosed
from gatebook.domain.dassa.messages import DassaEvent, ParticipantCommand
from gatebook.domain.dassa.order_entry import check_cover
from gatebook.domain.dassa.products import Product
from gatebook.domain.dassa.state import Dassa, Deal, Proposal
from gatebook.domain.dassa.trades import use_new_room
from gatebook.domain.dassa.transfers import Party, Traded, TradeKind
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Event, Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import NOT_YOURS, Unit, User
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground, RefusedError

handlers = Handlers[Dassa]()

SAME_UNIT = Ground("same_unit", "{unit} cannot trade with itself.")
UNKNOWN_PROPOSAL = Ground(
    "unknown_proposal", "No proposal {proposal} is waiting for {organisation}."
)
COUNTERPARTY_CANNOT = Ground("counterparty_cannot", "{unit} cannot take its side in {product} now.")
ZONE_LIMIT = Ground("zone_limit", "Only {room} MW of {product} may go from {seller} to {buyer}.")
TOO_MANY_PROPOSALS = Ground("too_many_proposals", "{organisation} has {limit} proposals waiting.")

MOST_PROPOSALS = 1000


class ProposeTrade(ParticipantCommand, frozen=True):
    """Proposes a trade to another participant. Between one's own units, it is made at once.

    A proposal reserves nothing, and lapses when trading in its first period closes.
    """

    deal: Deal


class TradeProposed(DassaEvent, frozen=True):
    """A bilateral trade is waiting for the counterparty."""

    proposal: Label
    proposer: Slug
    counterparty: Slug
    deal: Deal

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return self.told_to(self.proposer, self.counterparty)


@handlers.decides(ProposeTrade)
def propose_trade(dassa: Dassa, command: ProposeTrade, sender: User) -> Events:
    deal, own = command.deal, sender.organisation
    seller, buyer = _units(dassa, deal)
    if own not in (seller.organisation, buyer.organisation):
        raise NOT_YOURS(what=f"Unit {seller.id}", organisation=own)
    if seller is buyer:
        raise SAME_UNIT(unit=seller.id)
    if seller.organisation == buyer.organisation:
        yield from _make(dassa, deal, _checked(dassa, deal, own, both_sides=True))
        return
    products = _checked(dassa, deal, own, both_sides=False)
    if sum(each.proposer == own for each in dassa.proposals.values()) >= MOST_PROPOSALS:
        raise TOO_MANY_PROPOSALS(organisation=own, limit=MOST_PROPOSALS)
    other = buyer.organisation if own == seller.organisation else seller.organisation
    deal = replace(deal, quality=products[0].key[3])
    yield TradeProposed(f"P{dassa.proposals_made + 1}", own, other, deal)


@handlers.applies(TradeProposed)
def trade_proposed(dassa: Dassa, event: TradeProposed) -> None:
    dassa.proposals_made += 1
    dassa.proposals[event.proposal] = Proposal(event.deal, event.proposer, event.counterparty)


class ApproveTrade(ParticipantCommand, frozen=True):
    """Accepts a proposal. It is made in every period or, if one would break a rule, in none."""

    proposal: Label


class DeclineTrade(ParticipantCommand, frozen=True):
    """Turns a proposal down, or takes one's own back."""

    proposal: Label


class ProposalEnd(StrEnum):
    APPROVED = auto()
    DECLINED = auto()
    WITHDRAWN = auto()
    EXPIRED = auto()


class ProposalEnded(DassaEvent, frozen=True):
    """A proposal is no longer waiting."""

    proposal: Label
    proposer: Slug
    counterparty: Slug
    end: ProposalEnd

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return self.told_to(self.proposer, self.counterparty)


@handlers.decides(ApproveTrade)
def approve_trade(dassa: Dassa, command: ApproveTrade, sender: User) -> Events:
    proposal = dassa.proposals.get(command.proposal)
    if proposal is None or proposal.counterparty != sender.organisation:
        raise UNKNOWN_PROPOSAL(proposal=command.proposal, organisation=sender.organisation)
    products = _checked(dassa, proposal.deal, sender.organisation, both_sides=True)
    yield _ended(command.proposal, proposal, ProposalEnd.APPROVED)
    yield from _make(dassa, proposal.deal, products)


@handlers.decides(DeclineTrade)
def decline_trade(dassa: Dassa, command: DeclineTrade, sender: User) -> Events:
    proposal = dassa.proposals.get(command.proposal)
    if proposal is None or sender.organisation not in (proposal.proposer, proposal.counterparty):
        raise UNKNOWN_PROPOSAL(proposal=command.proposal, organisation=sender.organisation)
    own = sender.organisation == proposal.proposer
    yield _ended(command.proposal, proposal, ProposalEnd.WITHDRAWN if own else ProposalEnd.DECLINED)


@handlers.follows(TradingClosed)
def expire_proposals(dassa: Dassa, event: TradingClosed) -> Events:
    for name, proposal in list(dassa.proposals.items()):
        if proposal.deal.day == event.day and event.period in proposal.deal.periods:
            yield _ended(name, proposal, ProposalEnd.EXPIRED)


@handlers.applies(ProposalEnded)
def proposal_ended(dassa: Dassa, event: ProposalEnded) -> None:
    del dassa.proposals[event.proposal]


def _ended(name: str, proposal: Proposal, end: ProposalEnd) -> ProposalEnded:
    return ProposalEnded(name, proposal.proposer, proposal.counterparty, end)


def _units(dassa: Dassa, deal: Deal) -> tuple[Unit, Unit]:
    return dassa.core.parties.unit(deal.seller), dassa.core.parties.unit(deal.buyer)


def _checked(dassa: Dassa, deal: Deal, asking: str, both_sides: bool) -> list[Product]:
    """The counterparty's side is checked only once it has agreed, and its figures stay its own."""
    check_periods(deal.periods)
    seller, buyer = _units(dassa, deal)
    products = [dassa.product(deal.day, each, deal.service, deal.quality) for each in deal.periods]
    for product in products:
        check_trading(dassa, product)
        check_terms(product, deal.price_cents or 0, deal.volume_kw)
        for unit, side in ((seller, Side.SELL), (buyer, Side.BUY)):
            if unit.organisation == asking:
                _check_side(dassa, product, unit, side, deal.volume_kw)
            elif both_sides:
                try:
                    _check_side(dassa, product, unit, side, deal.volume_kw)
                except RefusedError:
                    raise COUNTERPARTY_CANNOT(unit=unit.id, product=product) from None
        room_kw = max(0, product.room(seller.zone, buyer.zone))
        if both_sides and room_kw < deal.volume_kw:
            room = MW.text(room_kw)
            raise ZONE_LIMIT(room=room, product=product, seller=seller.zone, buyer=buyer.zone)
    return products


def _check_side(dassa: Dassa, product: Product, unit: Unit, side: Side, volume_kw: int) -> None:
    dassa.core.parties.check_in_good_standing(unit)
    check_cover(dassa, product, unit.id, side, volume_kw, volume_kw)


def _make(dassa: Dassa, deal: Deal, products: list[Product]) -> Events:
    seller, buyer = _units(dassa, deal)
    for product in products:
        yield Traded(
            dassa.books.next_trade_id(),
            *product.key,
            deal.volume_kw,
            deal.price_cents,
            TradeKind.BILATERAL,
            None,
            Party(buyer.organisation, buyer.id, buyer.zone, ""),
            Party(seller.organisation, seller.id, seller.zone, ""),
            product.positions[seller.id].lowest_paid(deal.volume_kw),
        )
        yield from use_new_room(dassa, product)
