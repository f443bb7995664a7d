import pytest

from tests.flex_winter import FlexWinter, meter

ONE, TWO = "10000000001", "10000000002"
START = "2026-12-14 00:00"


def flat(kwh, days=31, at_five=()):
    """From START. `at_five` has what differs from 17:00 to 18:00, by day of January."""
    values = [kwh] * 48 * days
    for day, value in dict(at_five).items():
        at = (17 + day) * 48 + 34
        values[at : at + 2] = value, value
    return values


@pytest.fixture
def winter(tmp_path):
    return dispatched(tmp_path)


def dispatched(path):
    """Alpha holds two meters and a contract, and is dispatched for an hour on 13 January."""
    winter = FlexWinter(path)
    winter.provider("alpha", meter(ONE), meter(TWO))
    winter.auction(mw="0.01")
    winter.bid("alpha", "0.01", 500)
    winter.clear()
    winter.dispatch("2027-01-13 17:00", "2027-01-13 18:00")
    return winter
