from contextlib import AsyncExitStack
from typing import NamedTuple

import pytest

from gatebook.adapters.cli.main import run
from tests.served import Book, Served, open_books
from tests.trading_day import TradingDay

PERIODS = range(1, 49)


@pytest.fixture(scope="session")
def venue(tmp_path_factory):
    """One served venue, just after publication. Tests share it, so none may move its clock."""
    with Served.of(open_books(TradingDay(tmp_path_factory.mktemp("venue")), PERIODS)) as served:
        yield served
        assert served.process.poll() is None, served.errors
        assert "Traceback" not in served.errors


@pytest.fixture(scope="session")
def unused_periods():
    return iter(PERIODS)


@pytest.fixture
def book(unused_periods):
    """A book of the shared venue that no other test trades in."""
    return Book(next(unused_periods))


@pytest.fixture
async def client(venue):
    """`await client("cork")` signs in to the shared venue until the test ends."""
    async with AsyncExitStack() as stack:
        yield lambda user: stack.enter_async_context(venue.client(user))


@pytest.fixture
async def bare(venue):
    """The same, with nothing but nats-py."""
    async with AsyncExitStack() as stack:
        yield lambda user: stack.enter_async_context(venue.bare(user))


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command_line(capfd):
    """Runs `gatebook` in this process, so that what would be a traceback fails the test."""

    def call(*arguments):
        capfd.readouterr()
        return Result(run(list(map(str, arguments))), *capfd.readouterr())

    return call
