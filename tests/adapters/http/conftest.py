from contextlib import ExitStack
from itertools import count

import pytest

from gatebook.domain.calendar import ONE_DAY
from tests.served import Book, Served, open_books
from tests.settled_day import SettledDay
from tests.trading_day import DAY
from tests.web import Web

_periods = iter(range(1, 20))
_numbers = count(1)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """Cork has the statement S1 for an earlier day, and the books of `DAY` are open."""
    day = SettledDay(tmp_path_factory.mktemp("site"), "2027-01-09 09:00", DAY - 2 * ONE_DAY)
    day.award("cork-battery", mw=10, price=5)
    day.notify("cork-battery", 0)
    day.settle()
    day.day = DAY
    with Served.of(open_books(day, [*range(1, 20), 39]), "--web") as served:
        yield Web(served)
        assert "Traceback" not in served.errors


@pytest.fixture
def book():
    return Book(next(_periods))


@pytest.fixture(scope="session")
def api(site):
    """`api("cork")` is that user's client, with paths that start under /api/v1."""
    with ExitStack() as stack:

        def client(user=None):
            made = site.api(user) if user else site.anonymous()
            made.base_url = f"{site.url}/api/v1"
            return stack.enter_context(made)

        yield client


@pytest.fixture
def newcomer(api):
    """A user of Cork's who has no password."""
    operator, user = api("operator"), f"newcomer-{next(_numbers)}"
    fields = {"user": user, "organisation": "cork", "role": "participant"}
    seq = operator.post("/commands/add_user", json=fields).json()["seq"]
    while operator.get("/views/zones", params={"wait_for": seq}).status_code == 503:
        pass
    return user
