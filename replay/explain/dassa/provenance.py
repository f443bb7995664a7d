"""How a unit came by its volume: back through each trade, to the awards and their bids."""

from collections.abc import Iterator
from itertools import groupby

from gatebook.domain.dassa.products import OPERATOR
from gatebook.projections.shared.register import Movement
from gatebook.replay.explain.dassa.slots import Slot
from gatebook.replay.explain.enquiry import Enquiry, Found, product, words
from gatebook.replay.explain.steps import Step, StepKind


def trade_steps(now: Enquiry, name: str) -> Iterator[Step]:
    trade = now.first("trades", trade=name)
    if trade is None:
        return
    slot = Slot(now, trade)
    yield _trade(trade)
    if trade["recalled"]:
        yield _recall(now.all("register", trade=name, kind=Movement.RECALL)[0], trade)
    elif trade["payment"] is not None:
        text = (
            f"{trade['buyer']} owes {trade['seller']} {trade['payment']} EUR for it. "
            "That is reported here, and settled between them."
        )
        yield trade.step(StepKind.PAYMENT, text, "at")
    bought = {"unit": trade["buyer_unit"], "quality": slot.quality}
    for row in () if trade["recalled"] else now.all("outcomes", **slot.place, **bought):
        text = (
            f"Of all that {row['unit']} held, {row['mw']} MW was settled as {row['outcome']} "
            f"({words(row['reason'])}) in line {row['line']}."
        )
        yield row.named_by("line").step(StepKind.OUTCOME, text, subject=row["line"])
    yield from _orders(now, slot, trade)
    yield from holding_steps(now, now, slot, trade["seller_unit"], trade["seq"], whole=False)


def _orders(now: Enquiry, slot: Slot, trade: Found) -> Iterator[Step]:
    for side in ("buyer", "seller"):
        if name := trade[f"{side}_order"]:
            # An order's id can be used again, so take the last that was placed by then.
            placed = now.all("orders", **slot.place, order=name, organisation=trade[side])
            for order in [each for each in placed if each["seq"] <= trade["seq"]][-1:]:
                text = f"{order['unit']} had placed the {order['side']} order {name}."
                yield order.step(StepKind.ORDER, text, "placed_at")


def holding_steps(
    now: Enquiry, data: Enquiry, slot: Slot, unit: str, before_seq: int, whole: bool = True
) -> Iterator[Step]:
    """Newest first. Of a seller, it follows only what that had acquired before it sold.

    With `whole`, the unit's own sales and lapses are told too.
    """
    rows = data.all("register", **slot.place, quality=slot.quality)
    recalled = {row["trade"] for row in rows if row["kind"] == Movement.RECALL}
    horizons, told, awards = {unit: before_seq}, set[tuple[str, bool]](), []
    for row in reversed(rows):
        kind, own = row["kind"], whole and row["unit"] == unit
        if row["seq"] >= horizons.get(row["unit"], 0) or row["unit"] == OPERATOR:
            continue
        if kind == Movement.AWARD:
            awards.append(row)
        elif kind == Movement.LAPSE:
            if own:
                text = f"{unit} lapsed {-row['mw']} MW, cleared at {row['clearing_price']} EUR/MW."
                yield row.named_by("seq", "unit").step(StepKind.LAPSE, text, "known_at")
        elif own or (kind == Movement.BUY and row["trade"] not in recalled):
            trade = now.one("trades", trade=row["trade"])
            if kind == Movement.BUY and row["trade"] not in recalled:
                seller = trade["seller_unit"]
                horizons[seller] = max(row["seq"], horizons.get(seller, 0))
            if (key := (row["trade"], kind == Movement.RECALL)) not in told:
                told.add(key)
                yield _recall(row, trade) if kind == Movement.RECALL else _trade(trade)
    for row in awards:
        text = (
            f"The auction awarded {row['unit']} {row['mw']} MW of {product(row)} "
            f"at {row['clearing_price']} EUR/MW."
        )
        yield row.named_by("unit", "kind").step(StepKind.AWARD, text, "known_at")
    if awards or told or not whole:
        yield from _prices(now, slot)
    for row in awards:
        yield from bid_steps(now, slot, row["unit"])


def _trade(trade: Found) -> Step:
    seller = "the operator" if trade["seller_unit"] == OPERATOR else trade["seller_unit"]
    price = "no reported price" if trade["price"] is None else f"{trade['price']} EUR/MW"
    text = (
        f"In {words(trade['kind'])} trade {trade['trade']}, {trade['buyer_unit']} bought "
        f"{trade['mw']} MW of {product(trade)} for period {trade['period']} of {trade['day']} "
        f"from {seller} at {price}."
    )
    return trade.step(StepKind.TRADE, text, "at", trade["trade"])


def _recall(row: Found, trade: Found) -> Step:
    text = f"The operator recalled {trade['trade']}, so it is void: {trade['recall_reason']}"
    return row.named_by("trade", "kind").step(StepKind.RECALL, text, "known_at", trade["trade"])


def _prices(now: Enquiry, slot: Slot) -> Iterator[Step]:
    """Results and bids never change after the gate, and the present is the quickest to read."""
    rows = now.all("results", **slot.place, quality=slot.quality)
    standard = next((row["price"] for row in rows if not row["zone"]), None)
    published = slot.auction["published_seq"], slot.auction["publication_at"]
    for row in rows:
        if row["price"] is not None and (not row["zone"] or row["price"] != standard):
            text = (
                f"{product(row)} cleared at {row['price']} EUR/MW in "
                f"{row['zone'] or 'the system'}, for {row['mw']} MW"
                f"{', under scarcity' if row['scarce'] else ''}. "
                "The right to that price passes with the volume."
            )
            yield Step(StepKind.PRICE, text, row.named_by("zone").link, *published)


def bid_steps(now: Enquiry, slot: Slot, unit: str) -> Iterator[Step]:
    for service in slot.services if now.may_read("bids") else ():
        rows = now.all("bids", day=slot.day, period=slot.period, service=service, unit=unit)
        for _, grouped in groupby(rows, lambda row: row["quality"]):
            first, *_ = steps = list(grouped)
            curve = ", ".join(f"up to {s['up_to_mw']} MW at {s['price']} EUR/MW" for s in steps)
            cap = "" if first["cap_mw"] is None else f", capped at {first['cap_mw']} MW"
            text = f"{unit} bid {product(first)} {curve}{cap}."
            yield first.named_by("quality").step(StepKind.BID, text, "submitted_at")
