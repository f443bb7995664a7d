"""`gatebook clear`: a command for each market. Each imports its solver only when it runs."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from cyclopts import App

from gatebook.adapters.cli.options import Format, Output, Repeated
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading
from gatebook.adapters.problems import UnusableError

app = App(name="clear", help="Clear an auction from sheets.")


@app.command
def dassa(
    *,
    bids: Path,
    requirements: Path,
    pricing: Literal["uniform", "zonal"] = "uniform",
    qualities: str | None = None,
    bundle: Repeated = (),
    scarce: Repeated = (),
    price_cap: str | None = None,
    time_limit: float | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> int:
    """Clear DASSA's day-ahead reserve auction. Exit status 1 if the result is not proven optimal.

    Parameters
    ----------
    bids
        A row a step: unit, zone, service, period, price, up_to_mw (cumulative), divisible.
        Optional: quality, cap_mw, day.
    requirements
        A row a limit: service, period, zone (blank for the whole system), mw (the minimum).
        Optional: max_mw, quality, value, value_up_to_mw, day.
    pricing
        One price for all zones, or its own for a zone whose limit binds.
    qualities
        The qualities from lowest to highest, such as `static,dynamic`.
    bundle
        A bundle that requirements can name, such as `FAST=FFR:dynamic+POR`.
    scarce
        A service or bundle that is paid its cap wherever it falls short. Needs `--price-cap`.
    price_cap
        Every service's price cap. A bid above it is refused.
    time_limit
        The seconds that the solver may spend on each service and period.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.what_if.dassa import auction as dassa_auction
    from gatebook.adapters.what_if.dassa.rules import rules_for
    from gatebook.adapters.what_if.flags import flag_amount
    from gatebook.domain.dassa.rules import Pricing
    from gatebook.domain.quantities import MONEY

    check_destination(format, output)
    if scarce and price_cap is None:
        raise UnusableError("--scarce pays the cap, so it needs --price-cap.")
    seconds = _seconds(time_limit)
    offered, required = dassa_auction.read_auction(bids, requirements, reading)
    rules = rules_for(
        offered,
        required,
        pricing=Pricing(pricing),
        qualities=qualities,
        bundles=bundle,
        price_cap_cents=None if price_cap is None else flag_amount("--price-cap", MONEY, price_cap),
    )
    scarce_names = {rules.tradable(name).name for name in scarce}
    for note in dassa_auction.unmatched(offered, required):
        print(f"Note: {note}", file=sys.stderr)
    lots = list(dassa_auction.lots_of(rules, offered, required))
    cleared = []
    with progress("Clearing", len(lots)) as report:
        for day, lot in lots:
            cleared.append(dassa_auction.clear_lot(rules, day, lot, scarce_names, seconds))
            report(len(cleared))
    write_result(format, output, dassa_auction.tables_of(cleared), dassa_auction.facts_of(cleared))
    if stopped := dassa_auction.unproven(cleared):
        lots_stopped = f"{len(stopped)} of {len(lots)} lots"
        print(f"Not proven optimal in {lots_stopped}. Raise --time-limit.", file=sys.stderr)
    return 1 if stopped else 0


