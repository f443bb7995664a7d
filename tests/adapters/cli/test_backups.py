"""`backup`, `restore`, `rebuild` and `erase`, beside a running venue and without one."""

import asyncio
from contextlib import closing

import pytest

from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.vault.contacts import Contact, Contacts
from gatebook.adapters.vault.database import Vault
from gatebook.domain.dassa.transfers import Traded
from tests.replay.forgery import forge, having, run_sql, with_event
from tests.served import Book, Served, open_books
from tests.servers import throwaway_database
from tests.trading_day import TradingDay

ADDRESSES = {"cork": "trader@cork.example", "sligo": "desk@sligo.example"}


def give_addresses(venue):
    with closing(Vault(venue.vault_url)) as vault:
        for user, address in ADDRESSES.items():
            Contacts(vault).set(user, Contact.checked(address, ""), 1)


def address_of(venue, user):
    with closing(Vault(venue.vault_url)) as vault:
        return Contacts(vault).of(user).email


def files_holding(venue, text):
    files = (path for path in venue.path.rglob("*") if path.is_file())
    return [path.name for path in files if text.encode() in path.read_bytes()]


async def test_a_venue_that_trades_is_backed_up_rebuilt_and_erased_from_and_its_copy_serves(
    tmp_path, command_line, as_json
):
    (tmp_path / "live").mkdir()
    book, answers, backup = Book(), [], tmp_path / "backup"
    with Served.of(open_books(TradingDay(tmp_path / "live"))) as live:
        give_addresses(live.directory)
        async with live.client("cork") as cork:

            async def trade():
                while True:
                    answers.append(await cork.send(book.sell("0.1", 9)))
                    await asyncio.sleep(0.02)

            async def while_trading(*arguments):
                before = len(answers)
                result = await asyncio.to_thread(command_line, *arguments, "--dir", live.path)
                assert result.status == 0, result
                while len(answers) == before and not trading.done():  # noqa: ASYNC110
                    await asyncio.sleep(0.01)

            trading = asyncio.create_task(trade())
            await while_trading("rebuild")
            acknowledged = answers[-1]
            await while_trading("backup", backup)
            await while_trading("verify", "--strict")
            await while_trading("erase", "cork")
            assert not trading.done()
            trading.cancel()
        order = tmp_path / "order.jsonl"
        order.write_text(
            '{"type": "define_zone", "zone": "GB"}\n{"type": "define_zone", "zone": "GB"}'
        )
        kept = tmp_path / "answers.json", tmp_path / "checkpoint.jsonl"
        for file, command in zip(
            kept, (("send", order, "--format", "json"), ("checkpoint",)), strict=True
        ):
            file.write_text(
                (await asyncio.to_thread(command_line, *command, "--dir", live.path)).out
            )
    against = ("--against", kept[0], "--against", kept[1])
    assert files_holding(live.directory, ADDRESSES["cork"]) == []
    assert command_line("verify", "--dir", live.path, "--strict", *against).status == 0
    assert {path.stat().st_mode & 0o077 for path in (backup, *backup.rglob("*"))} == {0}

    assert as_json("restore", backup, "--dir", tmp_path / "again")[0] == 0

    restored = Served(tmp_path / "again")
    with restored.directory.open_log() as log:
        assert log.record_at(acknowledged.seq).hash.hex() == acknowledged.record
    assert address_of(restored.directory, "cork") == ADDRESSES["cork"]
    async with restored.in_this_process(), restored.client("mayo") as mayo:
        answer = await mayo.send(book.buy("0.1", 9))
    assert any(isinstance(event, Traded) for event in answer.events)
    # What was acknowledged after the backup is lost, and its receipts say so.
    assert command_line("verify", "--dir", restored.path, *against).status == 1


