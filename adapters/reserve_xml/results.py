"""What became of one organisation's bids, once the results are out."""

from collections import Counter
from datetime import date

from gatebook.adapters.client import Client
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.reserve_xml import dassa, star
from gatebook.adapters.reserve_xml.documents import Interval
from gatebook.adapters.reserve_xml.writing import Allocation, Results
from gatebook.domain.dassa.state import Stage
from gatebook.domain.quantities import MINUTE, MONEY, MW
from gatebook.domain.star.products import Reserve, Segment
from gatebook.domain.star.state import StarStage
from gatebook.projections.star.lines import SLOTS


async def of_star(client: Client, organisation: str, auction: str) -> Results:
    rows = (await client.view("star_auctions")).rows
    found = next((row for row in rows if row["auction"] == auction), None)
    if not found or found["stage"] != StarStage.ENDED:
        raise UnusableError(f"There are no results of a STAR auction {auction[:80]!r}.")
    delivery, allocations = star.delivery_of(found), []
    for row in (await client.view("star_offers", auction=auction, organisation=organisation)).rows:
        for slot in (each for each in SLOTS if row[f"{each}_mw"]):
            product = Reserve(row["fcr_type"] if slot == "fcr" else slot.upper())
            retained_kw = MW.parse(row[f"{slot}_retained_mw"] or 0)
            allocation = Allocation(
                bid=str(row["offer"]),
                business_type=star.CODES[product][0],
                direction=star.CODES[product][1],
                area=star.AREAS.get(row["country"], star.AREAS["BE"]),
                agreement=row["tariff"],
                resource=row["delivery_type"],
                product=product,
                interval=delivery,
                resolution="P1M" if found["segment"] == Segment.R3 else "P7D",
                offered_kw=MW.parse(row[f"{slot}_mw"]),
                volume_kw=retained_kw,
                price_cents=MONEY.parse(row[f"{slot}_price"]) if retained_kw else None,
            )
            allocations.append(allocation)
    return Results(auction, star.AREAS["BE"], delivery, allocations)


async def of_dassa(client: Client, organisation: str, auction: str) -> Results:
    try:
        day = date.fromisoformat(auction)
    except ValueError:
        raise UnusableError(f"{auction[:80]!r} is not a day such as 2027-01-12.") from None
    rows = (await client.view("auctions", day=day)).rows
    if not rows or rows[0]["stage"] != Stage.PUBLISHED:
        raise UnusableError(f"There are no results of a DASSA auction for {day}.")
    calendar = dassa.calendar_of(rows[0])
    zones = {row["unit"]: row["zone"] for row in (await client.view("units")).rows}
    slot = ("unit", "service", "quality", "period")
    offered_kw: Counter[tuple[str, str, str, int]] = Counter()
    for row in (await client.view("bids", day=day, organisation=organisation)).rows:
        key = tuple(row[name] for name in slot)
        offered_kw[key] = max(offered_kw[key], MW.parse(row["up_to_mw"]))
    awards = await client.view(
        "register", market="dassa", kind="award", day=day, organisation=organisation
    )
    won = {tuple(row[name] for name in slot): row for row in awards.rows}
    allocations = []
    for key in sorted({*offered_kw, *won}):
        unit, service, quality, period = key
        award, length = won.get(key), calendar.period_minutes * MINUTE
        starts_at = calendar.starts_at + (period - 1) * length
        named = f"{service}/{quality}".removesuffix("/")
        allocation = Allocation(
            bid="",
            business_type=dassa.CODES[service][0] if service in dassa.CODES else dassa.ANY_OFFER,
            direction=dassa.UP,
            area=dassa.AREAS.get(zones[unit], dassa.ISLAND),
            agreement=quality if service in dassa.CODES else named,
            resource=unit,
            product=named,
            interval=Interval(starts_at, starts_at + length),
            resolution=f"PT{calendar.period_minutes}M",
            offered_kw=offered_kw[key],
            volume_kw=MW.parse(award["mw"]) if award else 0,
            price_cents=MONEY.parse(award["clearing_price"]) if award else None,
        )
        allocations.append(allocation)
    whole = Interval(calendar.starts_at, calendar.ends_at)
    return Results(dassa.AUCTION, dassa.ISLAND, whole, allocations)