@app.command
def capacity(
    *,
    offers: Path,
    demand: Path,
    constraints: Path | None = None,
    design: Literal["enduring", "interim"] = "enduring",
    clearance_ratio: str = "0",
    seed: int = 0,
    time_limit: float | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> int:
    """Clear a capacity auction. Exit status 1 if the result is not proven optimal.

    Parameters
    ----------
    offers
        A row a step: unit, area, price, up_to_mw (cumulative), flexible.
        Optional: new, years, clean, exempt.
    demand
        A row a corner of a falling line from 0 MW: mw, price.
    constraints
        A row an area: area, mw (the minimum). Optional: within.
    design
        The interim design keeps what the unconstrained run schedules. The enduring need not.
    clearance_ratio
        From 0 to 1. Steps priced below this share of the auction's price must clear. Enduring only.
    seed
        Fixes the random order that breaks the last ties.
    time_limit
        The seconds that the solver may spend.
    """
    from msgspec.structs import replace

    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.what_if.capacity import auction as capacity_auction
    from gatebook.domain.capacity.auction.outcomes import appraise
    from gatebook.domain.capacity.rules import Design
    from gatebook.engine.clearing.capacity import solve

    check_destination(format, output)
    ratio_ppm = capacity_auction.clearance_ratio_ppm(clearance_ratio, Design(design))
    seconds = _seconds(time_limit)
    stack = capacity_auction.read_stack(offers, demand, constraints, reading)
    stack = replace(stack, design=Design(design), clearance_ratio_ppm=ratio_ppm, seed=seed)
    for note in capacity_auction.unmatched(stack):
        print(f"Note: {note}", file=sys.stderr)
    cleared_kw, report = solve(stack, seconds)
    outcome = appraise(stack, cleared_kw)
    facts = capacity_auction.facts_of(outcome, report)
    write_result(format, output, capacity_auction.tables_of(stack, outcome), facts)
    return _exit_status(facts)


@app.command
def star(
    *,
    offers: Path,
    demand: Path,
    peak_hours: str,
    offpeak_hours: str,
    cipu_start_mw: Repeated = (),
    regional_price: str | None = None,
    fcr_weight: Repeated = (),
    indicators: bool = False,
    time_limit: float | None = None,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> int:
    """Clear an R3 or FCR/R2 auction. Exit status 1 if the result is not proven optimal.

    Parameters
    ----------
    offers
        As for `gatebook check star`. Offers that fail the bidding obligations are left out.
    demand
        A row a minimum: product, tariff, mw.
    peak_hours
        The peak hours in the delivery period.
    offpeak_hours
        The long off-peak hours in the delivery period.
    cipu_start_mw
        The most that the smallest R3 CIPU offer may be: `25`, or `SUPPLIER=25` for one supplier.
        The default is 10.
    regional_price
        Adds the regional platform's bid at this price, for up to 70% of the FCR demand.
    fcr_weight
        What a MW of an FCR type counts for, up and down, such as `FCR_100=0.5:0.5`.
    indicators
        Also work out by how much each losing offer's cost must fall for it to be retained.
    time_limit
        The seconds that the solver may spend on the selection.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.sheets.star.auction import read_demand, read_offers
    from gatebook.adapters.what_if.star import auction as star_auction
    from gatebook.adapters.what_if.star import checks as star_checks
    from gatebook.domain.star.outcomes import appraise
    from gatebook.engine.clearing import star as solver

    check_destination(format, output)
    seconds = _seconds(time_limit)
    minutes = star_auction.minutes_of(peak_hours, offpeak_hours)
    sheet = read_offers(offers, reading)
    needed = read_demand(demand, reading, sheet.segment)
    verdicts = star_checks.verdicts_on(sheet, cipu_start_mw)
    tender = star_auction.tender_of(
        sheet.segment, verdicts, needed, minutes, fcr_weight, regional_price
    )
    if rejected := [each for each in verdicts if each.breaches]:
        left_out = f"{len(rejected):,} of {len(verdicts):,} offers"
        print(f"Note: the bidding obligations leave out {left_out}.", file=sys.stderr)
    retained, report = solver.solve(tender, time_limit_seconds=seconds)
    selection = appraise(tender, retained)
    tables = star_auction.tables_of(tender, selection)
    tables.append(star_checks.status_table("rejected", rejected))
    if indicators:
        losing = star_auction.losing_offers(tender, selection).items()
        found = (each for own in losing for each in solver.indicators(tender, selection, *own))
        tables.append(star_auction.indicator_table(found))
    facts = star_auction.facts_of(tender, selection, report)
    write_result(format, output, tables, facts)
    return _exit_status(facts)


@app.command
def flex(
    *,
    bids: Path,
    mw: str,
    minimum_mw: str = "0",
    floor: str = "0",
    cap: str | None = None,
    pricing: Literal["pay-as-bid", "pay-as-cleared"] = "pay-as-bid",
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Clear a flexibility auction in merit order.

    Parameters
    ----------
    bids
        A row a bid: provider, mw, price.
    mw
        The volume to buy.
    minimum_mw
        If less than this clears, nothing does.
    floor
        The minimum reserve price. An accepted bid under it is paid it.
    cap
        The maximum reserve price. A bid over it is refused, and the rest are cleared.
    pricing
        Each bid's own price, or the marginal price for all.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.sheets.flex.bids import read_bids
    from gatebook.adapters.what_if.flags import flag_amount
    from gatebook.adapters.what_if.flex.auction import facts_of, tables_of
    from gatebook.domain.flex.clearing import clear
    from gatebook.domain.flex.terms import FlexPricing
    from gatebook.domain.quantities import MONEY, MW

    check_destination(format, output)
    volume_kw = flag_amount("--mw", MW, mw, lowest=0)
    minimum_kw = flag_amount("--minimum-mw", MW, minimum_mw, lowest=0)
    floor_cents = flag_amount("--floor", MONEY, floor, lowest=0)
    cap_cents = None if cap is None else flag_amount("--cap", MONEY, cap, lowest=0)
    if not volume_kw:
        raise UnusableError("--mw must be above 0.")
    if cap_cents is not None and cap_cents < floor_cents:
        raise UnusableError("--cap must not be below --floor.")
    offered, refused = read_bids(bids, cap_cents, reading)
    for problem in refused:
        print(f"Refused: {problem}", file=sys.stderr)
    outcome = clear(offered, volume_kw, minimum_kw, floor_cents, FlexPricing(pricing))
    if offered and not outcome.volume_kw:
        print(f"Note: the minimum of {MW.text(minimum_kw)} MW is not met.", file=sys.stderr)
    write_result(format, output, tables_of(outcome, refused), facts_of(outcome))


@app.command
def curtailment(
    *,
    orders: Path,
    pricing: Literal["offer", "midpoint"] = "offer",
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Match the curtailment bids and offers of one constraint and half hour.

    Parameters
    ----------
    orders
        A row an order, earliest first: side (buy, sell), resource, mw, availability_price,
        utilisation_price.
    pricing
        The offer's prices, or halfway between the bid's and the offer's.
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.sheets.curtailment.orders import read_orders
    from gatebook.adapters.what_if.curtailment.matching import cleared
    from gatebook.domain.curtailment.rules import TradePricing

    check_destination(format, output)
    write_result(format, output, *cleared(read_orders(orders, reading), TradePricing(pricing)))


def _seconds(time_limit: float | None) -> float:
    from gatebook.engine.clearing.highs import TIME_LIMIT_SECONDS

    if time_limit is not None and not time_limit > 0:
        raise UnusableError("--time-limit must be above 0 seconds.")
    return time_limit or TIME_LIMIT_SECONDS


def _exit_status(facts: Mapping[str, object]) -> int:
    if not facts["optimal"]:
        print(f"Not proven optimal (gap {facts['gap']}). Raise --time-limit.", file=sys.stderr)
    return 0 if facts["optimal"] else 1
