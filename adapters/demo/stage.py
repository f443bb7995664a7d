"""What every demo needs: users with connections of their own, the clock, and the views."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from gatebook.adapters.client import Answer, Client, Credentials, RefusedError
from gatebook.adapters.credentials import new_seed
from gatebook.adapters.demo import Say
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.explanations import explanation_table
from gatebook.adapters.tables import Table
from gatebook.domain.messages import Command, Role
from gatebook.domain.quantities import TIME
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser, IssueCredential
from gatebook.engine.founding import AUTHORITY, OPERATOR
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.database import sqlite_url
from gatebook.projections.kinds import EXACT_MONEY, MONEY, MW
from gatebook.projections.queries import Views
from gatebook.replay.explain import explain

Row = dict[str, Any]


class Stage:
    """Everyone acts through their own connection, as they would in a real venue."""

    def __init__(self, venue: VenueDirectory, say: Say, stamp: str, stack: AsyncExitStack) -> None:
        self.venue = venue
        self.now = 0
        self.clients: dict[str, Client] = {}
        """By user."""
        self._say = say
        self._stamp = stamp
        self._stack = stack

    @classmethod
    @asynccontextmanager
    async def set(
        cls, venue: VenueDirectory, say: Say, stamp: str = "%Y-%m-%d %H:%M"
    ) -> AsyncIterator["Stage"]:
        """`stamp` is how `tell` writes the time. Leaving closes every connection."""
        async with AsyncExitStack() as stack:
            stage = cls(venue, say, stamp, stack)
            await stage._connect(OPERATOR)
            stage.now = (await stage.operator.status()).now
            yield stage

    @property
    def operator(self) -> Client:
        return self.clients[OPERATOR]

    async def add_participants(self, *names: str) -> None:
        """Each is an organisation with one user, of the same name."""
        await must(self.operator, [RegisterOrganisation(n, f"{n.title()} Energy") for n in names])
        await self.add_users(*(AddUser(name, name, Role.PARTICIPANT) for name in names))

    async def add_staff(self, *roles: Role) -> None:
        """Each is a user of the system operator's, named after the role."""
        await self.add_users(*(AddUser(role.value, AUTHORITY, role) for role in roles))

    async def add_users(self, *users: AddUser) -> None:
        """Saves a credential for each in the venue's directory, and connects with it."""
        own = Credentials.load(self.venue.credentials(OPERATOR))
        keys = [replace(own, user=each.user, seed=new_seed()) for each in users]
        await must(self.operator, [*users, *(IssueCredential(k.user, k.public_key) for k in keys)])
        for key in keys:
            key.save(self.venue.credentials(key.user))
            await self._connect(key.user)

    async def advance(self, to: int) -> None:
        """Moves the clock, and returns once all that fell due is done, workers' jobs included."""
        self.now = max(self.now, to)
        await self.operator.send(AdvanceClock(self.now))

    async def last_seq(self) -> int:
        return (await self.operator.status()).seq

    async def rows(self, view: str, /, **filters: Any) -> Sequence[Row]:
        """Waits for the views to reflect all that anyone has done, and reads as the operator."""
        return (await self.operator.view(view, seq=await self.last_seq(), **filters)).rows

    async def tables(self, *wanted: tuple[str, str, str]) -> list[Table]:
        """Each is a name, a view and its columns."""
        return [table_of(name, view, await self.rows(view), shown) for name, view, shown in wanted]

    async def explained(self, subject: str) -> Table:
        """For an id that `rows` has given, as the views have then caught up with it."""

        def read() -> Table:
            with closing(Views(sqlite_url(self.venue.views))) as views:
                return explanation_table(explain(views, subject, None), "explained", links=False)

        return await asyncio.to_thread(read)

    def tell(self, news: str) -> None:
        self._say(f"{TIME.datetime(self.now):{self._stamp}}  {news}")

    async def _connect(self, user: str) -> None:
        credentials = Credentials.load(self.venue.credentials(user))
        self.clients[user] = await self._stack.enter_async_context(Client.connect(credentials))


async def must(client: Client, commands: Sequence[Command]) -> list[Answer]:
    """Raises the first refusal."""
    answers = await client.send_many(commands)
    for answer in answers:
        if answer.refusal:
            raise RefusedError(answer.refusal)
    return answers


def table_of(name: str, view: str, rows: Sequence[Row], shown: str) -> Table:
    """Some columns of a view. Decimals cross the wire as text, and are numbers again here."""
    decimal = {each.name for each in VIEWS[view].columns if each.kind in (MW, MONEY, EXACT_MONEY)}
    columns = shown.split()
    cells = [
        [Decimal(row[c]) if c in decimal and row[c] is not None else row[c] for c in columns]
        for row in rows
    ]
    return Table(name, columns, cells)
