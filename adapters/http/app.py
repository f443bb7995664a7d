"""The web tier, put together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, closing

import uvicorn
from litestar import Litestar
from litestar.datastructures import State
from litestar.types import ASGIApp

from gatebook.adapters.background import background
from gatebook.adapters.client.line import Line
from gatebook.adapters.console.site import console_router, show_error
from gatebook.adapters.credentials import Credentials
from gatebook.adapters.directory import VenueDirectory
from gatebook.adapters.http import probes
from gatebook.adapters.http.api.requests import ApiRequest, Reply
from gatebook.adapters.http.api.router import api_router, refuse
from gatebook.adapters.http.backend import PATIENCE_SECONDS, Backend
from gatebook.adapters.http.protection import MOST_BODY_BYTES, protected
from gatebook.adapters.notices.delivery import deliver_notices
from gatebook.adapters.settings import Settings
from gatebook.adapters.vault.database import Vault
from gatebook.projections.queries import Views


def build_app(backend: Backend) -> ASGIApp:
    app = Litestar(
        [api_router(), console_router(), *probes.HANDLERS],
        state=State({"backend": backend}),
        exception_handlers={Exception: _answer_error},
        request_max_body_size=MOST_BODY_BYTES,
        openapi_config=None,
        logging_config=None,
    )
    return protected(app, backend.settings)


def _answer_error(request: ApiRequest, error: Exception) -> Reply:
    """It goes by the path, as a request that matches no route must get JSON too."""
    is_api = f"{request.scope['path']}/".startswith("/api/")
    return (refuse if is_api else show_error)(request, error)


@asynccontextmanager
async def web_tier(
    directory: VenueDirectory, settings: Settings, credentials: Credentials
) -> AsyncIterator[Backend]:
    """The backend and its background work, for the length of the block."""
    async with AsyncExitStack() as stack:
        views = stack.enter_context(closing(Views(directory.views_url)))
        vault = stack.enter_context(closing(Vault(directory.vault_url)))
        line = await Line.open(credentials, PATIENCE_SECONDS)
        stack.push_async_callback(line.close)
        backend = Backend(directory, settings, views, vault, line)
        await backend.refresh_status()
        await asyncio.to_thread(backend.wait_for_views, backend.status.seq)
        async with background() as start:
            start(backend.watch_engine())
            start(deliver_notices(backend))
            yield backend


async def serve_web(
    directory: VenueDirectory, settings: Settings, credentials: Credentials
) -> None:
    """Serves until SIGTERM or Ctrl-C."""
    async with web_tier(directory, settings, credentials) as backend:
        config = uvicorn.Config(
            build_app(backend),
            host=settings.http_host,
            port=settings.http_port,
            lifespan="off",
            ws="none",
            log_level="warning",
            server_header=False,
            proxy_headers=bool(settings.public_url),
            timeout_graceful_shutdown=2,
        )
        await uvicorn.Server(config).serve()
