import gc
import sys
from datetime import date
from random import Random

import pytest

from gatebook.domain.book import Book, Headroom, Order, Side, crossed_pair, sweep
from tests.cores import interpreted

PRODUCT = (date(2027, 1, 12), 39, "POR", "")


class NorthIsBlocked(Headroom):
    def room(self, from_zone, to_zone, left_kw, arrived_kw):
        return 0 if (from_zone, to_zone) == ("NI", "IE") else 10**9


north_is_blocked = NorthIsBlocked()


def order(name, owner, zone, side, price_cents, volume_kw, priority):
    return Order(
        name, owner, owner, owner, zone, PRODUCT, side, price_cents, volume_kw, None, priority
    )


def book_behind(blocked):
    """One sell that a buyer in IE can take, behind blocked sells that each have their own price."""
    book = Book()
    for number in range(blocked):
        book.add(order(f"n{number}", "belfast", "NI", Side.SELL, number, 1000, number))
    book.add(order("free", "sligo", "IE", Side.SELL, 9000, 1000, blocked))
    return book


def lines_run(work):
    lines = 0

    def trace(frame, event, argument):
        nonlocal lines
        lines += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return lines


def arrive(book):
    (fill,) = sweep(book, "cork", "IE", Side.BUY, 9000, 1000, north_is_blocked).fills
    assert fill.maker.id == "free"


def uncross(book):
    book.add(order("buy", "cork", "IE", Side.BUY, 9000, 1000, 10**6))
    _, sell, _ = crossed_pair(book, north_is_blocked)
    assert sell.id == "free"


@pytest.mark.parametrize("match", [arrive, uncross])
@interpreted
def test_passing_over_blocked_orders_costs_the_same_however_many_they_are(match):
    few, many = book_behind(3), book_behind(5000)

    assert lines_run(lambda: match(many)) == lines_run(lambda: match(few)) > 0


def test_depth_adds_up_the_zones_and_shows_the_best_price_first():
    book = Book()
    resting = [("IE", -50, 1000), ("NI", 200, 2000), ("IE", 200, 4000)]
    orders = [
        order(f"o{number}", "cork", zone, Side.BUY, price_cents, volume_kw, number)
        for number, (zone, price_cents, volume_kw) in enumerate(resting)
    ]
    for each in orders:
        book.add(each)

    book.reduce(orders[1], 500)

    depth = [(price, book.volume_at(Side.BUY, price)) for price in book.prices(Side.BUY)]
    assert depth == [(200, 5500), (-50, 1000)]


def test_a_queue_keeps_its_order_as_it_grows_long_and_as_it_is_eaten_from_the_front():
    book, waiting = Book(), []
    for number in range(300):
        waiting.append(order(f"o{number}", "cork", "IE", Side.SELL, 200, 1000, number))
        book.add(waiting[-1])
        if number % 3 == 2:
            book.reduce(waiting.pop(0 if number % 2 else len(waiting) // 2), 1000)

        assert book.orders(Side.SELL) == waiting


@pytest.mark.parametrize("side", Side)
def test_prices_stay_in_turn_as_they_come_and_go_near_the_best_and_far_from_it(side):
    random, book, resting = Random(1), Book(), []
    sign = -1 if side is Side.BUY else 1
    for number in range(6000):
        growing = number % 3000 < 1500
        if not resting or random.random() < (0.8 if growing else 0.2):
            zone, price_cents = random.choice(["IE", "NI"]), random.randint(-400, 400)
            resting.append(order(f"o{number}", "cork", zone, side, price_cents, 1000, number))
            book.add(resting[-1])
        else:
            resting.sort(key=lambda each: (sign * each.price_cents, each.priority))
            book.reduce(resting.pop(random.choice([0, random.randrange(len(resting))])), 1000)

        if number % 50 == 0:
            resting.sort(key=lambda each: (sign * each.price_cents, each.priority))
            prices = [each.price_cents for each in resting]
            assert [each.id for each in book.orders(side)] == [each.id for each in resting]
            assert book.prices(side) == list(dict.fromkeys(prices))
            for price_cents in range(-400, 401, 7):
                assert book.volume_at(side, price_cents) == 1000 * prices.count(price_cents)


def test_a_book_that_is_dropped_lets_go_of_its_orders():
    book, unit = Book(), "-".join(["cork", "wind"])
    alone = sys.getrefcount(unit)
    for number in range(100_000):
        book.add(order(f"o{number}", unit, "IE", Side.SELL, number % 2 * number, 1000, number))

    del book
    gc.collect()

    assert sys.getrefcount(unit) == alone
