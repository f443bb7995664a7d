"""Reading a posted form, and checking that it came from one of our own pages."""

import hmac
from typing import Any, NamedTuple

from litestar import Request
from litestar.datastructures import UploadFile

from gatebook.adapters.files.sources import Upload
from gatebook.domain.refusals import Ground

STALE_FORM = Ground("stale_form", "This form is out of date, or not ours. Open its page again.")

AnyRequest = Request[Any, Any, Any]


class Posted(NamedTuple):
    values: dict[str, list[str]]
    files: dict[str, Upload]

    def value(self, name: str) -> str:
        return next(iter(self.values.get(name, ())), "")


async def read_form(request: AnyRequest, token: str) -> Posted:
    posted = Posted({}, {})
    for name, value in (await request.form()).multi_items():
        if not isinstance(value, UploadFile):
            posted.values.setdefault(name, []).append(str(value or ""))
        elif value.filename:
            posted.files[name] = Upload(value.filename[:200], await value.read())
    if not hmac.compare_digest(posted.value("_token").encode(errors="replace"), token.encode()):
        raise STALE_FORM()
    return posted


def own_path(address: str) -> str:
    """The address if it is a path on this site, so that nobody can be sent elsewhere."""
    is_own = address.startswith("/") and address[1:2] not in ("/", "\\")
    return address if is_own and address.isascii() and address.isprintable() else "/"
