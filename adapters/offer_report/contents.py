"""What a report holds, read from the views as of one entry."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from gatebook.adapters.tables import Table
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import UNKNOWN
from gatebook.projections.kinds import DATE
from gatebook.projections.queries import Query, Views

BAD_REPORT = Ground("bad_report", "There can be no such report: {problem}.")

MOST_PDF_OFFERS = 2000

Row = dict[str, Any]


class Scope(NamedTuple):
    """What is left empty does not narrow it. A delivery period must start within the days."""

    auction: str = ""
    supplier: str = ""
    first_day: str = ""
    last_day: str = ""

    @property
    def filters(self) -> dict[str, str]:
        days = self._days()
        if all(days) and days[0] > days[1]:
            raise BAD_REPORT(problem="its last day is before its first")
        named = {"auction": self.auction, "organisation": self.supplier}
        named["first_day"] = "..".join(days) if any(days) else ""
        return {name: value for name, value in named.items() if value}

    def _days(self) -> list[str]:
        try:
            return [each and str(DATE.parse(each)) for each in (self.first_day, self.last_day)]
        except ValueError:
            raise BAD_REPORT(problem=f"each of its days must be {DATE.expected}") from None


SCOPE = Scope._fields


class Report:
    """Any refusal comes as it is made, and so before a file is written."""

    def __init__(
        self, views: Views, viewer: User | None, scope: Scope, seq: int | None, file_format: str
    ) -> None:
        self._views, self._viewer, self.scope = views, viewer, scope
        self.file_format = file_format
        most = MOST_PDF_OFFERS if file_format == "pdf" else 0
        first = views.query(Query("star_offers", scope.filters, seq, limit=most), viewer)
        self.seq = first.seq
        if most and first.more:
            raise BAD_REPORT(
                problem=f"a PDF holds {most:,} offers at most, so narrow it or use CSV"
            )
        if scope.auction and not self.rows("star_auctions", auction=scope.auction):
            raise UNKNOWN(kind="STAR auction", name=scope.auction[:80])

    @property
    def name(self) -> str:
        return "-".join(filter(None, ("offers", *self.scope, str(self.seq))))

    @property
    def at(self) -> str | None:
        page = self._views.query(Query("log", {"seq": str(self.seq)}), None)
        return str(page.rows[0][page.columns.index("at")]) if page.rows else None

    def rows(self, view: str, **filters: str) -> list[Row]:
        page = self._views.query(Query(view, filters, self.seq), self._viewer)
        return [dict(zip(page.columns, row, strict=True)) for row in page.rows]

    @contextmanager
    def table(self) -> Iterator[Table]:
        query = Query("star_offers", self.scope.filters, self.seq)
        with self._views.stream(query, self._viewer) as stream:
            yield Table("offers", stream.columns, stream.rows)
