"""The capacity market's part of an explanation: the causes behind a line, and behind a trade."""

from collections.abc import Iterator
from datetime import date

from gatebook.domain.capacity.register import TRADE
from gatebook.domain.capacity.rules import CapacityRules, first_day_of, year_of
from gatebook.domain.capacity.settlement.payments import CapacityLine
from gatebook.domain.capacity.trades import TradeOrigin
from gatebook.domain.quantities import TIME
from gatebook.domain.statements import WHOLE_DAY
from gatebook.replay.explain.enquiry import Case, Enquiry, Found, Market, words
from gatebook.replay.explain.steps import Step, StepKind

_RULES: dict[str, tuple[str, ...]] = {
    CapacityLine.DIFFERENCE_CHARGE: ("strike_price", "reserve_mw"),
    CapacityLine.DIFFERENCE_PAYMENT: ("strike_price",),
    CapacityLine.CAPACITY_CHARGE: ("supplier_charge",),
    CapacityLine.SOCIALISATION_CHARGE: ("supplier_charge", "socialisation_charge"),
}


def causes(case: Case) -> Iterator[Step]:
    data, line = case.data, case.line
    if line["kind"] == CapacityLine.CAPACITY_PAYMENT:
        yield from trade_steps(data, line["quality"])
    elif line["kind"] == CapacityLine.TERMINATION_CHARGE:
        yield from _project(data, line["quality"])
        for trade in data.all("capacity_trades", project=line["quality"]):
            yield _terms(trade)
            yield from _terminations(data, trade)
    elif line["period"] != WHOLE_DAY:
        yield from _half_hour(case)


def _half_hour(case: Case) -> Iterator[Step]:
    data, line = case.data, case.line
    when, wanted = {"day": line["day"], "period": line["period"]}, _RULES[line["kind"]]
    rules = {e["rule"]: e for e in data.each("capacity_rules", from_day=f"..{line['day']}")}
    if "strike_price" in wanted and (price := data.first("capacity_reference_prices", **when)):
        yield price.step(StepKind.PRICE, f"The reference price was {price['price']} EUR/MWh.")
    if reading := data.first("capacity_meter_data", unit=line["unit"], **when):
        text = f"The meter of {line['unit']} showed {reading['mw']} MW."
        yield reading.step(StepKind.DECLARATION, text)
    if line["kind"] == CapacityLine.DIFFERENCE_CHARGE:
        yield from _obligation(data, line, rules["time_zone"]["value"])
    if line["reason"] == "undelivered":
        wanted += ("annual_stop_loss", "weekly_stop_loss")
    if "stop-loss" in line["factors"]:
        days = f"{first_day_of(year_of(date.fromisoformat(str(line['day']))))}..{line['day']}"
        link = case.issued.link(
            "statement_lines", unit=line["unit"], day=days, reason="undelivered"
        )
        text = "The year's or the week's charges for undelivered capacity reached their limit."
        yield Step(StepKind.OUTCOME, text, link)
    if line["rate"] not in (None, 1):
        wanted += ("sterling_rate",)
    for name in wanted:
        rule = rules[name].named_by("from_day", "rule")
        yield rule.step(StepKind.RULE, f"The rule {name} was {rule['value']}.")


def _obligation(data: Enquiry, line: Found, time_zone: str) -> Iterator[Step]:
    day = CapacityRules(time_zone=time_zone).trading_day(date.fromisoformat(str(line["day"])))
    at = day.start_of(line["period"])
    for held in data.all("capacity_positions", at=TIME.text(at), unit=line["unit"]):
        text = f"Its net capacity was {held['net_mw']} MW."
        if held["obligated_mw"] is not None:
            text += (
                f" With losses and load following of {held['load_following']}, "
                f"it was obliged to deliver {held['obligated_mw']} MW."
            )
        yield held.step(StepKind.OUTCOME, text)
    covering = {"starts_at": f"..{TIME.text(at)}", "ends_at": f"{TIME.text(at + 1)}.."}
    yield from map(_terms, data.all("capacity_trades", unit=line["unit"], **covering))


