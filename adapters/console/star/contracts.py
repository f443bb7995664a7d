"""The suppliers' contracts."""

from collections import defaultdict
from typing import Any

from litestar import Response

from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import Role
from gatebook.domain.star.products import DeliveryType, Reserve

pages = Pages()


@pages.page("/star/contracts", "Reserve contracts", menu="STAR")
def contracts(visit: Visit) -> Response[Any]:
    by_supplier: dict[str, list[Row]] = defaultdict(list)
    for row in visit.rows("star_contracts"):
        by_supplier[row["organisation"]].append(row)
    is_operator = visit.user.role is Role.OPERATOR
    participants = visit.rows("organisations", kind="participant") if is_operator else []
    return visit.show(
        "star/contracts.html",
        contracts={supplier: _contract(rows) for supplier, rows in by_supplier.items()},
        participants=[row["organisation"] for row in participants],
        delivery_types=list(DeliveryType),
        products=list(Reserve),
    )


def _contract(rows: list[Row]) -> Row:
    """As its command takes it."""
    frameworks = [
        {
            "delivery_type": kind,
            "products": [r["product"] for r in rows if r["delivery_type"] == kind],
        }
        for kind in DeliveryType
    ]
    terms = {name: rows[0][name] for name in ("country", "cipu_start_mw")}
    return {"frameworks": frameworks, **terms}
