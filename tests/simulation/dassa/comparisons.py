"""The checker's books, laid beside the engine's state and beside the views."""

from collections import Counter

from gatebook.domain.book import Side
from tests.simulation.dassa.book import Order
from tests.simulation.violations import require, require_same

_PRODUCT = "day period service quality"


def compare_state(checker, state):
    live = state.dassa.products
    ours = {key: each for key, each in checker.products.items() if key[0] not in checker.days_over}
    found = {
        (key, unit): (each.held_kw, each.buying_kw, each.selling_kw, each.rights)
        for key, product in live.items()
        for unit, each in product.positions.items()
        if each.held_kw or each.buying_kw or each.selling_kw or each.rights
    }
    expected = {
        (key, unit): (
            product.held_kw.get(unit, 0),
            product.open_kw["buy"].get(unit, 0),
            product.open_kw["sell"].get(unit, 0),
            {price: kw for price, kw in product.rights.get(unit, {}).items() if kw},
        )
        for key, product in ours.items()
        for by_unit in (product.held_kw, product.open_kw["buy"])
        for unit, volume_kw in by_unit.items()
        if volume_kw
    }
    require_same(found, expected, "volume and the rights to payment are conserved")

    # Lanes are read as matching reads them. A sorted listing would hide a queue out of order.
    found = {
        (key, side, zone): [(o.organisation, o.id, o.price_cents, o.open_kw) for o in lane]
        for key, product in live.items()
        for side in Side
        for zone, lane in product.book.lanes(side).items()
    }
    expected = {}
    for o in sorted(checker.orders.values(), key=Order.turn):
        queue = expected.setdefault((o.product.key, o.side, o.zone), [])
        queue.append((o.organisation, o.id, o.price_cents, o.open_kw))
    require_same(found, expected, "the engine's queues are those in the log")

    for key, product in ours.items():
        found = {
            (x.service, x.zone, x.quality): (x.held_kw, x.held_kw - x.lapsed_kw)
            for x in live[key].period.limits
        }
        expected = {
            (x.service, x.zone, x.quality): (x.held_kw, x.firm_kw) for x in product.period.bounds
        }
        require_same(found, expected, "each zone's total is the sum of its holdings")
    for order in checker.orders.values():
        ends_at = min(order.expires_at or 2**63, order.product.period.closes_at + 5_000_000)
        require(state.core.now < ends_at, "no order outlives its expiry, or its gate by 5 s", order)


def compare_views(checker, rows):
    held, rights, depth = Counter(), Counter(), Counter()
    for (day, *rest), product in checker.products.items():
        key = (day.isoformat(), *rest)
        for unit, volume_kw in product.held_kw.items():
            held[*key, unit] = volume_kw
            for price_cents, right_kw in product.rights[unit].items():
                rights[*key, unit, price_cents] = right_kw
        for order in (*product.orders["buy"], *product.orders["sell"]):
            depth[*key, order.side, order.price_cents] += order.open_kw

    shown = rows("positions", f"{_PRODUCT} unit mw")
    found = {tuple(key): mw * 1000 for *key, mw in shown if mw}
    require_same(found, dict(+held), "the views show every position")
    shown = rows("obligations", f"{_PRODUCT} unit clearing_price mw")
    found = {(*key, price * 100): mw * 1000 for *key, price, mw in shown}
    require_same(found, dict(+rights), "the views show every right to payment")
    shown = rows("book", f"{_PRODUCT} side price mw")
    found = {(*key, price * 100): mw * 1000 for *key, price, mw in shown}
    require_same(found, dict(depth), "the views show every book's depth")
    shown = rows("orders", "organisation order price open_mw", status="open")
    found = {(owner, name): (price * 100, mw * 1000) for owner, name, price, mw in shown}
    expected = {key: (order.price_cents, order.open_kw) for key, order in checker.orders.items()}
    require_same(found, expected, "the views show every open order")
    shown = rows("trades", "trade buyer_unit seller_unit mw recalled")
    found = {name: (*units, mw * 1000, recalled) for name, *units, mw, recalled in shown}
    expected = {
        name: (trade.buyer.unit, trade.seller.unit, trade.volume_kw, name in checker.recalled)
        for name, trade in checker.trades.items()
    }
    require_same(found, expected, "the views show every trade")
