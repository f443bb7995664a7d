"""Product types, which the regulator approves, and the calendar of their auctions."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, is_local_half_hour
from gatebook.domain.capacity.messages import (
    CapacityCommand,
    DueCommand,
    PublicEvent,
    RegulatorCommand,
)
from gatebook.domain.capacity.rules import year_of
from gatebook.domain.capacity.secondary.terms import ProductType, SecondaryTerms
from gatebook.domain.capacity.state import Capacity, SecondaryAuction
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import ONE, Instant, Ppm
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.exchange_rates import check_rate
from gatebook.domain.stages import BAD_TIMETABLE, look_up
from gatebook.domain.working_days import add_working_days

handlers = Handlers[Capacity]()

BAD_PRODUCT = Ground("bad_product", "The product {product} cannot be used: {problem}.")

SECONDARY_AUCTION = "CS"
LONGEST_PRODUCT_DAYS = 92


class ProposeProduct(CapacityCommand, frozen=True):
    """Puts a new or changed product type to the regulator."""

    product: ProductType


class ProductProposed(PublicEvent, frozen=True):
    """A product type waits for the regulator."""

    product: ProductType


@handlers.decides(ProposeProduct)
def propose_product(capacity: Capacity, command: ProposeProduct, sender: User) -> Events:
    product = command.product
    capacity.check_open()
    clocks = [each for each in (product.starts, product.ends) if each is not None]
    conditions = {
        f"it lasts 1 to {LONGEST_PRODUCT_DAYS} days": 1 <= product.days <= LONGEST_PRODUCT_DAYS,
        "its price cap must be above 0": product.price_cap_cents > 0,
        "its clock times are local, and on a half hour": all(map(is_local_half_hour, clocks)),
        "it needs two different clock times, or none": len(set(clocks)) == len(clocks) != 1,
    }
    BAD_PRODUCT.check(conditions, product=product.name)
    yield ProductProposed(product)


@handlers.applies(ProductProposed)
def product_proposed(capacity: Capacity, event: ProductProposed) -> None:
    capacity.proposed_products[event.product.name] = event.product


class DecideProduct(RegulatorCommand, frozen=True):
    """Approves or refuses a product type. Auctions already scheduled keep their terms."""

    product: Label
    approved: bool


class ProductDecided(PublicEvent, frozen=True):
    """The regulator approved or refused a product type."""

    product: ProductType
    approved: bool


@handlers.decides(DecideProduct)
def decide_product(capacity: Capacity, command: DecideProduct, sender: User) -> Events:
    product = look_up("proposed product", capacity.proposed_products, command.product)
    yield ProductDecided(product, command.approved)


@handlers.applies(ProductDecided)
def product_decided(capacity: Capacity, event: ProductDecided) -> None:
    del capacity.proposed_products[event.product.name]
    if event.approved:
        capacity.products[event.product.name] = event.product


class ScheduleSecondaryAuction(CapacityCommand, frozen=True):
    """Puts a product's auction on the calendar, with the regulator's load-following factor and the
    pounds per euro."""

    product: Label
    first_day: date
    opens_at: Instant
    gate_at: Instant
    load_following_ppm: Ppm
    rate_ppm: Ppm


class SecondaryAuctionScheduled(PublicEvent, frozen=True):
    """A secondary auction is on the calendar."""

    auction: Label
    terms: SecondaryTerms


class ClearSecondaryAuction(DueCommand, frozen=True):
    """Falls due at a secondary auction's gate."""

    auction: Label


@handlers.decides(ScheduleSecondaryAuction)
def schedule(capacity: Capacity, command: ScheduleSecondaryAuction, sender: User) -> Events:
    rules = capacity.rules
    product = look_up("approved product", capacity.products, command.product)
    check_rate(command.rate_ppm)
    spans = tuple(span for span in product.spans_from(command.first_day, rules) if span.length)
    if not spans:
        raise BAD_PRODUCT(product=product.name, problem="it covers no time on those days")
    if not 0 < command.load_following_ppm <= ONE:
        raise BAD_PRODUCT(product=product.name, problem="load following is above 0, and at most 1")
    first, last = rules.day_at(spans[0].starts_at), rules.day_at(spans[-1].ends_at - 1)
    earliest = add_working_days(capacity.today, rules.information_pack_days, rules.holiday_regions)
    conditions = {
        "the gate must open, then close, and then delivery start": (
            capacity.core.now <= command.opens_at < command.gate_at <= spans[0].starts_at
        ),
        f"the information pack needs a gate from {earliest} on": (
            rules.day_at(command.gate_at) >= earliest
        ),
        "a product cannot cross the end of a capacity year": year_of(first) == year_of(last),
        "the rules allow no secondary auctions for those days": all(
            capacity.rulebook.on(first + offset * ONE_DAY).secondary_auctions
            for offset in range((last - first).days + 1)
        ),
    }
    BAD_TIMETABLE.check(conditions)
    terms = SecondaryTerms(
        product.name,
        first,
        last,
        spans,
        command.opens_at,
        command.gate_at,
        product.price_cap_cents,
        command.load_following_ppm,
        command.rate_ppm,
    )
    yield SecondaryAuctionScheduled(capacity.next_id(SECONDARY_AUCTION), terms)


@handlers.applies(SecondaryAuctionScheduled)
def scheduled(capacity: Capacity, event: SecondaryAuctionScheduled) -> None:
    capacity.count(SECONDARY_AUCTION)
    capacity.secondary_auctions[event.auction] = SecondaryAuction(event.terms)
    capacity.core.agenda.schedule(event.terms.gate_at, ClearSecondaryAuction(event.auction))


class CancelSecondaryAuction(CapacityCommand, frozen=True):
    """Takes a secondary auction off the calendar, with its orders."""

    auction: Label
    reason: Prose


class SecondaryAuctionCancelled(PublicEvent, frozen=True):
    """A secondary auction will not be held."""

    auction: Label
    reason: Prose


@handlers.decides(CancelSecondaryAuction)
def cancel(capacity: Capacity, command: CancelSecondaryAuction, sender: User) -> Events:
    look_up("coming secondary auction", capacity.secondary_auctions, command.auction)
    yield SecondaryAuctionCancelled(command.auction, command.reason)


@handlers.applies(SecondaryAuctionCancelled)
def cancelled(capacity: Capacity, event: SecondaryAuctionCancelled) -> None:
    del capacity.secondary_auctions[event.auction]
    capacity.core.agenda.cancel(ClearSecondaryAuction(event.auction))