def trade_steps(enquiry: Enquiry, name: str) -> Iterator[Step]:
    trade = enquiry.first("capacity_trades", trade=name)
    if trade is None:
        return
    yield _terms(trade)
    yield from _terminations(enquiry, trade)
    if trade["project"]:
        yield from _project(enquiry, trade["project"])
    if trade["origin"] == TradeOrigin.PRIMARY:
        yield from _award(enquiry, trade)
    elif trade["origin"] == TradeOrigin.SECONDARY:
        yield from _secondary_trade(enquiry, trade)
    else:
        during = {"starts_at": f"..{trade['ends_at']}", "ends_at": f"{trade['starts_at']}.."}
        for outage in enquiry.all("capacity_outages", unit=trade["unit"], **during):
            text = f"An outage was planned from {outage['starts_at']} to {outage['ends_at']}."
            yield outage.step(StepKind.DECLARATION, text)


def _terms(trade: Found) -> Step:
    volume = trade["traded_mw"]
    text = (
        f"By the {trade['origin']} trade {trade['trade']}, {trade['unit']} "
        f"{'shed' if volume < 0 else 'took on'} {abs(volume)} MW from {trade['starts_at']} to "
        f"{trade['ends_at']}, at {trade['price']} EUR/MW-year."
    )
    if trade["rate"] != 1:
        text += f" Its rate is fixed at {trade['rate']} {trade['currency']}/EUR."
    if trade["project"]:
        text += f" Of that, {trade['commissioned_mw']} MW is commissioned."
    return trade.named_by("trade").step(StepKind.TRADE, text, subject=trade["trade"])


def _terminations(enquiry: Enquiry, trade: Found) -> Iterator[Step]:
    for each in enquiry.all("capacity_terminations", trade=trade["trade"]):
        text = f"{each['mw']} MW was terminated from {each['starts_at']}: {each['reason']}"
        yield each.step(StepKind.LAPSE, text, "at")


def _project(enquiry: Enquiry, name: str) -> Iterator[Step]:
    for each in enquiry.all("capacity_projects", project=name):
        cause = f" ({words(each['cause'])})" if each["cause"] else ""
        text = (
            f"Project {name} is {words(each['status'])}{cause}, with {each['commissioned_mw']} MW "
            f"commissioned and {each['terminated_mw']} MW terminated."
        )
        yield each.step(StepKind.OUTCOME, text)


def _award(enquiry: Enquiry, trade: Found) -> Iterator[Step]:
    auction = trade["auction"]
    for result in enquiry.all("capacity_auction_results", auction=auction):
        text = f"Auction {auction} cleared at {result['price']} EUR/MW-year."
        if trade["price"] > result["price"]:
            text += " This step was constrained on, so it is paid its own offer."
        yield result.step(StepKind.AWARD, text)
    for step in _sealed(enquiry, "capacity_offers", trade):
        text = (
            f"Step {step['step']} of its {'generated ' * step['generated']}offer was up to "
            f"{step['up_to_mw']} MW at {step['price']} {step['currency']}."
        )
        yield step.named_by("step").step(StepKind.BID, text)


def _secondary_trade(enquiry: Enquiry, trade: Found) -> Iterator[Step]:
    for each in enquiry.all("capacity_secondary_auctions", auction=trade["auction"]):
        text = f"Auction {each['auction']} cleared {each['mw']} MW at {each['price']} EUR/MW-year."
        yield each.step(StepKind.AWARD, text, "gate_at")
    for step in _sealed(enquiry, "capacity_secondary_orders", trade):
        reason = f", for the reason {words(step['reason'])}" if step["reason"] else ""
        text = (
            f"Step {step['step']} of its order was to {step['side']} up to {step['up_to_mw']} MW "
            f"at {step['price']} {trade['currency']}{reason}."
        )
        yield step.named_by("step").step(StepKind.ORDER, text)


def _sealed(enquiry: Enquiry, view: str, trade: Found) -> list[Found]:
    place = {"auction": trade["auction"], "unit": trade["unit"]}
    return enquiry.all(view, **place) if enquiry.may_read(view) else []


MARKET = Market(causes, {TRADE: trade_steps})
