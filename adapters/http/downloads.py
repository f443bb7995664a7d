"""Files for the user to save. Each is written in full first, so an error is never half a file."""

import re
from collections.abc import Callable, Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

from litestar.response import Stream

from gatebook.adapters.files.writers import write_csv, write_xlsx
from gatebook.adapters.tables import Table
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.projections.queries import Query, Views

UNKNOWN_FORMAT = Ground("unknown_format", "There is no format {format} here. There are: {formats}.")

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "pdf": "application/pdf",
    "json": "application/json",
    "xml": "application/xml",
}


def check_format(extension: str, *allowed: str) -> None:
    if extension not in allowed:
        raise UNKNOWN_FORMAT(format=repr(extension[:20]), formats=", ".join(allowed))


def download(name: str, extension: str, write: Callable[[IO[bytes]], object]) -> Stream:
    file = SpooledTemporaryFile(4 * 2**20)  # noqa: SIM115
    try:
        write(file)
    except BaseException:
        file.close()
        raise

    def pieces() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(lambda: file.read(2**18), b"")

    safe_name = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    headers = {"Content-Disposition": f'attachment; filename="{safe_name}.{extension}"'}
    return Stream(pieces(), media_type=MEDIA_TYPES[extension], headers=headers, status_code=200)


def download_view(views: Views, query: Query, viewer: User, extension: str) -> Stream:
    check_format(extension, "csv", "xlsx")

    def write(file: IO[bytes]) -> None:
        with views.stream(query, viewer) as stream:
            table = Table(query.view, stream.columns, stream.rows)
            write_csv(file, table) if extension == "csv" else write_xlsx(file, [table])

    return download(query.view, extension, write)
