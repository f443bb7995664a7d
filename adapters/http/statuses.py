"""The HTTP status that goes with each kind of trouble."""

import structlog
from litestar.exceptions import HTTPException

from gatebook.adapters.client import UnreachableError
from gatebook.adapters.http.protection import MOST_BODY_BYTES, MOST_UPLOAD_BYTES
from gatebook.domain.refusals import Ground, Refusal, RefusedError
from gatebook.projections.database import ViewsUnavailableError

UNAVAILABLE = Ground("unavailable", "The venue cannot answer now. {cause}")
BAD_REQUEST = Ground("bad_request", "{problem}")
TOO_LARGE = Ground("too_large", "An upload may have {upload} MB, and any other request {other} MB.")
SERVER_ERROR = Ground("server_error", "Something went wrong on our side. It has been logged.")

_STATUSES = {
    "malformed": 400,
    "unauthenticated": 401,
    "wrong_password": 401,
    "not_permitted": 403,
    "not_yours": 403,
    "stale_form": 403,
    "not_found": 404,
    "no_backing": 404,
    "not_in_this_venue": 404,
    "unknown_view": 404,
    "unknown_command": 404,
    "unknown_sheet": 404,
    "unknown_subject": 404,
    "statement_not_found": 404,
    "command_id_reused": 409,
    "too_large": 413,
    "too_many_commands": 413,
    "too_many_attempts": 429,
    "rate_limited": 429,
    "internal_error": 500,
    "busy": 503,
    "views_behind": 503,
}

logger = structlog.get_logger()


def status_of(refusal: Refusal) -> int:
    return _STATUSES.get(refusal.code, 422)


def too_large() -> RefusedError:
    return TOO_LARGE(upload=MOST_UPLOAD_BYTES // 10**6, other=MOST_BODY_BYTES // 10**6)


def explain_error(error: Exception) -> tuple[int, Refusal]:
    """What to tell the caller. It never holds a traceback, or a path or address of the server."""
    if isinstance(error, RefusedError):
        return status_of(error.refusal), error.refusal
    if isinstance(error, HTTPException) and error.status_code == 413:
        return 413, too_large().refusal
    if isinstance(error, HTTPException) and error.status_code == 404:
        return 404, BAD_REQUEST(problem="There is nothing at this address.").refusal
    if isinstance(error, HTTPException) and error.status_code < 500:
        return error.status_code, BAD_REQUEST(problem=f"{error.detail}."[:300]).refusal
    if isinstance(error, UnreachableError):
        cause = "Its engine did not reply, so what you sent may or may not have been done."
        return 503, UNAVAILABLE(cause=cause).refusal
    logger.error("request_failed", exc_info=error)
    if isinstance(error, ViewsUnavailableError):
        return 503, UNAVAILABLE(cause="Its views cannot be read.").refusal
    return 500, SERVER_ERROR().refusal
