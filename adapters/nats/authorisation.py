"""What each key may do on the NATS server, as that server's configuration."""

from typing import Any

from gatebook.adapters.nats.subjects import Subjects
from gatebook.domain.core import Core
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.parties import User


def venue_users(core: Core, engine_key: str) -> list[dict[str, Any]]:
    """The `users` of an account or of an `authorization` block."""
    subjects, everything = Subjects(core.name), [f"{core.name}.>"]
    return [
        _user(engine_key, publish=everything, subscribe=everything),
        *(
            _user(
                key,
                publish=[subjects.request(user.id, credential, "*")],
                subscribe=_may_read(subjects, user),
            )
            for user in core.parties.users.values()
            for credential, key in user.credentials.items()
        ),
    ]


def _may_read(subjects: Subjects, user: User) -> list[str]:
    inbox = f"{subjects.inbox(user.id)}.>"
    if user.role is Role.WORKER:
        return [inbox, subjects.saved, subjects.work]
    private = subjects.feed("*" if user.role in OVERSEERS else user.organisation)
    return [inbox, private, f"{subjects.venue}.public.>"]


def _user(key: str, *, publish: list[str], subscribe: list[str]) -> dict[str, Any]:
    permissions = {"publish": {"allow": publish}, "subscribe": {"allow": subscribe}}
    return {"nkey": key, "permissions": permissions}
