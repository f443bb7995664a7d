"""Counting working days: Monday to Friday, less public holidays."""

from collections.abc import Container
from datetime import date
from functools import cache

from gatebook.domain.calendar import ONE_DAY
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


def add_working_days(day: date, count: int, regions: tuple[str, ...]) -> date:
    """A holiday in any of the regions is no working day."""
    while count:
        day += ONE_DAY
        count -= day.weekday() < 5 and not any(day in holidays_in(each) for each in regions)
    return day
