"""The end of an auction: its awards, what is published, and a second round for any shortfall."""

from collections.abc import Iterator

from msgspec.structs import replace

from gatebook.domain.calendar import days_from, month_of
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.quantities import HOUR, Kw, divide_half_even
from gatebook.domain.shared.cycles import opening_month
from gatebook.domain.star import gates
from gatebook.domain.star.amendments import leaves_time
from gatebook.domain.star.messages import MARKET, PublicEvent, StarEvent
from gatebook.domain.star.offers import OfferStatus
from gatebook.domain.star.products import Demand, Reserve, Tariff
from gatebook.domain.star.schedule import StarAuctionOpened, enter_stage
from gatebook.domain.star.selection import drop_finished
from gatebook.domain.star.state import Auction, ReserveAward, Star, StarStage
from gatebook.domain.star.submissions import set_status
from gatebook.domain.star.tender import REGIONAL, AveragePrice, Retention

handlers = Handlers[Star]()

AWARD = "A"
LEAST_SECOND_ROUND = 2 * HOUR


class ReserveAwarded(StarEvent, frozen=True):
    """A supplier must hold this reserve."""

    organisation: Slug
    award: ReserveAward


@handlers.applies(ReserveAwarded)
def reserve_awarded(star: Star, event: ReserveAwarded) -> None:
    star.count(AWARD)
    star.awards.append((star.core.seq, event.award))


class StarAuctionEnded(PublicEvent, frozen=True):
    """The anonymous results, and the FCR that is left to be bought on the regional platform."""

    auction: Label
    averages: tuple[AveragePrice, ...]
    regional_kw: Kw
    shortfalls: tuple[Demand, ...]


def end(star: Star, auction: Auction) -> Events:
    selection, terms = auction.selection, auction.terms
    assert selection
    local = [each for each in selection.retained if each.supplier != REGIONAL]
    regional = [each for each in selection.retained if each.supplier == REGIONAL]
    regional_kw = sum(each.volumes_kw[0] for each in regional)
    for supplier in dict.fromkeys(each.supplier for each in local):
        own = (each.offer for each in local if each.supplier == supplier)
        yield from set_status(auction, supplier, own, OfferStatus.RETAINED)
    for retention in local:
        yield from _award(star, auction, retention)
    awards = [each for _, each in star.awards if each.auction == terms.auction]
    yield StarAuctionEnded(
        terms.auction, tuple(_averages(awards)), regional_kw, selection.shortfalls
    )
    if awards:
        yield from _open_months(star, auction)
    if selection.shortfalls and terms.is_first_round:
        yield from _second_round(star, auction, selection.shortfalls)


def _award(star: Star, auction: Auction, retention: Retention) -> Events:
    terms, line = auction.terms, auction.offers[retention.supplier][retention.offer].line
    for part, volume_kw in zip(line.parts, retention.volumes_kw, strict=True):
        award = ReserveAward(
            star.next_id(AWARD),
            terms.auction,
            retention.supplier,
            line.number,
            part.product,
            line.tariff,
            line.delivery_type,
            line.country,
            terms.first_day,
            terms.last_day,
            volume_kw,
            part.price_cents,
        )
        yield ReserveAwarded(retention.supplier, award)


def _averages(awards: list[ReserveAward]) -> Iterator[AveragePrice]:
    for product in Reserve:
        for tariff in Tariff.BASE.parts:
            own = [
                each for each in awards if each.product is product and tariff in each.tariff.parts
            ]
            if volume_kw := sum(each.volume_kw for each in own):
                cost = sum(each.volume_kw * each.price_cents for each in own)
                yield AveragePrice(product, tariff, volume_kw, divide_half_even(cost, volume_kw))


def _open_months(star: Star, auction: Auction) -> Events:
    days = days_from(auction.terms.first_day, auction.terms.last_day)
    for first, _ in dict.fromkeys(map(month_of, days)):
        yield from opening_month(star.core, MARKET, first, star.core.seq, star.rulebook.on(first))


def _second_round(star: Star, first: Auction, shortfalls: tuple[Demand, ...]) -> Events:
    """There is none if it could not end before delivery."""
    terms = first.terms
    standard_at = gates.second_gate_at(first.rules, terms.segment, terms.gate_at)
    soonest_at = star.core.now + LEAST_SECOND_ROUND
    for gate_at in (max(standard_at, soonest_at), soonest_at):
        second = replace(terms, auction=f"{terms.auction}-2", gate_at=gate_at, demand=shortfalls)
        if leaves_time(first, second):
            yield StarAuctionOpened(second, first.rules)
            return


@handlers.applies(StarAuctionEnded)
def auction_ended(star: Star, event: StarAuctionEnded) -> None:
    auction = star.auctions[event.auction]
    enter_stage(star, auction, StarStage.ENDED)
    auction.unindicated = {
        supplier: sorted(
            number for number, each in standing.items() if each.status is OfferStatus.ACCEPTED
        )
        for supplier, standing in auction.offers.items()
    }
    drop_finished(auction)
