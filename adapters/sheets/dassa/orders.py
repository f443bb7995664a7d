"""The sheet of orders for one book."""

from gatebook.adapters.files.columns import INSTANT, NAME, POWER, PRICE, Column, Layout, choice
from gatebook.adapters.files.grids import name_of
from gatebook.adapters.files.problems import AMBIGUOUS, SheetError
from gatebook.adapters.files.rows import Row, read_rows
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.book import Condition, Side

ORDERS = Layout(
    "orders",
    (
        Column("action", choice(["place", "cancel", "amend"])),
        Column("order", NAME),
        Column("participant", NAME, blank=True),
        Column("side", choice(Side), blank=True),
        Column("price", PRICE, blank=True),
        Column("mw", POWER, blank=True),
        Column("condition", choice(Condition), blank=True, default=Condition.GTC),
        Column("at", INSTANT, optional=True),
        Column("expires", INSTANT, optional=True),
    ),
)


def read_orders(source: Source, options: ReadingOptions) -> list[Row]:
    """A bad row is the book's to refuse. An ambiguous one is not bad, so it stops the sheet."""
    rows = read_rows(source, ORDERS, options)
    ambiguous = [each for row in rows for each in row.problems if each.code == AMBIGUOUS]
    # A mistyped order id needs no such check, as it is refused as unknown.
    ambiguous += Spellings("participant").problems(name_of(source), rows)
    if ambiguous:
        raise SheetError(ambiguous)
    return rows
