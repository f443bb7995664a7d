"""A real `gatebook serve` process, on a throwaway directory and a free port."""

import asyncio
import json
import os
import signal
import socket
import ssl
import subprocess
import time
from contextlib import asynccontextmanager, nullcontext
from itertools import count

import nats
import psutil

from gatebook.adapters.children import gatebook
from gatebook.adapters.client import Client, Credentials
from gatebook.adapters.client.messages import AddUser, IssueCredential, PlaceOrder, Role, Side
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.ports import LOOPBACK, free_port
from gatebook.adapters.settings import Settings
from gatebook.adapters.wiring import serving
from gatebook.engine.founding import AUTHORITY
from tests.forks import Forked
from tests.trading_day import DAY, PERIOD, cents, kw

PATIENCE_SECONDS = 60
"""Only a failing test waits this long."""
ALONE = ("--workers", "0", "--no-projector")
"""The options for an engine with no other process but its NATS server."""


class Served:
    """`with Served(path) as venue:` serves the venue in that directory. Options go to `serve`."""

    forking = False
    """The tests set this. Benchmarks start every process as a user would."""
    own_children = False
    """For the tests of how an engine starts, restarts and stops its other processes."""

    def __init__(self, path, *options):
        self.path = path
        self.directory = VenueDirectory(path)
        self.options = options
        self.process = None
        self._beside = []
        self.errors_file = path / "serve.log"

    @classmethod
    def of(cls, day, *options, **settings):
        """Takes over from a `TradingDay`. Its users, `auditor` and `settlement` can sign in.

        With a `database_url` among the settings, the day's log is moved there.
        """
        settings = Settings(free_port(), free_port(), **settings)
        settings.save(day.directory)
        for role in (Role.AUDITOR, Role.SETTLEMENT):
            day.send(AddUser(role.value, AUTHORITY, role))
        for user in day.state.core.parties.users:
            credentials = Credentials(
                settings.nats_url, day.state.core.name, user, new_seed(), settings.nats_ca
            )
            day.send(IssueCredential(user, credentials.public_key))
            credentials.save(day.directory.credentials(user))
        day.save()
        if settings.database_url:
            with day.directory.open_log(writable=True) as log:
                for stored in day.log.stored():
                    log.append(stored)
        day.log.close()
        if settings.database_url:
            day.directory.log.unlink()
        return cls(day.directory.path, *options)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def with_own_children(self):
        self.own_children = True
        return self

    def launch(self):
        """Starts the process, and does not wait for it to serve."""
        options = ALONE if self._parts else self.options
        without_web = () if "--web" in options else ("--no-web",)
        arguments = ("serve", "--dir", self.path, *options, *without_web)
        with self.errors_file.open("wb") as errors:
            if self.forking:
                self.process = Forked(arguments, self.errors_file)
            else:
                self.process = subprocess.Popen(gatebook(*arguments), stderr=errors)

    @property
    def _parts(self):
        """What is forked beside the engine, in place of its own children."""
        wanted = {
            "project": "--no-projector" not in self.options,
            "web": "--web" in self.options,
            "worker": "0" not in self.options,
        }
        return [part for part in wanted if wanted[part] and self.forking and not self.own_children]

    def start(self):
        self.launch()
        try:
            wait_until(lambda: "Serving on" in self.errors or self.process.poll() is not None)
            assert self.process.poll() is None, self.errors
            self._beside = [Forked((e, "--dir", self.path), self.errors_file) for e in self._parts]
            if "web" in self._parts:
                port = Settings.load(self.directory).http_port
                wait_until(lambda: _is_listening(port))
        except BaseException:
            self.stop(signal.SIGKILL)
            raise
        return self

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        beside, self._beside = self._beside, []
        try:
            for each in beside:
                each.send_signal(how)
            for each in beside:
                each.wait(PATIENCE_SECONDS)
            self.process.send_signal(how)
            return self.process.wait(PATIENCE_SECONDS)
        finally:
            for each in (*beside, self.process):
                each.kill()

    def in_this_process(self):
        """Instead of starting it: quicker, open to patching, and with no worker or projector."""
        return serving(
            self.directory,
            Settings.load(self.directory),
            workers=0,
            projector=False,
            progress=lambda *_: nullcontext(lambda _: None),
        )

    @property
    def errors(self):
        """The standard error of the latest start."""
        return self.errors_file.read_text()

    def times_logged(self, event):
        return self.errors.count(f'"event": "{event}"')

    def children(self):
        """The command line of every process under the engine, by process id."""
        running, found = processes(), {}
        parents = {self.process.pid}
        while parents := {pid for pid, (parent, _) in running.items() if parent in parents}:
            found |= {pid: running[pid][1] for pid in parents}
        return found

    def kill_nats_server(self):
        pid = int(self.directory.nats_pid.read_text())
        assert pid in self.children()
        os.kill(pid, signal.SIGKILL)

    def entries(self):
        with self.directory.open_log() as log:
            return list(log.entries())

    def credentials(self, user):
        return Credentials.load(self.directory.credentials(user))

    def client(self, user):
        return Client.connect(self.credentials(user), patience_seconds=PATIENCE_SECONDS)

    @asynccontextmanager
    async def bare(self, user):
        """A connection that uses nothing of Gatebook's client."""
        bare = Bare(self.credentials(user))
        await bare.connect()
        try:
            yield bare
        finally:
            await bare.nats.close()


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


