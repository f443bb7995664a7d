import pytest

from gatebook.domain.dassa.bilateral import ApproveTrade, DeclineTrade, ProposalEnded, ProposeTrade
from gatebook.domain.dassa.halts import HaltTrading
from gatebook.domain.dassa.state import Deal
from gatebook.domain.dassa.transfers import Right, Traded
from tests.trading_day import DAY, fills, kw, local, of_kind, refused


@pytest.fixture
def day(day):
    for period in (39, 40):
        day.award("belfast-battery", mw=30, period=period)
    day.require("POR", zone="NI", mw=20, period=40)
    day.unit("cork-wind")
    day.publish()
    return day


def propose(day, mw=10, buyer="cork-wind", periods=(39, 40), by="belfast"):
    deal = Deal("belfast-battery", day.unit(buyer), DAY, periods, "POR", kw(mw))
    return day.send(ProposeTrade(deal), by=by)


@pytest.mark.parametrize(("proposer", "approver"), [("belfast", "cork"), ("cork", "belfast")])
def test_a_trade_is_made_when_the_other_side_approves_and_needs_no_price(day, proposer, approver):
    propose(day, by=proposer)
    assert day.held("cork-wind") == 0

    trades = of_kind(day.send(ApproveTrade("P1"), by=approver), Traded)

    assert [(trade.period, trade.price_cents, trade.rights) for trade in trades] == [
        (39, None, (Right(10_000, 500),)),
        (40, None, (Right(10_000, 500),)),
    ]
    assert (day.held("belfast-battery"), day.held("cork-wind")) == (20, 10)
    with refused("unknown_proposal"):
        day.send(ApproveTrade("P1"), by=approver)


def test_units_of_one_portfolio_trade_at_once(day):
    entry = propose(day, mw=30, buyer="belfast-wind", periods=(39,))

    assert fills(of_kind(entry, Traded)) == [("belfast-battery", "belfast-wind", 30)]


@pytest.mark.parametrize(
    ("command", "by"),
    [(ApproveTrade("P1"), "belfast"), (ApproveTrade("P1"), "sligo"), (DeclineTrade("P1"), "sligo")],
)
def test_only_the_counterparty_approves_and_no_outsider_declines(day, command, by):
    day.unit("sligo-wind")
    propose(day)

    with refused("unknown_proposal"):
        day.send(command, by=by)


@pytest.mark.parametrize(("by", "end"), [("cork", "declined"), ("belfast", "withdrawn")])
def test_either_side_can_end_a_proposal(day, by, end):
    propose(day)

    (ended,) = of_kind(day.send(DeclineTrade("P1"), by=by), ProposalEnded)

    assert ended.end == end
    with refused("unknown_proposal"):
        day.send(ApproveTrade("P1"), by="cork")


def test_a_trade_that_would_break_a_zonal_limit_in_one_period_is_made_in_none(day):
    propose(day, mw=11)

    with refused("zone_limit") as caught:
        day.send(ApproveTrade("P1"), by="cork")

    assert caught.refusal.values["room"] == "10"
    assert day.logged(Traded) == []


def test_approval_checks_the_proposer_again_and_does_not_reveal_its_position(day):
    propose(day)
    day.sell("belfast-battery", mw=23, price=9)

    with refused("counterparty_cannot") as caught:
        day.send(ApproveTrade("P1"), by="cork")

    assert set(caught.refusal.values) == {"unit", "product"}


def test_a_proposal_cannot_be_used_to_probe_anothers_position(day):
    propose(day, mw=31, periods=(39,), by="cork")

    with refused("over_position"):
        day.send(ApproveTrade("P1"), by="belfast")


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"mw": 31}, "over_position"),
        ({"mw": 201, "by": "cork"}, "over_qualification"),
        ({"mw": 0}, "volume_not_positive"),
        ({"buyer": "belfast-battery"}, "same_unit"),
        ({"buyer": "sligo-wind", "by": "cork"}, "not_yours"),
        ({"periods": (39, 39)}, "bad_periods"),
    ],
)
def test_the_proposers_side_is_checked_like_an_order(day, terms, code):
    with refused(code):
        propose(day, **terms)


def test_a_halt_stops_bilateral_trades_too(day):
    propose(day)
    day.send(HaltTrading("A system alert.", period=40))

    with refused("market_halted"):
        day.send(ApproveTrade("P1"), by="cork")


def test_a_proposal_expires_when_trading_closes_in_its_first_period(day):
    propose(day)

    day.at("2027-01-12 18:00")

    (entry,) = day.entries(ProposalEnded)
    assert entry.at == local("2027-01-12 16:30")
    assert of_kind(entry, ProposalEnded)[0].end == "expired"
