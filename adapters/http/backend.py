"""What every request can reach: the views, the vault, and the engine over NATS."""

import asyncio
from collections import deque
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any, TypeVar

from gatebook.adapters.client import Answer, Client, Status, UnreachableError
from gatebook.adapters.client.line import Line
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.contacts import Contact, Contacts
from gatebook.adapters.vault.database import Vault
from gatebook.adapters.vault.details import Details, OrganisationDetails
from gatebook.adapters.vault.erasure import erase_user
from gatebook.adapters.vault.outbox import Outbox
from gatebook.adapters.vault.passes import Kind, Pass, Passes
from gatebook.adapters.vault.passwords import WRONG_PASSWORD, Passwords, check_strength
from gatebook.domain.messages import PEOPLE, Command, Role
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.shared.notices import SetContactDetails
from gatebook.projections.queries import Query, Views

T = TypeVar("T")

BAD_INVITATION = Ground("bad_invitation", "This invitation has been used, or has expired.")
CONSOLE_BEHIND = Ground(
    "console_behind", "The console has not caught up with the log, so nothing was done. Try again."
)

FROM_A_COLLEAGUE = "from a colleague"
"""The name of an invitation that a participant made. It cannot open an account that is in use."""

PATIENCE_SECONDS = 10.0
"""For the engine's answer."""
VIEWS_WAIT_SECONDS = 2.0
STATUS_SECONDS = 1.0


@dataclass(frozen=True)
class SignedIn:
    user: User
    by: Pass


class Backend:
    """Request handlers run on threads. All but `watch_engine` is for them, and blocks."""

    def __init__(
        self, directory: VenueDirectory, settings: Settings, views: Views, vault: Vault, line: Line
    ) -> None:
        self.directory = directory
        self.settings = settings
        self.views = views
        self.vault = vault
        self.line = line
        self.passwords = Passwords(vault)
        self.passes = Passes(vault)
        self.contacts = Contacts(vault)
        self.details = OrganisationDetails(vault)
        self.outbox = Outbox(vault)
        self.status: Status
        """The last that the engine gave."""
        self._status_at = -float("inf")
        self._seen: deque[tuple[int, float]] = deque(maxlen=3600)
        self._loop = asyncio.get_running_loop()

    async def refresh_status(self) -> None:
        self.status = await Client(self.line).status()
        self._status_at = monotonic()
        if not self._seen or self._seen[-1][0] < self.status.seq:
            self._seen.append((self.status.seq, self._status_at))

    def lag_of(self, views_seq: int) -> tuple[int, float]:
        """The entries that the views lack, and the seconds since the first of them was heard of."""
        since = next((at for seq, at in list(self._seen) if seq > views_seq), None)
        return max(0, self.status.seq - views_seq), monotonic() - since if since else 0.0

    @property
    def earliest_seq_heard(self) -> int:
        """Views that lack this entry may have lacked it for any length of time."""
        return self._seen[0][0]

    async def watch_engine(self) -> None:
        while not self.line.connection.is_closed:
            await asyncio.sleep(STATUS_SECONDS)
            with suppress(UnreachableError):
                await self.refresh_status()
        raise UnreachableError("The NATS server closed the web tier's connection.")

    @property
    def engine_answers(self) -> bool:
        return monotonic() - self._status_at < 5 * STATUS_SECONDS

    def client(self, user: User) -> Client:
        """It speaks as that user, with that user's permissions. Give its calls to `wait`."""
        return Client(self.line.speaking_for(user.id))

    def wait(self, work: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def send(
        self, user: User, commands: Sequence[Command], ids: Sequence[str | None] | None = None
    ) -> list[Answer]:
        return self.wait(self.client(user).send_many(commands, ids))

    def wait_for_views(self, seq: int) -> bool:
        """Whether the views came to reflect that entry in good time."""
        give_up_at = monotonic() + VIEWS_WAIT_SECONDS
        while self.views.seq() < seq:
            if monotonic() > give_up_at:
                return False
            sleep(0.01)
        return True

    def catch_up(self, user: User) -> None:
        """Afterwards the views reflect all that the engine had done, or else it refuses."""
        if not self.wait_for_views(self.wait(self.client(user).status()).seq):
            raise CONSOLE_BEHIND()

    def person(self, user_id: str) -> User | None:
        """An active user who may sign in. It is read afresh, so a removed user is out at once."""
        with suppress(RefusedError):
            page = self.views.query(Query("users", {"user": user_id, "active": "true"}), None)
            for row in page.rows:
                fields = dict(zip(page.columns, row, strict=True))
                if fields["role"] in PEOPLE:
                    return User(user_id, str(fields["organisation"]), Role(str(fields["role"])))
        return None

    def sign_in(self, user_id: str, password: str, address: str) -> str:
        """Returns a new session's secret."""
        self.passwords.check(user_id, password, address)
        if self.person(user_id) is None:
            raise WRONG_PASSWORD()
        return self.passes.issue(user_id, Kind.SESSION)

    def signed_in(self, secret: str, *kinds: Kind, active: bool = True) -> SignedIn | None:
        found = self.passes.find(secret, *kinds, active=active) if secret else None
        user = found and self.person(found.user)
        return (
            SignedIn(user, found) if found and user and not self._overtaken(found, user) else None
        )

    def _overtaken(self, found: Pass, user: User) -> bool:
        """Whether it is a colleague's invitation to a user who has since got a credential."""
        if (found.kind, found.name) != (Kind.INVITATION, FROM_A_COLLEAGUE):
            return False
        self.catch_up(user)
        return bool(self.views.query(Query("credentials", {"user": user.id}, limit=1), None).rows)

    def accept_invitation(self, secret: str, password: str) -> str:
        """Sets the password, ends all that the old one opened, and returns whose it is."""
        invited = self.signed_in(secret, Kind.INVITATION)
        if invited is not None:
            check_strength(password)
        if invited is None or not self.passes.end(invited.user.id, invited.by.id):
            raise BAD_INVITATION()
        self.set_password(invited.user.id, password)
        return invited.user.id

    def set_password(self, user_id: str, password: str) -> None:
        self.passwords.set(user_id, password)
        self.passes.end_all(user_id)

    def set_contact_details(self, user: User, email: str, phone: str) -> Contact:
        """The hash is logged first, so the vault never holds details that the log has not."""
        contact = Contact.checked(email, phone)
        seq = self.wait(self.client(user).send(SetContactDetails(contact.digest))).seq or 0
        self.contacts.set(user.id, contact, seq)
        self.outbox.try_refused_again(user.id)
        self._heed_erasure(user, seq)
        return contact

    def set_details(
        self, user: User, kind: str, details: Details, recording: Callable[[str], Command]
    ) -> None:
        """The user's organisation's. `recording` makes the command that logs their hash, first."""
        seq = self.wait(self.client(user).send(recording(details.digest))).seq or 0
        self.details.set(user.organisation, kind, details, user.id, seq)
        self._heed_erasure(user, seq)

    def _heed_erasure(self, user: User, seq: int) -> None:
        since = {"user": user.id, "erased": "true", "seq": f"{seq}.."}
        if self.views.query(Query("personal_data", since), None).rows:
            # An erasure overtook this change, and may have been carried out already.
            erase_user(self.vault, user.id)
