"""Reserve bids and results as IEC 62325-451-7 documents."""

from litestar import Response, get, post
from litestar.handlers import HTTPRouteHandler

from gatebook.adapters.commands import MALFORMED
from gatebook.adapters.http.api.requests import ApiRequest, Reply, backend_of, caller, parameters
from gatebook.adapters.http.downloads import MEDIA_TYPES
from gatebook.adapters.http.protection import MOST_UPLOAD_BYTES
from gatebook.adapters.reserve_xml.exchange import MAPPINGS, own_results, submit
from gatebook.adapters.reserve_xml.reasons import Code


def _handlers(market: str) -> list[HTTPRouteHandler]:
    @post(f"/{market}/xml/bids", request_max_body_size=MOST_UPLOAD_BYTES)
    async def send_bids(request: ApiRequest) -> Reply:
        client = backend_of(request).client(await caller(request))
        parameters(request, ())
        if request.content_type[0].startswith("multipart/"):
            raise MALFORMED(problem="the body must be the file itself, and not a form")
        answer = await submit(client, market, await request.body())
        status = 422 if answer.verdict is Code.REJECTED else 200
        return Response(answer.xml, status_code=status, media_type=MEDIA_TYPES["xml"])

    @get(f"/{market}/xml/results")
    async def fetch_results(request: ApiRequest) -> Reply:
        client = backend_of(request).client(await caller(request))
        auction = parameters(request, ("auction",)).get("auction", "")
        return Response(await own_results(client, market, auction), media_type=MEDIA_TYPES["xml"])

    return [send_bids, fetch_results]


HANDLERS = [handler for market in MAPPINGS for handler in _handlers(market)]
