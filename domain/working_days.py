"""Counting working days: Monday to Friday, less public holidays."""

from collections.abc import Container
from datetime import date, time
from functools import cache
from typing import Protocol

from gatebook.domain.calendar import ONE_DAY, local_date, local_instant
from gatebook.domain.refusals import Ground

UNKNOWN_REGION = Ground("unknown_region", "There is no holiday calendar {region}, such as GB-NIR.")


@cache
def holidays_in(region: str) -> Container[date]:
    """Takes an ISO 3166 country, and after a hyphen its subdivision."""
    # The library takes a while to load, and only statements need it.
    from holidays import country_holidays

    country, _, subdivision = region.partition("-")
    try:
        return country_holidays(country, subdiv=subdivision or None)
    except (NotImplementedError, TypeError):
        raise UNKNOWN_REGION(region=region) from None


def is_working_day(day: date, regions: tuple[str, ...]) -> bool:
    """A holiday in any of the regions is no working day."""
    return day.weekday() < 5 and not any(day in holidays_in(each) for each in regions)


def add_working_days(day: date, count: int, regions: tuple[str, ...]) -> date:
    while count:
        day += ONE_DAY
        count -= is_working_day(day, regions)
    return day


class Locality(Protocol):
    """Whose clocks and holidays a deadline goes by."""

    @property
    def time_zone(self) -> str: ...

    @property
    def holiday_regions(self) -> tuple[str, ...]: ...


def deadline(since: int, working_days: int, place: Locality) -> int:
    """The midnight that ends the last of so many working days after the day of `since`."""
    day = local_date(since, place.time_zone)
    last = add_working_days(day, working_days, place.holiday_regions)
    return local_instant(last + ONE_DAY, time(0), place.time_zone)
