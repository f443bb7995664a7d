"""For load balancers and Prometheus. These need no sign-in, and tell nothing about any party."""

from contextlib import suppress

from litestar import Response, get
from litestar.datastructures import State
from prometheus_client import CONTENT_TYPE_LATEST

from gatebook.adapters.client import RefusedError, UnreachableError
from gatebook.adapters.encodings import JSON
from gatebook.adapters.http.backend import Backend
from gatebook.adapters.metrics import exposition
from gatebook.projections.database import ViewsUnavailableError

MOST_LAG_SECONDS = 10.0


@get("/health")
async def health() -> dict[str, bool]:
    return {"alive": True}


@get("/ready", sync_to_thread=True)
def ready(state: State) -> Response[dict[str, bool]]:
    backend: Backend = state.backend
    checks = {"engine": backend.engine_answers, "views": _views_are_fresh(backend)}
    return Response(checks, status_code=200 if all(checks.values()) else 503)


@get("/metrics", sync_to_thread=True)
def metrics(state: State) -> Response[bytes]:
    backend: Backend = state.backend
    of_engine = b""
    if backend.engine_answers:
        with suppress(UnreachableError, RefusedError):
            of_engine = backend.wait(backend.line.request("metrics", b"", JSON))
    gauges = {"engine_up": ("Whether the engine answers.", float(bool(of_engine)))}
    with suppress(ViewsUnavailableError):
        entries, seconds = backend.lag_of(backend.views.seq())
        gauges["projection_lag_entries"] = ("Entries that the views do not reflect yet.", entries)
        gauges["projection_lag_seconds"] = ("For how long they have been missing one.", seconds)
    return Response(of_engine + exposition(gauges), headers={"Content-Type": CONTENT_TYPE_LATEST})


def _views_are_fresh(backend: Backend) -> bool:
    try:
        seq = backend.views.seq()
    except ViewsUnavailableError:
        return False
    _, seconds = backend.lag_of(seq)
    return seq >= backend.earliest_seq_heard and seconds < MOST_LAG_SECONDS


HANDLERS = [health, ready, metrics]
