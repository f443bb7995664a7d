"""What each key may do on the NATS server, as that server's configuration."""

from typing import Any

from gatebook.adapters.nats.subjects import Subjects
from gatebook.domain.core import Core
from gatebook.domain.messages import OVERSEERS, PUBLIC, Role
from gatebook.domain.parties import User


def venue_users(core: Core, engine_key: str) -> list[dict[str, Any]]:
    """The `users` of an account or of an `authorization` block."""
    subjects, everything = Subjects(core.name), [f"{core.name}.>"]
    return [
        _user(engine_key, publish=everything, subscribe=everything),
        *(
            _user(
                key,
                publish=_may_write(subjects, user, credential),
                subscribe=_may_read(subjects, user),
                answers=user.role is Role.WORKER,
            )
            for user in core.parties.users.values()
            for credential, key in user.credentials.items()
        ),
    ]


def _may_write(subjects: Subjects, user: User, credential: str) -> list[str]:
    if user.role is Role.WEB:
        return [
            subjects.request("*", credential, "*"),
            subjects.notices("*"),
            subjects.notices(PUBLIC),
        ]
    return [subjects.request(user.id, credential, "*")]


def _may_read(subjects: Subjects, user: User) -> list[str]:
    inbox = f"{subjects.inbox(user.id)}.>"
    if user.role is Role.WORKER:
        return [inbox, subjects.saved, subjects.work, subjects.readings]
    if user.role is Role.WEB:
        return [inbox, subjects.saved, subjects.work]
    own = "*" if user.role in OVERSEERS else user.organisation
    return [inbox, subjects.feed(own), subjects.notices(own), f"{subjects.venue}.public.>"]


def _user(
    key: str, *, publish: list[str], subscribe: list[str], answers: bool = False
) -> dict[str, Any]:
    permissions: dict[str, Any] = {"publish": {"allow": publish}, "subscribe": {"allow": subscribe}}
    if answers:
        permissions["allow_responses"] = True
    return {"nkey": key, "permissions": permissions}