DAMAGE = {
    "is not what its command": lambda b: forge(
        b.log, having(Traded), with_event(Traded, price_cents=1)
    ),
    "the backup's list saw entry": lambda b: run_sql(
        b.log, "DELETE FROM stored_events WHERE originator_version > 1"
    ),
    "not a database": lambda b: b.log.write_bytes(b"no database" * 99),
    "vault.sqlite is not as it was saved": lambda b: b.vault.unlink(),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_damaged_backup_restores_nothing(small, as_json, tmp_path, cause):
    give_addresses(small)
    as_json("backup", tmp_path / "backup", "--dir", small.path)
    DAMAGE[cause](VenueDirectory(tmp_path / "backup"))

    status, result = as_json("restore", tmp_path / "backup", "--dir", tmp_path / "again")

    assert (status, (tmp_path / "again").exists()) == (1, False)
    assert cause in result["cause"]


def test_a_damaged_log_leaves_no_backup(small, as_json, tmp_path):
    run_sql(small.log, "UPDATE stored_events SET state = zeroblob(99) WHERE originator_version = 1")

    status, result = as_json("backup", tmp_path / "backup", "--dir", small.path)

    assert (status, result["first_bad_seq"], (tmp_path / "backup").exists()) == (1, "1", False)


def test_neither_backup_nor_restore_overwrites(small, command_line, tmp_path):
    assert command_line("backup", tmp_path / "backup", "--dir", small.path).status == 0

    for command in ("backup", "restore"):
        result = command_line(command, tmp_path / "backup", "--dir", small.path)
        assert (result.status, "is not empty" in result.err) == (2, True)


def test_erased_data_is_in_no_file_and_the_log_still_verifies(small, command_line, as_json):
    give_addresses(small)

    status, erased = as_json("erase", "cork", "--dir", small.path)

    assert (status, files_holding(small, ADDRESSES["cork"])) == (0, [])
    assert files_holding(small, ADDRESSES["sligo"]) == ["vault.sqlite"]
    status, verdict = as_json("verify", "--dir", small.path, "--strict")
    assert (status, verdict["entries"]) == (0, erased["seq"])


@pytest.mark.parametrize("arguments", [("nobody",), ("cork", "--as", "sligo")])
def test_a_refused_erasure_changes_nothing(small, command_line, arguments):
    give_addresses(small)
    before = small.log.read_bytes()

    assert command_line("erase", *arguments, "--dir", small.path).status == 2
    assert (small.log.read_bytes(), address_of(small, "cork")) == (before, ADDRESSES["cork"])


def test_every_command_works_on_postgresql(small, command_line, as_json, tmp_path):
    give_addresses(small)
    moved = VenueDirectory(tmp_path / "moved")
    command_line("backup", tmp_path / "backup", "--dir", small.path)
    with throwaway_database() as url, throwaway_database() as other:
        restore = ("restore", tmp_path / "backup", "--database", url, "--dir")
        assert command_line(*restore, moved.path).status == 0
        assert "already holds a venue" in command_line(*restore, tmp_path / "twice").err
        assert [path.name for path in moved.path.iterdir()] == ["settings.json"]
        assert command_line("rebuild", "--dir", moved.path).status == 0
        for command in (
            ("verify", "--resolve", "--strict"),
            ("diff", "--from", "2027-01-11T15:30"),
            ("remit",),
            ("log", "export"),
        ):
            there = command_line(*command, "--dir", moved.path)
            assert (there.status, there.out) == (0, command_line(*command, "--dir", small.path).out)

        (tmp_path / "log.jsonl").write_text(there.out)
        command_line(
            "log", "import", tmp_path / "log.jsonl", "--database", other, "--dir", tmp_path / "in"
        )
        assert command_line("log", "export", "--dir", tmp_path / "in").out == there.out

        with closing(Vault(moved.vault_url)) as database, database.transaction() as connection:
            connection.exec_driver_sql("UPDATE dassa_orders_rows SET price_cents = 9")
        assert (
            "price_cents is 9"
            in as_json("verify", "--dir", moved.path)[1]["findings"][0]["problem"]
        )

        erased = as_json("erase", "cork", "--dir", moved.path)[1]
        saved = as_json("backup", tmp_path / "back", "--dir", moved.path)[1]
    back = VenueDirectory(tmp_path / "back")
    assert saved["entries"] == erased["seq"]
    assert [address_of(back, user) for user in ADDRESSES] == ["", ADDRESSES["sligo"]]
