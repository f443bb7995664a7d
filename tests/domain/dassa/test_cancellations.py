import pytest

from gatebook.domain.book import Side
from gatebook.domain.dassa.cancellations import CancelAll, CancelOrder, KeepAlive
from gatebook.domain.dassa.order_events import OrderCancelled
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.messages import Role
from gatebook.domain.shared.users import AddUser
from tests.trading_day import DAY, PERIOD, cancellations, local, refused


@pytest.fixture
def day(day):
    day.award("cork-wind", mw=50)
    day.award("cork-wind", mw=50, service="SOR", period=40)
    day.sell("cork-wind", mw=50, price=5, order="sell")
    day.sell("cork-wind", mw=50, price=5, order="later", service="SOR", period=40)
    day.buy("cork-battery", mw=5, price=1, order="buy")
    day.buy("sligo-wind", mw=5, price=1, order="theirs")
    return day


def test_a_cancelled_order_frees_its_volume_and_cannot_be_cancelled_again(day):
    assert cancellations(day.cancel("sell", by="cork")) == [("sell", "requested")]

    with refused("unknown_order"):
        day.cancel("sell", by="cork")
    day.sell("cork-wind", mw=50, price=6, order="again")
    assert day.resting("sell") == [("again", 50)]


@pytest.mark.parametrize(
    ("command", "orders"),
    [
        (CancelAll(), ["buy", "later", "sell"]),
        (CancelAll(day=DAY, period=PERIOD), ["buy", "sell"]),
        (CancelAll(unit="cork-wind"), ["later", "sell"]),
        (CancelAll(service="SOR"), ["later"]),
        (CancelAll(side=Side.BUY), ["buy"]),
        (CancelAll(service="SOR", side=Side.BUY), []),
    ],
)
def test_cancel_all_takes_the_senders_orders_that_match_every_filter(day, command, orders):
    assert [order for order, _ in cancellations(day.send(command, by="cork"))] == orders


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (CancelAll(unit="cork-wnid"), "unknown_unit"),
        (CancelAll(service="por"), "unknown_service"),
        (CancelAll(period=99), "unknown_period"),
        (CancelAll(unit="sligo-wind"), "not_yours"),
        (CancelAll(organisation="sligo"), "not_yours"),
        (CancelOrder("theirs", "sligo"), "not_yours"),
    ],
)
def test_a_mistyped_or_foreign_filter_is_refused(day, command, code):
    with refused(code):
        day.send(command, by="cork")


@pytest.mark.parametrize(
    "command",
    [CancelOrder("theirs", "sligo"), CancelAll(organisation="sligo"), CancelAll(unit="sligo-wind")],
)
def test_the_operator_can_cancel_anyones_orders(day, command):
    assert cancellations(day.send(command)) == [("theirs", "by_operator")]


def test_the_operator_is_told_when_the_unit_is_not_that_organisations(day):
    with refused("not_yours"):
        day.send(CancelAll(unit="sligo-wind", organisation="cork"))


def test_a_user_who_falls_silent_loses_its_own_orders_and_not_its_colleagues(day):
    day.send(AddUser("aoife", "cork", Role.PARTICIPANT))
    day.send(PlaceOrder("hers", "cork-battery", DAY, PERIOD, "POR", Side.BUY, 1, 1), by="aoife")
    day.send(KeepAlive(60), by="aoife")
    day.at("2027-01-11 13:50:59")
    day.send(KeepAlive(60), by="aoife")

    day.at("2027-01-11 15:00")

    (entry,) = day.entries(OrderCancelled)
    assert cancellations(entry) == [("hers", "disconnected")]
    assert entry.at == local("2027-01-11 13:51:59")


def test_a_timeout_of_zero_turns_the_heartbeat_off(day):
    day.send(KeepAlive(60), by="cork")

    day.send(KeepAlive(0), by="cork")
    day.at("2027-01-11 15:00")

    assert day.logged(OrderCancelled) == []


@pytest.mark.parametrize("seconds", [-1, 3601])
def test_a_timeout_is_an_hour_at_most(day, seconds):
    with refused("out_of_range"):
        day.send(KeepAlive(seconds), by="cork")