class Bare:
    def __init__(self, credentials):
        self.credentials = credentials
        self.inbox = f"{credentials.venue}.inbox.{credentials.user}"
        self.errors = asyncio.Queue()

    async def connect(self):
        ca = self.credentials.ca
        self.nats = await nats.connect(
            self.credentials.url.split(","),
            tls=ssl.create_default_context(cadata=ca) if ca else None,
            nkeys_seed_str=self.credentials.seed,
            inbox_prefix=self.inbox,
            error_cb=self.errors.put,
            allow_reconnect=False,
        )

    def subject(self, call="commands"):
        own = self.credentials
        return f"{own.venue}.request.{own.user}.{own.id}.{call}"

    async def request(self, call, body, headers=None):
        """Returns the reply's bytes. A body that is not bytes is sent as JSON."""
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        return (
            await self.nats.request(self.subject(call), body, PATIENCE_SECONDS, headers=headers)
        ).data

    async def ask(self, call, body, headers=None):
        return json.loads(await self.request(call, body, headers))

    async def next_error(self):
        return str(await asyncio.wait_for(self.errors.get(), PATIENCE_SECONDS))


def code_of(reply):
    return reply["refusal"] and reply["refusal"]["code"]


async def send_unawaited(bare, commands, call="commands"):
    """Returns the list into which their replies will come."""
    replies, inbox = [], bare.nats.new_inbox()

    async def note(message):
        replies.append(json.loads(message.data))

    await bare.nats.subscribe(inbox, cb=note)
    for command in commands:
        await bare.nats.publish(bare.subject(call), json.dumps(command).encode(), inbox)
    # The first ping overtakes what nats-py has buffered. After the second, the server has it all.
    await bare.nats.flush()
    await bare.nats.flush()
    return replies


class Book:
    """Makes orders for POR in one period: `cork-battery` sells and `mayo-wind` buys."""

    def __init__(self, period=PERIOD):
        self.period = period
        self.product = {"day": DAY, "period": period, "service": "POR"}
        self._ids = (f"p{period}-{number}" for number in count(1))

    def sell(self, mw, price, unit="cork-battery"):
        return self._order(Side.SELL, unit, mw, price)

    def buy(self, mw, price, unit="mayo-wind"):
        return self._order(Side.BUY, unit, mw, price)

    def sell_as_json(self, **changes):
        order = next(self._ids)
        return {
            "type": "dassa.place_order",
            "id": order,
            "order": order,
            "unit": "cork-battery",
            "day": str(DAY),
            "period": self.period,
            "service": "POR",
            "side": "sell",
            "price": "2.50",
            "mw": "1",
            **changes,
        }

    def _order(self, side, unit, mw, price):
        return PlaceOrder(
            next(self._ids), unit, DAY, self.period, "POR", side, cents(price), kw(mw)
        )


def open_books(day, periods=(PERIOD,)):
    """`cork-battery` holds 150 MW of POR at 5.00, and `mayo-wind` and `derry-gas` hold none."""
    for period in periods:
        day.award("cork-battery", mw=150, period=period)
    day.unit("mayo-wind")
    day.unit("derry-gas")
    day.publish()
    return day


def processes():
    """The parent and command line of each live process, by its id."""
    listed = (each.info for each in psutil.process_iter(["pid", "ppid", "status", "cmdline"]))
    return {
        each["pid"]: (each["ppid"], " ".join(each["cmdline"] or ()))
        for each in listed
        if each["status"] != psutil.STATUS_ZOMBIE
    }


def wait_until(condition):
    give_up_at = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < give_up_at, "What was awaited never happened."
        time.sleep(0.02)
    return result


async def eventually(condition):
    """`wait_until`, while other tasks go on."""
    async with asyncio.timeout(PATIENCE_SECONDS):
        while not (result := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return result


async def read_until(feed, is_last):
    """A feed's next items, up to and including the first that passes the test."""
    items = []
    async with asyncio.timeout(PATIENCE_SECONDS):
        async for item in feed:
            items.append(item)
            if is_last(item):
                return items
    return None
