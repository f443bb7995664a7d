"""A STAR auction, cleared from sheets."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.star.auction import HIGHEST_PRICE_CENTS
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.flags import flag_amount
from gatebook.adapters.what_if.results import exact, mw, solver_facts
from gatebook.adapters.what_if.star.checks import (
    RULES,
    Verdict,
    product_cells,
    product_columns,
)
from gatebook.domain.quantities import EXACT_MONEY, FACTOR, MONEY, ONE
from gatebook.domain.solving import SolverReport
from gatebook.domain.star.offers import OfferLine
from gatebook.domain.star.products import Demand, FcrWeight, Reserve, Segment, Tariff, spelt_out
from gatebook.domain.star.tender import (
    REGIONAL,
    PriceIndicator,
    Selection,
    Tender,
    in_order,
    regional_bid,
)

MOST_HOURS = 366 * 24


def minutes_of(peak_hours: str, offpeak_hours: str) -> dict[Tariff, int]:
    minutes = {}
    given = (("--peak-hours", peak_hours), ("--offpeak-hours", offpeak_hours))
    for tariff, (flag, hours) in zip(Tariff.BASE.parts, given, strict=True):
        minutes[tariff], rest = divmod(
            60 * flag_amount(flag, FACTOR, hours, 0, MOST_HOURS * ONE), ONE
        )
        if rest:
            raise UnusableError(f"{flag} must come to whole minutes.")
    if not any(minutes.values()):
        raise UnusableError("--peak-hours and --offpeak-hours cannot both be 0.")
    return minutes


def weights_of(given: Iterable[str]) -> tuple[FcrWeight, ...]:
    """Each is `TYPE=UP:DOWN`. A type that is not given keeps the preset's weights."""
    weights = {each.product.value: each for each in RULES.fcr_weights}
    for each in given:
        name, _, pair = each.upper().partition("=")
        if name not in weights or pair.count(":") != 1:
            types = ", ".join(weights)
            raise UnusableError(f"--fcr-weight must be like FCR_100=0.5:0.5, for one of {types}.")
        up, down = (flag_amount("--fcr-weight", FACTOR, x, 0, 10 * ONE) for x in pair.split(":"))
        weights[name] = FcrWeight(Reserve(name), up, down)
    return tuple(weights.values())


def tender_of(
    segment: Segment,
    verdicts: Iterable[Verdict],
    demand: Sequence[Demand],
    minutes: dict[Tariff, int],
    weights: Sequence[str],
    regional_price: str | None,
) -> Tender:
    """Rejected offers take no part."""
    if segment is Segment.R3 and (weights or regional_price is not None):
        raise UnusableError("--fcr-weight and --regional-price are for FCR/R2, and this is R3.")
    offers: dict[str, list[OfferLine]] = {}
    for each in verdicts:
        if not each.breaches:
            offers.setdefault(each.supplier, []).append(each.line)
    if regional_price is not None:
        price_cents = flag_amount("--regional-price", MONEY, regional_price, 0, HIGHEST_PRICE_CENTS)
        offers[REGIONAL] = regional_bid(demand, RULES.regional_share_ppm, price_cents)
    needed = tuple(each for each in spelt_out(demand) if minutes[each.tariff])
    peak, off_peak = minutes[Tariff.PEAK], minutes[Tariff.OFF_PEAK]
    return Tender(segment, in_order(offers), needed, weights_of(weights), peak, off_peak)


def losing_offers(tender: Tender, selection: Selection) -> dict[str, tuple[int, ...]]:
    retained = {(each.supplier, each.offer) for each in selection.retained}
    losing: dict[str, tuple[int, ...]] = {}
    for each in tender.offers:
        if each.supplier != REGIONAL and (each.supplier, each.line.number) not in retained:
            losing[each.supplier] = (*losing.get(each.supplier, ()), each.line.number)
    return losing


def facts_of(tender: Tender, selection: Selection, report: SolverReport) -> dict[str, Cell]:
    facts: dict[str, Cell] = {"cost": exact(EXACT_MONEY, selection.cost_millicents)}
    if tender.segment is Segment.FCR_R2:
        abroad = (each.volumes_kw[0] for each in selection.retained if each.supplier == REGIONAL)
        facts["regional_mw"] = mw(sum(abroad))
    return facts | solver_facts(report)


def tables_of(tender: Tender, selection: Selection) -> list[Table]:
    lines = {(each.supplier, each.line.number): each.line for each in tender.offers}
    awards = []
    for each in selection.retained:
        if each.supplier != REGIONAL:
            line = lines[each.supplier, each.offer]
            pairs = zip(line.parts, each.volumes_kw, strict=True)
            volumes = product_cells(line, {part.product: [mw(kw)] for part, kw in pairs}, [0])
            awards.append((each.supplier, each.offer, line.tariff.value, *volumes))
    short = [(e.product.value, e.tariff.value, mw(e.volume_kw)) for e in selection.shortfalls]
    products = product_columns(tender.segment, ["mw"])
    return [
        Table("awards", ["supplier", "offer", "tariff", *products], awards),
        Table("shortfalls", ["product", "tariff", "mw"], short),
    ]


def indicator_table(indicators: Iterable[PriceIndicator]) -> Table:
    rows = [(each.supplier, each.offer, _percent(each.cut_ppm), each.proven) for each in indicators]
    return Table("indicators", ["supplier", "offer", "cut_percent", "proven"], rows)


def _percent(share_ppm: int | None) -> Decimal | None:
    return None if share_ppm is None else exact(FACTOR, 100 * share_ppm)
