"""The flexibility market's part of an explanation: the measurement, the notice and the contract."""

from collections.abc import Iterator

from gatebook.domain.flex.terms import Offering
from gatebook.replay.explain.enquiry import Case, Enquiry, Found, Market, words
from gatebook.replay.explain.steps import Step, StepKind

_RULES = {
    "delivered": "The change from the baseline is paid, as it was at least {least}% of it.",
    "under_minimum_reduction": (
        "Nothing is paid without a change of at least {least}% of the baseline."
    ),
    "called_elsewhere": "An earlier activation had every site, so there is no pay and no penalty.",
    "not_measured": "Nothing is paid until there are meter readings.",
    "within_envelope": (
        "The contracted volume is paid for each half hour of the window that kept to the limits."
    ),
    "window": "The contracted volume is paid for being available through the day's window.",
    "availability_forfeited": "A day's availability is forfeited if an activation fails in it.",
    "shortfall": "Energy that was not delivered, or was outside the limits, is charged for.",
    "not_dispatched": (
        "The auction guaranteed {guaranteed} dispatches. Those not sent are paid on its last day."
    ),
}


def causes(case: Case) -> Iterator[Step]:
    data, line = case.data, case.line
    auction = data.one("flex_auctions", auction=line["service"])
    if rule := _RULES.get(line["reason"]):
        least = f"{(auction['minimum_reduction'] * 100).normalize():f}"
        text = rule.format(least=least, guaranteed=auction["guaranteed_dispatches"])
        yield auction.step(StepKind.RULE, text)
    for activation in _activations(data, line):
        if activation["assessed_at"]:
            yield _measurement(activation)
        yield _instruction(data, activation)
    for contract in data.all("flex_contracts", auction=line["service"], provider=line["unit"]):
        if not line["factors"].startswith("MWh") and abs(line["mw"]) < contract["mw"]:
            text = (
                f"Only {abs(line['mw'])} MW counts, as its qualifying sites had no more that day."
            )
            yield contract.step(StepKind.RULE, text)
        yield _contract(auction, contract)


def _activations(data: Enquiry, line: Found) -> list[Found]:
    if line["quality"]:
        return data.all("flex_activations", activation=line["quality"])
    if line["reason"] != "availability_forfeited":
        return []
    whose = {"auction": line["service"], "organisation": line["unit"]}
    return data.all("flex_activations", **whose, day=line["day"], status="failed")


def _measurement(row: Found) -> Step:
    """It is dated by the last entry that it read, so a later one shows as later data."""
    if row["kind"] == "envelope":
        finding = f"Half hours outside the limits: {row['breaches']}."
    else:
        finding = (
            f"The baseline was {row['baseline_kwh']} kWh and the meters read {row['metered_kwh']} "
            f"kWh, so it delivered {row['delivered_kwh']} of the {row['instructed_kwh']} kWh asked."
        )
    counted = f"{row['sites'] - row['unresolved']:,} of {row['sites']:,} sites"
    text = f"{row['activation']} was measured on {counted}. {finding}"
    return Step(StepKind.OUTCOME, text, row.link, row["data_seq"], row["assessed_at"])


def _instruction(data: Enquiry, row: Found) -> Step:
    name = row["activation"]
    if row["kind"] == "envelope":
        limits = "; ".join(
            f"{e['lower_mw']} to {e['upper_mw']} MW from {e['starts_at']} to {e['ends_at']}"
            for e in data.all("flex_envelope_blocks", activation=name)
        )
        text = f"Envelope {name} limited net import: {limits}."
    else:
        text = (
            f"Dispatch {name} told {row['organisation']} to {words(row['direction'])} by "
            f"{row['mw']} MW from {row['starts_at']} to {row['ends_at']}."
        )
    return row.step(StepKind.INSTRUCTION, text, "issued_at")


def _contract(auction: Found, contract: Found) -> Step:
    is_availability = auction["offering"] == Offering.AVAILABILITY
    text = (
        f"In auction {auction['auction']} ({auction['area']}, {auction['pricing']}), "
        f"{contract['buyer']} contracted {contract['mw']} MW from {contract['provider']} at "
        f"{contract['price']} EUR/{'MW/h' if is_availability else 'MWh'}."
    )
    if is_availability:
        text += f" Energy earns {auction['utilisation_price']} EUR/MWh."
    return contract.step(StepKind.AWARD, text)


MARKET = Market(causes)
