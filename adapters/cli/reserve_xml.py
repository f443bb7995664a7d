"""`xml`: reserve bids and results as IEC 62325-451-7 documents."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cyclopts import App

from gatebook.adapters.cli.access import DEFAULT_ACCESS, Access
from gatebook.adapters.cli.options import Format, Output

if TYPE_CHECKING:
    from gatebook.adapters.reserve_xml.documents import Point, Series
    from gatebook.adapters.tables import Cell

app = App(name="xml", help="Check and send reserve bid documents, and export results.")

Market = Literal["dassa", "star"]
_GROUPS = ("exclusive", "inclusive", "multipart")
_COLUMNS = ["series", "product", "resource", "start", "end", "mw", "least_mw", "price", "groups"]


@app.command
def check(
    file: Path,
    /,
    *,
    market: Market | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> int:
    """Print what a ReserveBid_MarketDocument says, or why it is refused. It needs no venue.

    Parameters
    ----------
    file
        The document, in IEC 62325-451-7 version 7.1, 7.2 or 7.4.
    market
        Also apply this market's codes, and refuse the features that it lacks.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.reserve_xml.exchange import MAPPINGS
    from gatebook.adapters.reserve_xml.reading import read_document
    from gatebook.adapters.reserve_xml.reasons import DocumentError
    from gatebook.adapters.tables import Table

    check_destination(format, output)
    try:
        document = read_document(_content(file))
        products = MAPPINGS[market].translate(document) if market else {}
    except DocumentError as error:
        reasons = ([each.series, each.code.value, each.text] for each in error.reasons)
        table = Table("reasons", ["series", "code", "reason"], reasons)
        write_result(format, output, [table], {"result": "refused"})
        return 1
    rows = (_row(s, point, products.get(s.id)) for s in document.series for point in s.points)
    facts: dict[str, Cell] = {"result": "read", "document": document.heading.id}
    write_result(format, output, [Table("bids", _COLUMNS, rows)], facts)
    return 0


def _row(series: Series, point: Point, product: str | None) -> list[Cell]:
    from gatebook.domain.quantities import MONEY, MW, TIME

    codes = (series.business_type, series.direction, series.product_type, series.agreement)
    return [
        series.id,
        product or "/".join(filter(None, codes)),
        series.resource,
        *map(TIME.text, point.interval),
        MW.text(point.volume_kw),
        MW.text(point.least_kw),
        MONEY.text(point.price_cents),
        ", ".join(f"{kind} {name}" for kind in _GROUPS if (name := getattr(series, kind))),
    ]


@app.command
def send(
    market: Market, file: Path, /, *, access: Access = DEFAULT_ACCESS, output: Output = None
) -> int:
    """Send a ReserveBid_MarketDocument, and print its acknowledgement.

    The status is 1 unless the whole document is accepted.

    Parameters
    ----------
    market
        The market that the bids are for.
    file
        The document, in IEC 62325-451-7 version 7.1, 7.2 or 7.4.
    """
    from gatebook.adapters.cli.output import opened
    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.client import Client
    from gatebook.adapters.reserve_xml.exchange import submit
    from gatebook.adapters.reserve_xml.reasons import Code

    content = _content(file)

    async def exchange() -> int:
        async with Client.connect(access.load()) as client:
            with opened(output) as stream:
                acknowledgement = await submit(client, market, content)
                stream.write(acknowledgement.xml)
        return 0 if acknowledgement.verdict is Code.ACCEPTED else 1

    return run_async(exchange())


@app.command
def results(
    market: Market, auction: str, /, *, access: Access = DEFAULT_ACCESS, output: Output = None
) -> None:
    """Print your own results as a ReserveAllocationResult_MarketDocument.

    Parameters
    ----------
    market
        The market that held the auction.
    auction
        A STAR auction, such as R3-2027-02, or a DASSA delivery day, such as 2027-01-12.
    """
    from gatebook.adapters.cli.output import opened
    from gatebook.adapters.cli.running import run_async
    from gatebook.adapters.client import Client
    from gatebook.adapters.reserve_xml.exchange import own_results

    async def fetch() -> bytes:
        async with Client.connect(access.load()) as client:
            return await own_results(client, market, auction)

    content = run_async(fetch())
    with opened(output) as stream:
        stream.write(content)


def _content(file: Path) -> bytes:
    from gatebook.adapters.reserve_xml.elements import MOST_BYTES

    with file.open("rb") as stream:
        return stream.read(MOST_BYTES + 1)
