"""What the documented tables of trading hold, worked out from the log with dictionaries.

Each table is a list of rows, oldest first, and a row is the list of its versions.
"""

from collections import defaultdict
from decimal import Decimal

from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.order_events import OrderAmended, OrderCancelled, OrderPlaced
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.schedule import AuctionScheduled
from gatebook.domain.dassa.transfers import Traded

HALF_HOUR = 1_800_000_000
PRODUCT = "day period service quality"


def fields(source, names):
    return {name: getattr(source, name) for name in names.split()}


class PlainTables:
    def __init__(self, entries):
        self.rows = defaultdict(list)
        self._named, self._day_starts = {}, {}
        for self._entry in entries:
            self._follow(self._entry)

    def versions(self, table):
        return [version for row in self.rows[table] for version in row]

    def _add(self, table, name=None, **values):
        seq = self._entry.seq
        self._named[table, name] = [values | {"first_seq": seq, "from_seq": seq, "to_seq": None}]
        self.rows[table].append(self._named[table, name])

    def _changed(self, table, name):
        row, seq = self._named[table, name], self._entry.seq
        if row[-1]["from_seq"] < seq:
            row.append(row[-1] | {"from_seq": seq})
            row[-2]["to_seq"] = seq
        return row[-1]

    def _follow(self, entry):
        tag, code = entry.command.__struct_config__.tag, entry.refusal.code if entry.refusal else ""
        self._add("log_entries", **fields(entry, "at user command_id"), command=tag, refusal=code)
        for event in entry.events:
            if isinstance(event, AuctionScheduled):
                self._day_starts[event.day] = event.starts_at
            self._orders(event)
            self._trades(event)
            for movement in movements(event):
                self._move(event, *movement)
        self._notices([event for event in entry.events if isinstance(event, Traded)])

    def _orders(self, event):
        if isinstance(event, OrderPlaced):
            terms = "order organisation user unit side condition expires_at price_cents volume_kw"
            state = {"open_kw": event.volume_kw, "filled_kw": 0, "status": "open", "reason": None}
            values = fields(event, f"{terms} {PRODUCT}") | state | {"placed_at": self._entry.at}
            self._add("dassa_orders", (event.organisation, event.order), **values)
        elif isinstance(event, OrderAmended):
            order = self._changed("dassa_orders", (event.organisation, event.order))
            order.update(price_cents=event.price_cents, open_kw=event.volume_kw)
            order["volume_kw"] = order["filled_kw"] + event.volume_kw
        elif isinstance(event, OrderCancelled):
            order = self._changed("dassa_orders", (event.organisation, event.order))
            order.update(open_kw=0, status="cancelled", reason=event.reason)
        elif isinstance(event, Traded):
            for party in (each for each in (event.buyer, event.seller) if each.order):
                order = self._changed("dassa_orders", (party.organisation, party.order))
                order["open_kw"] -= event.volume_kw
                order["filled_kw"] += event.volume_kw
                order["status"] = "open" if order["open_kw"] else "filled"

    def _trades(self, event):
        if isinstance(event, Traded):
            values = fields(event, f"trade {PRODUCT} kind volume_kw price_cents taker")
            for side, party in (("buyer", event.buyer), ("seller", event.seller)):
                values[side] = party.organisation
                values[f"{side}_unit"], values[f"{side}_order"] = party.unit, party.order
            values.update(at=self._entry.at, recalled=False, recall_reason="")
            self._add("dassa_trades", event.trade, **values)
        elif isinstance(event, TradeRecalled):
            trade = self._changed("dassa_trades", event.trade)
            trade.update(recalled=True, recall_reason=event.reason)

    def _move(self, event, kind, holder, volume_kw, price_cents, total, by_kw):
        starts_at = self._day_starts[event.day] + (event.period - 1) * HALF_HOUR
        place = fields(event, PRODUCT) | fields(holder, "unit organisation zone")
        place.update(starts_at=starts_at, clearing_price_cents=price_cents)
        trade = getattr(event, "trade", None)
        self._add(
            "register",
            **place,
            known_at=self._entry.at,
            kind=kind,
            volume_kw=volume_kw,
            trade=trade,
            trade_price_cents=trade and self._named["dassa_trades", trade][0]["price_cents"],
            market="dassa",
            ends_at=starts_at + HALF_HOUR,
            status="active",
        )
        if holder.unit:
            name = tuple(place.values())
            if ("dassa_holdings", name) not in self._named:
                totals = dict.fromkeys(("awarded_kw", "bought_kw", "sold_kw", "lapsed_kw"), 0)
                self._add("dassa_holdings", name, **place, **totals)
            self._changed("dassa_holdings", name)[total] += by_kw

    def _notices(self, trades):
        told = defaultdict(list)
        for trade in trades:
            what = f"{(Decimal(trade.volume_kw) / 1000).normalize():f} MW of {trade.service}"
            price = "" if trade.price_cents is None else f" at €{trade.price_cents / 100:.2f}/MW"
            when = f"period {trade.period} of {trade.day:%a} {trade.day.day} {trade.day:%b %Y}"
            for party, verb in ((trade.buyer, "bought"), (trade.seller, "sold")):
                who = party.unit or "the operator"
                line = f"{trade.trade}: {who} {verb} {what}{price}, {when}."
                told[party.organisation].append((f"You {verb} {what}", line))
        for organisation, lines in told.items():
            more, unlisted = len(lines) - 1, len(lines) - 10
            body = [line for _, line in lines[:10]] + [f"And {unlisted} more."] * (unlisted > 0)
            self._add(
                "notices",
                at=self._entry.at,
                organisation=organisation,
                role=None,
                topic="trade",
                subject=lines[0][0] + (f", and {more} more" if more else ""),
                body="\n".join(body),
                link="/trades",
                mailed=False,
                urgent=False,
            )


def movements(event):
    """The line's kind, holder, volume and clearing price, then the holding's total and change."""
    if isinstance(event, Awarded):
        yield "award", event, event.volume_kw, event.price_cents, "awarded_kw", event.volume_kw
    for right in getattr(event, "rights", ()):
        kw, cents = right.volume_kw, right.price_cents
        if isinstance(event, Traded):
            yield "sell", event.seller, -kw, cents, "sold_kw", kw
            yield "buy", event.buyer, kw, cents, "bought_kw", kw
        elif isinstance(event, TradeRecalled):
            yield "recall", event.buyer, -kw, cents, "bought_kw", -kw
            yield "recall", event.seller, kw, cents, "sold_kw", -kw
        elif isinstance(event, Lapsed):
            yield "lapse", event, -kw, cents, "lapsed_kw", kw
