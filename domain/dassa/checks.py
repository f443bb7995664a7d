"""The checks that bids, orders and bilateral trades share."""

from datetime import date

from gatebook.domain.dassa.products import Product
from gatebook.domain.dassa.rules import Rules, Service
from gatebook.domain.dassa.state import Dassa, Qualification, gate_closed
from gatebook.domain.quantities import MONEY, MW, PRICE_OFF_TICK, VOLUME_OFF_STEP
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import check_positive

PRICE_OVER_CAP = Ground("price_over_cap", "The price {price} is over {service}'s cap of {cap}.")
PRICE_UNDER_FLOOR = Ground(
    "price_under_floor", "The price {price} is under {service}'s floor of {floor}."
)
NOT_QUALIFIED = Ground("not_qualified", "{unit} is not qualified for {service}.")
OVER_QUALIFICATION = Ground(
    "over_qualification", "That would commit {unit} to {mw} MW of {service}; it may have {limit}."
)
OVER_POSITION = Ground("over_position", "{unit} has {free} MW of {product} free, not {mw} MW.")
MARKET_HALTED = Ground("market_halted", "Trading in {product} is halted: {reason}")
BAD_PERIODS = Ground("bad_periods", "Name one or more periods, each once.")


def product_named(dassa: Dassa, day: date, period: int, service: str, quality: str) -> Product:
    books = dassa.books
    product = books.known_as.get((day, period, service, quality))
    return dassa.product(day, period, service, quality) if product is None else product


def check_price(rules: Rules, service: Service, price_cents: int, floor_cents: int) -> None:
    cap_cents, tick_cents = service.price_cap_cents, rules.tick_cents
    if price_cents > cap_cents:
        cap = MONEY.text(cap_cents)
        raise PRICE_OVER_CAP(price=MONEY.text(price_cents), service=service.name, cap=cap)
    if price_cents < floor_cents:
        floor = MONEY.text(floor_cents)
        raise PRICE_UNDER_FLOOR(price=MONEY.text(price_cents), service=service.name, floor=floor)
    if price_cents % tick_cents:
        raise PRICE_OFF_TICK(value=MONEY.text(price_cents), step=MONEY.text(tick_cents))


def check_volume_step(rules: Rules, volume_kw: int) -> None:
    step_kw = rules.volume_step_kw
    if volume_kw % step_kw:
        raise VOLUME_OFF_STEP(value=MW.text(volume_kw), step=MW.text(step_kw))


def check_periods(periods: tuple[int, ...]) -> None:
    if not periods or len(set(periods)) < len(periods):
        raise BAD_PERIODS()


def qualification_for(
    dassa: Dassa, unit: str, service: Service, quality: str, exactly: bool = False
) -> Qualification | None:
    """The unit's qualification, if it is good enough for this quality."""
    own = dassa.qualifications.get(unit)
    qualification = None if own is None else own.get(service.name)
    if qualification is None or not service.qualities:
        return qualification
    spare = service.rank(qualification.quality) - service.rank(quality)
    return qualification if spare == 0 or (spare > 0 and not exactly) else None


def check_qualified(
    dassa: Dassa, unit: str, service: Service, quality: str, volume_kw: int, exactly: bool = False
) -> None:
    qualification = qualification_for(dassa, unit, service, quality, exactly)
    if qualification is None:
        raise NOT_QUALIFIED(unit=unit, service=f"{quality} {service.name}".lstrip())
    usable_kw = qualification.usable_kw
    if volume_kw > usable_kw:
        limit = MW.text(usable_kw)
        raise OVER_QUALIFICATION(
            unit=unit, mw=MW.text(volume_kw), service=service.name, limit=limit
        )


def check_trading(dassa: Dassa, product: Product) -> None:
    if not product.open:
        raise gate_closed(product, "trading", product.period.trading_closes_at)
    if dassa.halts and (reason := dassa.halt_on(product)):
        raise MARKET_HALTED(product=product, reason=reason)


def check_terms(product: Product, price_cents: int, volume_kw: int) -> None:
    """A holder may pay to shed an obligation, so a secondary price goes down to minus the cap."""
    cap_cents = product.service.price_cap_cents
    check_price(product.rules, product.service, price_cents, -abs(cap_cents))
    if volume_kw <= 0:
        check_positive(volume_kw)
    check_volume_step(product.rules, volume_kw)


def check_can_buy(dassa: Dassa, product: Product, unit: str, more_kw: int) -> None:
    """What the unit holds or is trying to buy of a service counts, in whichever product."""
    for service, quality, sharing in product.needs:
        total_kw = more_kw
        for each in sharing:
            position = each.positions.get(unit)
            if position is not None:
                total_kw += position.held_kw + position.buying_kw
        check_qualified(dassa, unit, service, quality, total_kw, product.identical_only)


def check_can_sell(product: Product, unit: str, more_kw: int) -> None:
    position = product.positions.get(unit)
    free_kw = 0 if position is None else position.held_kw - position.lapsed_kw - position.selling_kw
    if more_kw > free_kw:
        raise OVER_POSITION(unit=unit, free=MW.text(free_kw), product=product, mw=MW.text(more_kw))
