"""What each unit is qualified for, provisionally and then finally."""

from msgspec.structs import astuple
from sqlalchemy import func

from gatebook.domain.capacity.qualification.exceptions import UnitExempted
from gatebook.domain.capacity.qualification.results import (
    CapacityUnitDropped,
    CapacityUnitQualified,
)
from gatebook.domain.quantities import MW, Cents, Kw, Ppm, shown_name
from gatebook.projections import kinds
from gatebook.projections.capacity.qualification.notices import about_auction, about_unit
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, SEALED, Column, View, column, columns, total

projection = Projection()


class QualificationRow(Row):
    auction: str
    final: bool
    exempt: bool
    unit: str
    organisation: str
    zone: str
    area: str
    clean: bool
    variable: bool
    alternative: bool
    loss_factor_ppm: Ppm
    gross_existing_kw: Kw
    gross_new_kw: Kw
    awarded_kw: Kw
    net_existing_kw: Kw
    net_new_kw: Kw
    firm_offer_kw: Kw
    most_years: int


class DeratedRow(Row):
    auction: str
    unit: str
    organisation: str
    candidate: str
    initial_existing_kw: Kw
    initial_new_kw: Kw
    gross_existing_kw: Kw
    gross_new_kw: Kw
    firm_kw: Kw


class CapRow(Row):
    auction: str
    unit: str
    organisation: str
    up_to_kw: Kw
    price_cents: Cents


_KEY = ["auction", "unit"]
RESULTS = projection.keeps(History("capacity_qualifications", QualificationRow, _KEY))
DERATED = projection.keeps(History("capacity_derated_candidates", DeratedRow, _KEY))
CAPS = projection.keeps(History("capacity_price_caps", CapRow, _KEY))


def _clear(store: Store, auction: str, unit: str) -> None:
    for kind in (QualificationRow, DeratedRow, CapRow):
        store.clear(kind, auction, unit)


@projection.on(CapacityUnitQualified)
def qualified(store: Store, event: CapacityUnitQualified) -> None:
    result, auction = event.result, event.auction
    exempt = any(row.exempt for row in store.all(QualificationRow, auction, result.unit))
    figures = {n: getattr(result, n) for n in result.__struct_fields__ if n in RESULTS.kinds}
    _clear(store, auction, result.unit)
    store.add(QualificationRow(auction, event.final, exempt, **figures))
    whose = (auction, result.unit, event.organisation)
    for part in result.candidates:
        store.add(DeratedRow(*whose, *astuple(part)))
    for cap in result.caps:
        store.add(CapRow(*whose, cap.up_to_kw, cap.price_cents))
    about_auction(auction).tell_line(
        store,
        event.organisation,
        f"{'Final' if event.final else 'Provisional'} qualification for {auction}: {result.unit}",
        f"{result.unit} may offer {MW.text(result.net_existing_kw)} MW of existing capacity and "
        f"{MW.text(result.net_new_kw)} MW of new, and must offer "
        f"{MW.text(result.firm_offer_kw)} MW."
        + " The operator's data stood in for an application."
        * result.alternative,
    )


@projection.on(CapacityUnitDropped)
def dropped(store: Store, event: CapacityUnitDropped) -> None:
    _clear(store, event.auction, event.unit)
    subject = f"{event.unit} is no longer qualified for {event.auction}"
    body = "Its provisional result does not stand."
    about_auction(event.auction).tell(store, event.organisation, subject, body)


@projection.on(UnitExempted)
def exempted(store: Store, event: UnitExempted) -> None:
    store.revise(store.one(QualificationRow, event.auction, event.unit)).exempt = event.exempt
    about_unit(event.auction, event.unit).tell(
        store,
        event.organisation,
        f"{event.unit} is {'' if event.exempt else 'not '}exempt in {event.auction}",
        f"Its offers for several years {'can' if event.exempt else 'cannot'} clear above the "
        "price to meet a locational constraint.",
    )


_SUMMED = ("gross_existing_kw", "gross_new_kw", "awarded_kw", "net_existing_kw", "net_new_kw")

projection.shows(
    *(
        View(
            history.table.name,
            summary,
            SEALED,
            history,
            columns(history),
            order_by=[history.c.unit],
        )
        for history, summary in (
            (RESULTS, "What each unit may and must offer in an auction."),
            (DERATED, "The initial and gross de-rated capacity of each qualified candidate."),
            (CAPS, "The caps in euro on each unit's existing capacity, by cumulative volume."),
        )
    ),
    View(
        "capacity_qualified_totals",
        "The published summary of each auction's final qualification.",
        PUBLIC,
        RESULTS,
        [
            column(RESULTS, "auction"),
            Column("units", kinds.INTEGER, func.count()),
            *(Column(shown_name(name), kinds.MW, total(RESULTS.c[name])) for name in _SUMMED),
        ],
        where=[RESULTS.c.final],
        group_by=[RESULTS.c.auction],
    ),
)
