"""The examples, and the programs in the docs, run as they are written."""

import asyncio
import json
import re
import subprocess
import sys
from inspect import signature
from pathlib import Path

from gatebook.adapters import client as public
from gatebook.adapters.client.messages import Traded
from tests.served import read_until

ROOT = Path(__file__).resolve().parents[2]


def python(*arguments):
    command = [sys.executable, "-P", *map(str, arguments)]
    return subprocess.check_output(command, text=True, timeout=60)


def program_in(page):
    return re.search(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


async def test_the_protocol_pages_program_trades_with_nothing_of_ours(venue, client, book):
    await (await client("cork")).send(book.sell(5, 2))
    program = program_in("protocol.md")

    printed = python("-c", program, venue.directory.credentials("mayo"), book.period)

    trade = json.loads(printed)["events"][-1]
    assert (trade["type"], trade["mw"], trade["price"]) == ("dassa.traded", "1", "2.00")
    assert "gatebook" not in program


async def test_the_client_pages_program_trades(venue, client, book):
    await (await client("cork")).send(book.sell(5, 2))
    printed = python(
        "-c", program_in("client.md"), venue.directory.credentials("mayo"), book.period
    )
    assert printed == "Bought 1 MW from cork-battery\n"


def test_the_client_page_lists_the_public_names_and_no_others():
    page = (ROOT / "docs/client.md").read_text()
    row = re.search(r"^\| `gatebook.adapters.client` \|(.*)", page, re.MULTILINE)[1]

    assert sorted(re.findall(r"`(\w+)`", row)) == sorted(public.__all__)
    assert all(hasattr(public, name) for name in public.__all__)


def test_the_client_page_lists_each_method_with_its_parameters():
    page = (ROOT / "docs/client.md").read_text()
    rows = re.findall(r"^\| `(?:Client\.)?(\w+)\((.*?)\)` \|", page, re.MULTILINE)
    methods = {name: getattr(public.Client, name) for name in vars(public.Client) if name[0] != "_"}

    assert {name: re.findall(r"(?:^|, )\**(\w+)", listed) for name, listed in rows} == {
        name: [each for each in signature(method).parameters if each != "self"]
        for name, method in methods.items()
    }


def test_the_console_pages_program_declares_a_page_and_an_action():
    names = {}
    exec(program_in("console.md"), names)

    routes = [(route.path, route.is_action) for route in names["pages"].routes]
    assert routes == [("/orders", False), ("/orders/cancel", True)]


async def test_the_bot_buys_what_it_wants_as_offers_come_within_its_limit(venue, client, book):
    bot, cork = ROOT / "examples/bot.py", await client("cork")
    events = await cork.events()
    await cork.send_many([book.sell(4, 2), book.sell(50, 9)])
    wanted = ("mayo-wind", "2027-01-12", book.period, "POR", 10, 3)
    running = asyncio.create_task(
        asyncio.to_thread(python, bot, venue.directory.credentials("mayo"), *wanted)
    )
    await read_until(events, lambda item: isinstance(item.event, Traded))

    await cork.send(book.sell(20, 3))

    assert await running == "Bought 4 MW at 2.00\nBought 6 MW at 3.00\n"
    assert len(bot.read_text().splitlines()) < 50


def test_the_script_plays_an_auction_and_a_trade(tmp_path, command_line):
    assert command_line("run", ROOT / "examples/day.jsonl", "--dir", tmp_path).status == 0

    shown = command_line("show", "obligations", "--dir", tmp_path, "--format", "json")

    rows = [(r["unit"], r["mw"], r["clearing_price"]) for r in json.loads(shown.out)["rows"]]
    assert sorted(rows) == [("cork-battery", "50", "4.50"), ("mayo-wind", "10", "4.50")]


def test_the_reference_is_current(tmp_path):
    def pages(folder):
        return {page.relative_to(folder): page.read_text() for page in folder.rglob("reference.md")}

    python(ROOT / "scripts/write_reference.py", tmp_path)

    assert pages(tmp_path) == pages(ROOT / "docs"), "Run `make docs`."
