import pytest

from tests.settled_day import SettledDay


@pytest.fixture
def day(tmp_path):
    settled_day = SettledDay(tmp_path)
    yield settled_day
    settled_day.log.close()
