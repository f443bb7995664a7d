import os
from pathlib import Path

import pytest
from hypothesis import settings

from gatebook.adapters.tuning import tame_collector
from tests import scratch
from tests.served import Served
from tests.trading_day import TradingDay

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
Served.forking = True
scratch.keep_in_memory()
tame_collector(1_000_000)  # Collecting the tests makes no garbage to speak of.


def pytest_collection_modifyitems(items):
    """The quick tests go last, so that no process is left with a slow file when others are done."""
    items.sort(key=lambda item: item.nodeid.startswith(("tests/domain/", "tests/engine/")))
    tame_collector(100_000)


@pytest.fixture
def day(tmp_path):
    trading_day = TradingDay(tmp_path)
    yield trading_day
    trading_day.log.close()


@pytest.fixture(scope="session")
def shared():
    """Published market data, which is kept beside the checkout and not in it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        missing = pytest.fail if os.environ.get("CI") else pytest.skip
        missing("The published cases are not in ../shared.")
    return folder
