import pytest

from gatebook.adapters.client import Client, NoAnswerError, UnreachableError
from gatebook.adapters.client.messages import AdvanceClock, SuspendUnit
from gatebook.domain.dassa.gates import EndDay
from tests.served import Served
from tests.trading_day import DAY, local, refused


async def test_a_missing_credentials_file_is_an_error_that_the_client_exports(tmp_path):
    with pytest.raises(UnreachableError, match="no credentials file"):
        async with Client.connect(tmp_path / "nobody.json"):
            pass


async def test_a_view_can_be_filtered_by_a_column_called_name(client):
    page = await (await client("operator")).view("organisations", name="Cork")
    assert [row["organisation"] for row in page.rows] == ["cork"]


async def test_a_check_does_nothing(client, book):
    cork = await client("cork")
    before = await cork.status()

    good, bad = await cork.check([book.sell(150, 1), book.sell(151, 1)])

    assert (good.refusal, bad.refusal.code) == (None, "over_position")
    assert await cork.status() == before


async def test_a_batch_with_a_command_that_cannot_be_sent_is_not_sent_at_all(client, book):
    cork = await client("cork")
    before = await cork.status()
    with refused("command_too_large"):
        await cork.send_many([book.sell(1, 1), SuspendUnit("cork-battery", "x" * 10**6)])
    with refused("unknown_command"):
        await cork.send_many([book.sell(1, 1), EndDay(DAY)])
    assert await cork.status() == before


async def test_a_venue_that_has_gone_is_reported_once_patience_runs_out(day):
    venue = Served.of(day)
    serving = venue.in_this_process()
    await serving.__aenter__()
    async with Client.connect(venue.credentials("operator"), patience_seconds=0.2) as operator:
        await serving.__aexit__(None, None, None)
        with pytest.raises(NoAnswerError, match="safe to send"):
            await operator.send(AdvanceClock(local("2027-01-11 10:00")))
