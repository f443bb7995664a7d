"""A flexibility activation's backing calculation, as a file."""

from litestar import get

from gatebook.adapters.backing import FORMATS, backing_of
from gatebook.adapters.http.api.requests import ApiRequest, Reply, backend_of, bearer, parameters
from gatebook.adapters.http.downloads import check_format, download


@get("/flex/backing/{id:str}", sync_to_thread=True)
def backing(request: ApiRequest) -> Reply:
    user, given = bearer(request).user, parameters(request, ["site", "format"])
    name, extension = request.path_params["id"], given.get("format", "json")
    check_format(extension, *FORMATS)
    backend, site = backend_of(request), given.get("site", "")
    with backing_of(name, user, backend.views, backend.directory.readings, site=site) as found:
        return download(f"backing-{name}", extension, lambda file: found.write(file, extension))


HANDLERS = [backing]
