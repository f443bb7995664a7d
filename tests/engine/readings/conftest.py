import pytest

from tests.flex_winter import FlexWinter, meter

ONE, TWO = "10000000001", "10000000002"


@pytest.fixture
def winter(tmp_path):
    """Alpha holds two meters and a contract, and is dispatched for an hour on 13 January."""
    winter = FlexWinter(tmp_path)
    winter.provider("alpha", meter(ONE), meter(TWO))
    winter.auction(mw="0.01")
    winter.bid("alpha", "0.01", 500)
    winter.clear()
    winter.dispatch("2027-01-13 17:00", "2027-01-13 18:00")
    return winter
