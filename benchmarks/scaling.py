"""Whether a command costs more in a large book: `python -m benchmarks.scaling`."""

from collections.abc import Callable
from random import Random
from statistics import median

from benchmarks.__main__ import scratch
from benchmarks.flow import (
    BUYERS,
    EVERY_BOOK,
    HELD_KW,
    MID_CENTS,
    ONE_BOOK,
    SELLERS,
    Action,
    new_venue,
    order_flow,
    submissions,
)
from benchmarks.in_process import drive
from gatebook.adapters.tuning import tame_collector

COMMANDS = 50_000
ROUNDS = 7

SOUTHERN = {
    "seller-1": "seller-0",
    "seller-3": "seller-2",
    "buyer-1": "buyer-0",
    "buyer-3": "buyer-2",
}
"""The party in Ireland that stands in for each of those in Northern Ireland."""


def resting(count: int) -> list[Action]:
    """On both sides, over 800 prices each, and out of the flow's reach."""
    return [
        Action(n, (SELLERS, BUYERS)[n % 2][n // 2 % 4], bool(n % 2), price, 1, "GTC")
        for n in range(count)
        for price in [MID_CENTS + (-1 if n % 2 else 1) * (100 + n // 2 % 800)]
    ]


def blocked(count: int) -> list[Action]:
    """Sells that every buy crosses, from a zone that stands at its minimum."""
    return [Action(n, "seller-1", False, 1 + n % 800, 1, "GTC") for n in range(count)]


def price_levels(count: int) -> list[Action]:
    """Buys that each have a price of their own. Every other price is left free."""
    return [Action(n, "buyer-0", True, -2 * n, 1, "GTC") for n in range(count)]


def far_from_the_best(levels: int) -> float:
    """Each order opens a level among the worst half of the book's, and is then cancelled."""
    random, flow = Random(1), []
    for number in range(COMMANDS // 2):
        price_cents = 1 - 2 * random.randrange(levels // 2, levels)
        flow += (
            Action(number, "buyer-0", True, price_cents, 1, "GTC"),
            Action(number, "buyer-0", True),
        )
    return microseconds(price_levels(levels), flow=flow)


def microseconds(
    before: list[Action], books=ONE_BOOK, traded=ONE_BOOK, southern=False, flow=None
) -> float:
    flow = flow or order_flow(COMMANDS)
    if southern:
        flow = [action._replace(party=SOUTHERN.get(action.party, action.party)) for action in flow]
    with scratch() as folder:
        engine = new_venue(folder, books, north_kw=2 * HELD_KW if southern else 1000)
        with engine.sequencer.log:
            drive(engine.sequencer, submissions(engine, before, books, tag="before"))
            work = list(submissions(engine, flow, traded))
            tame_collector()
            seconds = drive(engine.sequencer, work)
        orders = engine.state.dassa.orders.values()
        assert sum(name.startswith("before") for own in orders for name in own) == len(before)
    return 1e6 * seconds / COMMANDS


CASES: dict[str, tuple[Callable[[], float], Callable[[], float]]] = {
    "A million resting orders, against 10,000": (
        lambda: microseconds(resting(1_000_000)),
        lambda: microseconds(resting(10_000)),
    ),
    "336 books with each order in the next, against one": (
        lambda: microseconds(resting(10_000), EVERY_BOOK, traded=EVERY_BOOK),
        lambda: microseconds(resting(10_000)),
    ),
    "336 books with the flow in one of them, against one": (
        lambda: microseconds(resting(10_000), EVERY_BOOK),
        lambda: microseconds(resting(10_000)),
    ),
    "A new price far from the best among 25,000, against 1,000": (
        lambda: far_from_the_best(25_000),
        lambda: far_from_the_best(1_000),
    ),
    "100,000 orders blocked by a zone's limit, against none": (
        lambda: microseconds(blocked(100_000), southern=True),
        lambda: microseconds([], southern=True),
    ),
}


def main() -> None:
    for name, sides in CASES.items():
        rounds = [[side() for side in sides] for _ in range(ROUNDS)]
        large, small = map(median, zip(*rounds, strict=True))
        low, *_, high = ratios = sorted(first / second for first, second in rounds)
        print(f"{name}: {large:.1f} against {small:.1f} µs", end=", ")
        print(f"{median(ratios):.2f}x ({low:.2f} to {high:.2f} in a round)", flush=True)


if __name__ == "__main__":
    main()
