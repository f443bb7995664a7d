"""The calculation behind an activation's latest assessment, made again from what it was given."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from gatebook.adapters.files.writers import write_csv, write_json, write_xlsx
from gatebook.adapters.tables import Cell, Table
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.parties import User
from gatebook.domain.quantities import KWH, TIME
from gatebook.domain.refusals import Ground
from gatebook.engine.jobs.flex import scope_in
from gatebook.engine.readings.store import ReadingStore
from gatebook.projections.queries import Query, Views

if TYPE_CHECKING:
    from gatebook.engine.readings.measuring import Measured

NO_BACKING = Ground("no_backing", "There is no {what} that you may see.")

READERS = (*OVERSEERS, Role.SETTLEMENT, Role.PARTICIPANT, Role.NETWORK)
FORMATS = ("json", "csv", "xlsx")
_ENERGIES = ("baseline_kwh", "metered_kwh")
METER_COLUMNS = (
    "site",
    "status",
    "half_hours",
    *_ENERGIES,
    "adjustment_kwh",
    "days_averaged",
    "days_dropped",
)
HALF_HOUR_COLUMNS = ("starts_at", "counted", *_ENERGIES)
_FACTS = ("activation", "auction", "organisation", "buyer", "day", "data_seq", "sites")
_STATUSES = ("counted", "gap_in_event", "gap_before_event", "too_few_days")


class Backing(NamedTuple):
    facts: dict[str, Cell]
    tables: list[Table]
    """The meters and, if one was asked for, its half hours."""
    more: bool

    def write(self, file: IO[bytes], extension: str) -> None:
        if extension == "json":
            write_json(file, self.tables, self.facts)
        elif extension == "csv":
            write_csv(file, self.tables[0])
        else:
            summary = Table("summary", list(self.facts), [list(self.facts.values())])
            write_xlsx(file, [*self.tables, summary])


@contextmanager
def backing_of(
    activation: str,
    viewer: User | None,
    views: Views,
    readings: Path | str,
    *,
    site: str = "",
    page: slice = slice(None),
    seq: int | None = None,
) -> Iterator[Backing]:
    """With no viewer, it is for whoever has the venue's directory. Read its rows in the block."""
    from gatebook.engine.readings.measuring import Measurement

    row = _assessed(activation, viewer, views, seq)
    with closing(ReadingStore(readings)) as store:
        inputs = store.inputs(str(row["activation"]), int(str(row["data_seq"])))
        measurement = Measurement(store, *scope_in(inputs))
        members = [each for each in measurement.members if site in ("", each[0])]
        if site and not members:
            raise NO_BACKING(what=f"site {site[:80]!r} in {activation}")
        facts = {name: row[name] for name in _FACTS} | {"unresolved": row["unresolved"]}
        facts |= {name: Decimal(str(row[name])) for name in _ENERGIES if row[name] is not None}
        facts["method"] = measurement.scope.method.value
        rows = chain.from_iterable(map(_meters, measurement.of(members[page])))
        tables = [Table("meters", METER_COLUMNS, rows)]
        if site:
            (measured,) = measurement.of(members)
            tables.append(Table("half_hours", HALF_HOUR_COLUMNS, _half_hours(measured)))
        yield Backing(facts, tables, page.stop is not None and page.stop < len(members))


def _assessed(name: str, viewer: User | None, views: Views, seq: int | None) -> dict[str, Cell]:
    """The view shows it only to its provider and buyer, the overseers and settlement."""
    page = views.query(Query("flex_activations", {"activation": name}, seq, limit=1), viewer)
    for values in page.rows:
        row: dict[str, Cell] = dict(zip(page.columns, values, strict=True))
        if row["activation"] == name and row["data_seq"] is not None:
            return row
    raise NO_BACKING(what=f"assessed activation {name[:80]!r}")


def _meters(measured: "Measured") -> Iterator[list[Cell]]:
    result, counted = measured.result, measured.counted
    sums = [
        (each * counted).sum(axis=1).tolist() for each in (result.baseline_wh, result.metered_wh)
    ]
    for row, (site, _) in enumerate(measured.members):
        status = _STATUSES[result.resolution[row]] if measured.free[row].any() else "taken_earlier"
        energies = (sums[0][row], sums[1][row], int(result.adjustment_wh[row]))
        yield [
            site,
            status,
            int(counted[row].sum()),
            *(_kwh(each) if status == "counted" else None for each in energies),
            _listed(result.days_averaged(row)),
            _listed(result.days_dropped(row)),
        ]


def _half_hours(measured: "Measured") -> Iterator[list[Cell]]:
    result = measured.result
    for column, at in enumerate(result.starts):
        counted = bool(measured.counted[0, column])
        energies = (int(each[0, column]) for each in (result.baseline_wh, result.metered_wh))
        yield [TIME.text(at), counted, *(_kwh(each) if counted else None for each in energies)]


def _kwh(wh: int) -> Decimal:
    return Decimal(KWH.text(wh))


def _listed(days: list[date]) -> str:
    return " ".join(map(date.isoformat, days))
