"""Notices: what people must hear of, in plain words. Each market words its own."""

from dataclasses import dataclass
from enum import Enum, auto

from gatebook.domain.messages import PUBLIC, SETTLERS, Role
from gatebook.domain.quantities import Instant
from gatebook.domain.shared.users import UserAdded, UserRemoved
from gatebook.projections.derived import Expression, as_text, derive_fixed
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.phrases import lines_text
from gatebook.projections.store import Store
from gatebook.projections.views import INTERNAL, View, columns, entry_column

projection = Projection()

DESK_ROLES = (*SETTLERS, Role.REGULATOR)


class Reach(Enum):
    """Every notice is in the console and on NATS. One that goes by SMS is mailed as well."""

    CONSOLE = auto()
    MAIL = auto()
    SMS = auto()


class Notice(Row):
    """With no organisation it is for everyone. With a role, only those users are sent it."""

    notice: str
    at: Instant
    organisation: str
    role: Role | None
    topic: str
    subject: str
    body: str
    link: str
    mailed: bool
    urgent: bool


class Desk(Row):
    """A user who has to act for the venue. Any authority may have some."""

    role: Role
    user: str
    organisation: str


NOTICES = projection.keeps(
    History(
        "notices",
        Notice,
        indexed=["organisation"],
        encoded=[["organisation"], ["topic", "role", "mailed", "urgent"]],
    )
)
projection.keeps(History("notice_desks", Desk, key=["role"]))


_COUNT = ("", "")
"""Where an entry's notices are counted. No topic is without a name."""


def next_number(store: Store) -> int:
    """For this entry's next notice."""
    number: int = store.gathered.get(_COUNT, 0) + 1
    store.gathered[_COUNT] = number
    return number


def set_lines(notice: Notice, first_subject: str, lines: list[str]) -> None:
    notice.subject = f"{first_subject}, and {len(lines) - 1:,} more"
    notice.body = lines_text(lines)


@dataclass(frozen=True)
class Topic:
    name: str
    link: str
    """The console's page for it."""
    reach: Reach

    def tell(
        self,
        store: Store,
        organisation: str,
        subject: str,
        body: str,
        link: str = "",
        role: Role | None = None,
    ) -> Notice:
        notice = self.notice(store, next_number(store), organisation, subject, body, link, role)
        store.add(notice)
        return notice

    def notice(
        self,
        store: Store,
        number: int,
        organisation: str,
        subject: str,
        body: str,
        link: str = "",
        role: Role | None = None,
    ) -> Notice:
        """Makes one, and leaves it to the caller to add."""
        return Notice(
            f"N{store.seq}.{number}",
            store.at,
            organisation,
            role,
            self.name,
            subject,
            body,
            link or self.link,
            self.reach is not Reach.CONSOLE,
            self.reach is Reach.SMS,
        )

    def derive(self, origin: History, number: Expression, **fields: Expression) -> None:
        """Gives a notice for each of the origin's rows that has a number for one."""
        derive_fixed(
            NOTICES,
            origin,
            number.is_not(None),
            notice="N" + as_text(origin.c.first_seq) + "." + as_text(number),
            role=None,
            topic=self.name,
            link=self.link,
            mailed=self.reach is not Reach.CONSOLE,
            urgent=self.reach is Reach.SMS,
            **fields,
        )

    def tell_desk(self, store: Store, role: Role, subject: str, body: str) -> None:
        """The operator stands in for a settlement team, or a regulator, that has no users.

        All of the desk's organisation can read it, settlement too, so it quotes nothing sealed.
        """
        desks = store.all(Desk, role.value) or store.all(Desk, Role.OPERATOR.value)
        for organisation, its_role in dict.fromkeys((d.organisation, d.role) for d in desks):
            self.tell(store, organisation, subject, body, role=its_role)

    def tell_line(self, store: Store, organisation: str, subject: str, line: str) -> None:
        """An entry's lines make one notice, whose subject is the first's."""
        so_far, key = store.gathered, (organisation, self.name)
        if key not in so_far:
            so_far[key] = (self.tell(store, organisation, subject, line), subject, [line])
            return
        notice, first_subject, lines = so_far[key]
        lines.append(line)
        set_lines(notice, first_subject, lines)


@projection.on(UserAdded)
def staffed(store: Store, event: UserAdded) -> None:
    if event.role in DESK_ROLES:
        store.all(Desk, event.role.value)
        store.add(Desk(event.role, event.user, event.organisation))


@projection.on(UserRemoved)
def left(store: Store, event: UserRemoved) -> None:
    for desk in [each for role in DESK_ROLES for each in store.all(Desk, role.value)]:
        if desk.user == event.user:
            store.remove(desk)


projection.shows(
    View(
        "notices",
        "What people must hear of, in plain words. One with no organisation is for everyone.",
        INTERNAL,
        NOTICES,
        [entry_column(NOTICES), *columns(NOTICES)],
        open_rows=[NOTICES.c.organisation == PUBLIC],
    )
)
