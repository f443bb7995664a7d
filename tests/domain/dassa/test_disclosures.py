from msgspec import structs

from gatebook.domain.dassa.auction import LotCleared
from gatebook.domain.dassa.bids import BidsAccepted
from gatebook.domain.dassa.bilateral import ApproveTrade, ProposeTrade
from gatebook.domain.dassa.recalls import RecallReported, RecallTrade, TradeRecalled
from gatebook.domain.dassa.state import Deal
from gatebook.domain.dassa.transfers import Traded, TradeReported
from gatebook.domain.messages import PUBLIC, Audience, Event
from gatebook.domain.venue import FEED_EVENTS
from tests.trading_day import DAY, PERIOD


def fields_of(kind):
    return {field.name for field in structs.fields(kind)}


def test_every_private_event_knows_whom_to_tell():
    for kind in FEED_EVENTS.values():
        if kind.audience is Audience.OWNER and kind.disclosures is Event.disclosures:
            assert "organisation" in fields_of(kind), kind


def test_no_public_event_has_a_field_for_a_party_a_bid_or_an_order():
    private = {"organisation", "unit", "user", "buyer", "seller", "bids", "order", "outcome"}
    named_by_rule = {"capacity.qualification_extended"}
    for tag, kind in FEED_EVENTS.items():
        if kind.audience is Audience.EVERYONE and tag not in named_by_rule:
            assert not fields_of(kind) & private, kind


def test_a_bid_is_told_only_to_its_owner_and_a_result_to_nobody_before_publication(day):
    day.award("cork-wind", mw=10)
    day.at("2027-01-11 13:30")

    (bid,), (cleared,) = day.logged(BidsAccepted), day.logged(LotCleared)

    assert bid.disclosures() == (("cork", bid),)
    assert cleared.disclosures() == ()


def test_each_side_of_a_trade_learns_the_other_but_not_its_order_id(day):
    day.award("cork-wind", mw=10)
    day.sell("cork-wind", mw=10, price=1)

    feeds = dict(day.buy("sligo-wind", mw=10, price=1)[0].disclosures())

    assert set(feeds) == {"cork", "sligo", PUBLIC}
    cork, sligo = feeds["cork"], feeds["sligo"]
    assert (cork.seller.order, cork.buyer.order, cork.buyer.unit) == ("o1", "", "sligo-wind")
    assert (sligo.buyer.order, sligo.seller.order, sligo.seller.unit) == ("o2", "", "cork-wind")
    assert feeds[PUBLIC] == TradeReported("T1", DAY, PERIOD, "POR", "", 10_000, 100, "book")


def agree(day, buyer):
    day.award("cork-wind", mw=10)
    day.publish()
    deal = Deal("cork-wind", day.unit(buyer), DAY, (PERIOD,), "POR", 10_000, price_cents=150)
    day.send(ProposeTrade(deal), by="cork")


def test_the_public_learns_neither_a_bilateral_price_nor_why_a_trade_was_recalled(day):
    agree(day, "sligo-wind")
    day.send(ApproveTrade("P1"), by="sligo")
    day.send(RecallTrade("T1", "Cork mistyped it."))

    (trade,), (recall,) = day.logged(Traded), day.logged(TradeRecalled)

    assert dict(trade.disclosures())[PUBLIC].price_cents is None
    assert dict(recall.disclosures())[PUBLIC] == RecallReported("T1")


def test_a_move_within_one_portfolio_is_not_public(day):
    agree(day, "cork-battery")
    day.send(RecallTrade("T1", "The wrong unit."))

    for event in (*day.logged(Traded), *day.logged(TradeRecalled)):
        assert [feed for feed, _ in event.disclosures()] == ["cork"]
