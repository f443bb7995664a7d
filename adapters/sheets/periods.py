"""Sheets of data by day and period. Each row becomes the command that would enter it alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

from gatebook.adapters.files.columns import (
    Layout,
)
from gatebook.adapters.files.sheets import Row, Sheet, whole_sheet
from gatebook.adapters.files.sources import MOST_CELLS, MOST_ROWS, ReadingOptions, Source
from gatebook.adapters.sheets.plans import SheetCommand
from gatebook.domain.calendar import days_from
from gatebook.domain.messages import Command
from gatebook.domain.refusals import RefusedError

MOST_PERIODS = 300
"""Of five minutes each, on the day that the clocks go back."""

Covered = dict[object, list[tuple[int, int, int]]]
"""The first period, the last and the row, of each run that is taken for a day and a key."""


@dataclass(frozen=True)
class PeriodSheet:
    layout: Layout
    key: tuple[str, ...]
    """Rows that agree in these may not cover the same day and period."""
    command: Callable[[Row], Command]
    one_of: tuple[str, ...] = ()
    """Columns that a row may not leave all blank."""

    def read(self, source: Source, options: ReadingOptions, day: date | None) -> list[SheetCommand]:
        """`day` is that of rows that name none."""
        covered: Covered = {}
        has_day = any(column.name == "day" for column in self.layout.columns)
        with whole_sheet(source, self.layout, options) as sheet:
            dated = sheet.dated(day) if has_day else sheet.rows
            rows = [row for row in dated if self._complete(sheet, row)]
            for row, days in _with_days(sheet, rows):
                self._check_once(sheet, row, days, covered)
        # A later entry replaces an earlier one, so a row for all services must go first.
        rows.sort(key=lambda row: bool(row.values.get("service")))
        return [SheetCommand(self.command(row), sheet.file, row.number) for row in rows]

    def _complete(self, sheet: Sheet, row: Row) -> bool:
        first, last = row.values.get("period"), row.values.get("last_period")
        if first is None and last is not None:
            sheet.refuse(row.number, "period", "Give the first period as well as the last.")
        elif (
            first is not None
            and not 1 <= first <= (first if last is None else last) <= MOST_PERIODS
        ):
            cause = f"Periods run forward, from 1 to {MOST_PERIODS} at most."
            sheet.refuse(row.number, "period", cause)
        elif self.one_of and all(row[name] is None for name in self.one_of):
            sheet.refuse(row.number, None, f"Give at least one of: {', '.join(self.one_of)}.")
        else:
            return True
        return False

    def _check_once(self, sheet: Sheet, row: Row, days: list[object], covered: Covered) -> None:
        first, given = periods_of(row)
        last, key = given or MOST_PERIODS, [row[name] for name in self.key]
        for day in days:
            runs = covered.setdefault((day, *key), [])
            if clashes := [run for run in runs if run[0] <= last and first <= run[1]]:
                sheet.refuse(
                    row.number, None, f"Row {min(clashes)[2]} covers some of this already."
                )
                return
            runs.append((first, last, row.number))


def _with_days(sheet: Sheet, rows: list[Row]) -> Iterator[tuple[Row, list[object]]]:
    """One short row can stand for a great many, so what they come to has its own limit."""
    day_count = period_count = 0
    for row in rows:
        day, (first, last) = row.values.get("day"), periods_of(row)
        try:
            days: list[object] = (
                [*days_from(day, row.values.get("last_day") or day)] if day else [None]
            )
        except RefusedError as error:
            sheet.refuse(row.number, "last_day", error)
            continue
        day_count += len(days)
        period_count += (last or first) - first + 1
        if day_count > MOST_ROWS or period_count > MOST_CELLS:
            limit = f"{MOST_ROWS:,} days or {MOST_CELLS:,} periods"
            sheet.refuse(row.number, None, f"The rows so far cover over the limit of {limit}.")
            return
        yield row, days


def periods_of(row: Row) -> tuple[int, int | None]:
    """A row that names no period is for the whole day."""
    first = row.values.get("period")
    return (1, None) if first is None else (first, row["last_period"] or first)
