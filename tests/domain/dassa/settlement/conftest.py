import pytest

from tests.domain.dassa.settlement.january import delivered_january
from tests.settled_day import SettledDay


@pytest.fixture
def day(tmp_path):
    settled_day = SettledDay(tmp_path)
    yield settled_day
    settled_day.log.close()


@pytest.fixture
def january(tmp_path):
    settled_day = delivered_january(tmp_path)
    yield settled_day
    settled_day.log.close()
