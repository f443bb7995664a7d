"""A market's rules, one version at a time. Its template extends `shared/rules.html`."""

from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.visit import NOT_FOUND, Visit


def in_force(visit: Visit, market: str) -> str | None:
    """The first day of today's version."""
    today = visit.local.of(visit.now).date().isoformat()
    return max((day for day in _first_days(visit, market) if day <= today), default=None)


def chosen_version(visit: Visit, market: str) -> str | None:
    """The one that the address names, or else today's, or else the first that is to come."""
    days, asked = _first_days(visit, market), visit.query.get("from_day")
    if asked and asked not in days:
        raise NOT_FOUND(what="such version of the rules")
    return asked or in_force(visit, market) or next(iter(days), None)


def show_rules(visit: Visit, market: str, **context: Any) -> Response[Any]:
    day = chosen_version(visit, market)
    rows = visit.rows(f"{market}_rules", from_day=day)
    return visit.show(
        f"{market}/rules.html",
        market=market,
        versions=[(each, words.day(each)) for each in _first_days(visit, market)],
        day=day,
        settings=[(_label(row["rule"]), row["rule"], row["value"]) for row in rows],
        **context,
    )


def _first_days(visit: Visit, market: str) -> list[str]:
    """Every version has one time zone."""
    return [row["from_day"] for row in visit.rows(f"{market}_rules", rule="time_zone")]


def _label(rule: str) -> str:
    return " · ".join(map(words.field_label, rule.split(".")))
