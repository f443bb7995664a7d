"""One request to the console: who is asking, about which moment, and what they filled in."""

import hmac
from collections.abc import Collection, Mapping
from functools import cached_property
from secrets import token_urlsafe
from typing import Any
from urllib.parse import urlencode

from litestar import Response
from msgspec import Struct

from gatebook.adapters.client import Answer
from gatebook.adapters.commands import read_command
from gatebook.adapters.console.menus import Menu
from gatebook.adapters.console.pages import Route
from gatebook.adapters.console.rendering import render
from gatebook.adapters.console.words import LocalTime
from gatebook.adapters.files.sources import Upload
from gatebook.adapters.http.backend import Backend, SignedIn
from gatebook.domain.messages import Command, Role
from gatebook.domain.names import LABEL
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.projections.queries import Query

NOT_FOUND = Ground("not_found", "There is no {what} that you may see.")
NOT_IN_THIS_VENUE = Ground("not_in_this_venue", "The market {market} is not open in this venue.")

Row = dict[str, Any]


class Message(Struct):
    """What the last action left for this page. After a refusal, it has the form's values."""

    text: str
    refused: bool = False
    problems: list[tuple[int | None, str | None, str]] = []
    """A sheet's bad rows: the row, the column and the cause."""
    action: str = ""
    values: dict[str, list[str]] = {}


def form_token(secret: str) -> str:
    """What proves that a form came from one of our pages, shown to the holder of this secret."""
    return hmac.new(secret.encode(errors="replace"), b"form", "sha256").hexdigest()


class Visit:
    def __init__(
        self,
        backend: Backend,
        signed_in: SignedIn,
        token: str,
        route: Route,
        location: str,
        path: Mapping[str, Any],
        query: Mapping[str, str],
    ) -> None:
        self.backend = backend
        self.user = signed_in.user
        self.session = signed_in.by
        self.token = token
        self.route = route
        self.location = location
        """The path that was asked for."""
        self.path = path
        self.query = query
        self.form: dict[str, list[str]] = {}
        self.files: dict[str, Upload] = {}
        self.message: Message | None = None
        self.menus: list[Menu] = []
        self.barred: Collection[str] = ()
        """The paths of the pages that this user's role may not open."""
        self.local = LocalTime(backend.status.time_zone)
        self.markets = backend.status.markets
        """Those that are open now."""
        self._commands_sent = 0

    @cached_property
    def moment(self) -> dict[str, str]:
        """The part of the address that puts a page in the past. Every link keeps it."""
        for name in ("as_of", "seq"):
            if not self.route.is_action and self.query.get(name):
                return {name: self.query[name]}
        return {}

    @cached_property
    def seq(self) -> int:
        """The one entry that everything on the page is as of."""
        if "as_of" in self.moment:
            when = Query("zones", as_of=self.local.parse(self.moment["as_of"]), limit=0)
        elif self.moment:
            when = Query("zones", seq=whole_number(self.moment["seq"], "The entry"), limit=0)
        else:
            return self.backend.views.seq()
        return self.backend.views.query(when, None).seq

    @cached_property
    def now(self) -> int:
        """The venue's time, or that of the past moment."""
        if "as_of" in self.moment:
            return self.local.parse(self.moment["as_of"])
        if not self.moment:
            return self.backend.status.now
        page = self.backend.views.query(Query("log", {"seq": str(max(self.seq, 1))}), None)
        return self.local.parse(str(page.rows[0][page.columns.index("at")]))

    @property
    def operates(self) -> bool:
        """Whether to show the operator's forms, which a page in the past does not have."""
        return self.user.role is Role.OPERATOR and not self.moment

    @property
    def owner_column(self) -> str:
        """A participant's rows are all its own, so its listings leave the owner out."""
        return "" if self.user.role is Role.PARTICIPANT else "organisation"

    def ask(self, view: str, filters: Mapping[str, object], **options: Any) -> Query:
        wanted = {name: str(value) for name, value in filters.items() if value is not None}
        return Query(view, wanted, self.seq, **options)

    def rows(
        self, view: str, /, *, limit: int | None = 5000, descending: bool = False, **filters: object
    ) -> list[Row]:
        """What this user may see of a view. A filter of None is left out."""
        query = self.ask(view, filters, limit=limit, descending=descending)
        page = self.backend.views.query(query, self.user)
        return [dict(zip(page.columns, row, strict=True)) for row in page.rows]

    def row(self, view: str, /, **filters: object) -> Row:
        """Another's row is as absent as one that does not exist."""
        for row in self.rows(view, limit=1, descending=False, **filters):
            return row
        raise NOT_FOUND(what=" ".join(f"{name} {value}"[:80] for name, value in filters.items()))

    def url(self, path: str, /, **parameters: object) -> str:
        given = {name: value for name, value in parameters.items() if value not in (None, "")}
        query = urlencode(self.moment | given)
        return f"{path}?{query}" if query else path

    def here(self, **changes: object) -> str:
        """This page's address, with some parameters changed. None takes one out."""
        kept = {name: value for name, value in ({**self.query} | changes).items() if value}
        return f"{self.location}?{urlencode(kept)}" if kept else self.location

    def show(self, template: str, /, **context: Any) -> Response[str]:
        return render(template, visit=self, title=context.pop("title", self.route.title), **context)

    def field(self, name: str) -> str:
        """What was filled in, trimmed. It is empty if nothing was."""
        return next(iter(self.form.get(name, ())), "").strip().replace("\r\n", "\n")

    def fields(self, *names: str) -> dict[str, Any]:
        """Those of the fields that were filled in, ready to spread into `send`."""
        return {name: value for name in names if (value := self.field(name))}

    def time_field(self, name: str) -> str | None:
        """A local time from the form, as a command takes it."""
        text = self.field(name)
        return self.local.of(self.local.parse(text)).isoformat() if text else None

    def send(self, kind: str, /, **fields: object) -> Answer:
        """Sends a command, given as on the wire with any value as text. Raises its refusal."""
        given = {name: value for name, value in fields.items() if value is not None}
        return self.send_command(read_command({"type": kind, **given}, from_text=True)[1])

    def send_command(self, command: Command) -> Answer:
        """The form's own id names the command, so a double click does nothing twice."""
        self._commands_sent += 1
        command_id = f"{self.form_id}-{self._commands_sent}"
        (answer,) = self.backend.send(self.user, [command], [command_id])
        if answer.refusal:
            raise RefusedError(answer.refusal)
        self.caught_up(answer.seq or 0)
        return answer

    @cached_property
    def form_id(self) -> str:
        return LABEL.parse(self.field("_id")[:32] or token_urlsafe(12))

    def read_afresh(self) -> None:
        """For an action that builds its command, or grants access, on what it then reads."""
        self.backend.catch_up(self.user)
        self.__dict__.pop("seq", None)

    def caught_up(self, seq: int) -> None:
        """Waits a little, so that the next page shows what this entry did."""
        self.backend.wait_for_views(seq)
        self.__dict__.pop("seq", None)
        if self.backend.status.simulated:
            self.backend.wait(self.backend.refresh_status())


NOT_WHOLE = Ground("not_a_whole_number", "{what} must be a whole number, not {value}.")


def whole_number(text: str, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise NOT_WHOLE(what=what, value=repr(text[:40]))
    return int(text)
