import pytest
from msgspec import msgpack

from gatebook.domain.curtailment.state import Curtailment
from tests.curtailment_day import CurtailmentDay


@pytest.fixture
def day(tmp_path):
    """Two buyers and two sellers of 10 MW. "north" needs 16 MW from 10:00 and 8 MW from 11:00."""
    day = CurtailmentDay(tmp_path)
    names = ["kendal-wind", "penrith-solar", "bolton-battery", "wigan-chp"]
    for name in names:
        day.resource(name)
    day.contracts = [
        ("kendal-wind", "curtailable", 10),
        ("penrith-solar", "curtailable", 10),
        ("bolton-battery", "non_curtailable", 10),
        ("wigan-chp", "non_curtailable", 10),
    ]
    day.names = names
    day.north = day.look_ahead("north", names, ("10:00", "11:00", 16), ("11:00", "12:00", 8))
    day.posted = day.post_lists(day.contracts, day.north)
    yield day
    assert msgpack.decode(msgpack.encode(day.market), type=Curtailment) == day.market
