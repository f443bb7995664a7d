import pytest

from gatebook.domain.dassa.lapses import Lapsed, SelfLapse
from gatebook.domain.dassa.transfers import Right
from tests.trading_day import DAY, PERIOD, of_kind, refused


@pytest.fixture
def day(day):
    day.award(day.unit("cork-wind", mw=30), mw=30)
    day.publish()
    return day


def test_a_holder_may_lapse_until_an_hour_before_delivery(day):
    day.at("2027-01-12 16:59:59.999999")
    (lapsed,) = of_kind(day.lapse("cork-wind", mw=10), Lapsed)

    day.at("2027-01-12 17:00")

    assert lapsed.rights == (Right(10_000, 500),)
    with refused("gate_closed"):
        day.lapse("cork-wind", mw=10)


def test_volume_lapses_only_once(day):
    day.lapse("cork-wind", mw=20)

    with refused("over_position"):
        day.lapse("cork-wind", mw="10.001")


def test_lapsing_frees_no_qualification_to_buy_again(day):
    day.lapse("cork-wind", mw=30)

    with refused("over_qualification"):
        day.buy("cork-wind", mw=1, price=1)


@pytest.mark.parametrize(
    ("unit", "by", "volume_kw", "code"),
    [
        ("cork-wind", "cork", -1, "volume_not_positive"),
        ("cork-wind", "sligo", 1, "not_yours"),
        ("sligo-wind", "sligo", 1, "over_position"),
    ],
)
def test_a_unit_lapses_only_what_is_its_own(day, unit, by, volume_kw, code):
    day.unit("sligo-wind")

    with refused(code):
        day.send(SelfLapse(unit, DAY, PERIOD, "POR", volume_kw), by=by)
