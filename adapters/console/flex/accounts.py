"""A provider's account and bank details, which stay out of the log, and its revenue."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from litestar import Response

from gatebook.adapters.console.flex import market_charts
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.adapters.vault.contacts import EMAIL
from gatebook.adapters.vault.details import Details
from gatebook.domain.flex.members import SetAccountDetails
from gatebook.domain.flex.messages import MARKET
from gatebook.domain.messages import SETTLERS, Role
from gatebook.domain.names import LABEL
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.statements import RunKind

pages = Pages()

BAD_DETAIL = Ground("bad_detail", "{field}: {problem}")

KIND = "flex_account"
PROVIDER = (Role.PARTICIPANT,)
FIELDS = {
    "account_name": "Account name",
    "email": "Account e-mail",
    "account_number": "Bank account number",
    "bank_name": "Bank name",
    "bank_branch": "Bank branch",
}
_AMOUNTS = ("total", "paid", "outstanding")


@pages.page("/flex/account", "Account and revenue", (*PROVIDER, *SETTLERS), menu="Flexibility")
def account(visit: Visit) -> Response[Any]:
    providers = [row["organisation"] for row in visit.rows("flex_providers")]
    if not (name := visit.query.get("organisation") or next(iter(providers), None)):
        return visit.show("flex/account.html", provider=None)
    # The vault has no rule of its own about who may read it. This row is the permission.
    provider = visit.row("flex_providers", organisation=name)
    details = None if visit.moment else visit.backend.details.of(name, KIND)
    logged = visit.rows("flex_account_changes", limit=1, descending=True, organisation=name)
    months = by_month(visit.rows("statements", limit=None, market=MARKET, organisation=name))
    return visit.show(
        "flex/account.html",
        provider=provider,
        providers=providers,
        fields=FIELDS,
        details=details.fields if details else {},
        is_as_logged=details and [details.digest] == [row["digest"] for row in logged],
        changes=listing(
            visit,
            "flex_account_changes",
            "seq at user",
            where={"organisation": name},
            newest_first=True,
        ),
        months=months,
        revenue=market_charts.revenue(months) if months else None,
        charts=bool(months),
    )


def by_month(statements: Iterable[Row]) -> list[Row]:
    """What was invoiced, by the month in which each statement's days start."""
    months: dict[tuple[date, str], list[Row]] = {}
    for row in statements:
        if row["kind"] != RunKind.INDICATIVE:
            first = date.fromisoformat(row["first_day"]).replace(day=1)
            months.setdefault((first, row["currency"]), []).append(row)
    return [
        {"month": f"{first:%b %Y}", "currency": currency, "statements": len(rows)}
        | {amount: sum(row[amount] for row in rows) for amount in _AMOUNTS}
        for (first, currency), rows in sorted(months.items())
    ]


@pages.action("/flex/account/save", PROVIDER)
def save_details(visit: Visit) -> Done:
    fields = {}
    for name, label in FIELDS.items():
        try:
            fields[name] = (EMAIL if name == "email" else LABEL).parse(visit.field(name))
        except RefusedError as error:
            raise BAD_DETAIL(field=label, problem=error) from None
    visit.backend.set_details(visit.user, KIND, Details.salted(fields), SetAccountDetails)
    visit.read_afresh()
    return Done("The account and bank details are saved.")


@pages.action("/flex/account/erase", PROVIDER)
def erase_details(visit: Visit) -> Done:
    visit.backend.set_details(visit.user, KIND, Details.salted({}), SetAccountDetails)
    visit.read_afresh()
    return Done("The account and bank details are erased.")
