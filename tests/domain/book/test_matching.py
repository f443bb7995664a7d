import sys

import pytest

from gatebook.domain.book import Book, Order, Side, crossed_pair, sweep


def north_is_blocked(from_zone, to_zone, moved_kw):
    return 0 if (from_zone, to_zone) == ("NI", "IE") else 10**9


def book_behind(blocked):
    """One sell that a buyer in IE can take, behind blocked sells that each have their own price."""
    book = Book()
    for number in range(blocked):
        book.add(Order(f"n{number}", "belfast", "NI", Side.SELL, number, 1000, number))
    book.add(Order("free", "sligo", "IE", Side.SELL, 9000, 1000, blocked))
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
    book.add(Order("buy", "cork", "IE", Side.BUY, 9000, 1000, 10**6))
    _, sell, _ = crossed_pair(book, north_is_blocked)
    assert sell.id == "free"


@pytest.mark.parametrize("match", [arrive, uncross])
def test_passing_over_blocked_orders_costs_the_same_however_many_they_are(match):
    few, many = book_behind(3), book_behind(5000)

    assert lines_run(lambda: match(many)) == lines_run(lambda: match(few)) > 0


def test_depth_adds_up_the_zones_and_shows_the_best_price_first():
    book = Book()
    resting = [("IE", -50, 1000), ("NI", 200, 2000), ("IE", 200, 4000)]
    orders = [
        Order(f"o{number}", "cork", zone, Side.BUY, price_cents, volume_kw, number)
        for number, (zone, price_cents, volume_kw) in enumerate(resting)
    ]
    for order in orders:
        book.add(order)

    book.reduce(orders[1], 500)

    depth = [(price, book.volume_at(Side.BUY, price)) for price in book.prices(Side.BUY)]
    assert depth == [(200, 5500), (-50, 1000)]


def test_a_queue_keeps_its_order_as_it_grows_long_and_as_it_is_eaten_from_the_front():
    book, waiting = Book(), []
    for number in range(300):
        waiting.append(Order(f"o{number}", "cork", "IE", Side.SELL, 200, 1000, number))
        book.add(waiting[-1])
        if number % 3 == 2:
            book.reduce(waiting.pop(0 if number % 2 else len(waiting) // 2), 1000)

        assert book.orders(Side.SELL) == waiting
