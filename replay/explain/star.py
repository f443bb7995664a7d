"""STAR's part of an explanation: the award behind a line, and the offer behind an award."""

from collections.abc import Iterator

from gatebook.domain.star.products import Tariff
from gatebook.domain.star.results import AWARD
from gatebook.replay.explain.enquiry import Case, Enquiry, Found, Market
from gatebook.replay.explain.steps import Step, StepKind

_HOURS = {
    Tariff.BASE: "every hour",
    Tariff.PEAK: "the peak hours of Monday to Friday",
    Tariff.OFF_PEAK: "every hour outside the peak of Monday to Friday",
}
_PARTS = ("fcr", "r2_up", "r2_down", "r3_standard", "r3_flex")


def causes(case: Case) -> Iterator[Step]:
    return award_steps(case.data, case.line["quality"])


def award_steps(enquiry: Enquiry, name: str) -> Iterator[Step]:
    award = enquiry.first("star_awards", award=name)
    if award is None:
        return
    text = (
        f"By award {name}, {award['organisation']} holds {award['mw']} MW of {award['product']} "
        f"from {award['first_day']} to {award['last_day']}. It is paid as bid, at "
        f"{award['price']} EUR/MW/h, for {_HOURS[award['tariff']]}."
    )
    yield award.step(StepKind.AWARD, text, subject=name)
    if enquiry.may_read("star_offers"):
        place = {column: award[column] for column in ("auction", "organisation", "offer")}
        yield from map(_offer, enquiry.all("star_offers", **place))
    yield from _auction(enquiry, award)


def _offer(offer: Found) -> Step:
    parts = " and ".join(
        f"{offer[f'{part}_mw']} MW of {offer['fcr_type'] if part == 'fcr' else part.upper()} "
        f"at {offer[f'{part}_price']} EUR/MW/h ({offer[f'{part}_retained_mw']} MW retained)"
        for part in _PARTS
        if offer[f"{part}_mw"]
    )
    text = f"Offer {offer['offer']} was for {parts}."
    if offer["not_with"]:
        text += f" It could not be combined with: {offer['not_with']}."
    return offer.step(StepKind.BID, text, "received_at")


def _auction(enquiry: Enquiry, award: Found) -> Iterator[Step]:
    name = award["auction"]
    auction = enquiry.one("star_auctions", auction=name)
    text = f"Auction {name} sought {_volumes(enquiry.all('star_demand', auction=name))}."
    if auction["period"] != name:
        text += f" It was the second round, for what {auction['period']} left short."
    if auction["regional_mw"]:
        text += f" It left {auction['regional_mw']} MW to the regional platform."
    if shortfalls := enquiry.all("star_shortfalls", auction=name):
        text += f" It fell short by {_volumes(shortfalls)}."
    yield auction.step(StepKind.OUTCOME, text, "ended_at")
    for tariff in Tariff(award["tariff"]).parts:
        result = enquiry.one("star_results", auction=name, product=award["product"], tariff=tariff)
        text = (
            f"In {tariff}, {result['mw']} MW of {award['product']} was retained in all, "
            f"at an average of {result['price']} EUR/MW/h."
        )
        yield result.step(StepKind.PRICE, text)


def _volumes(rows: list[Found]) -> str:
    return ", ".join(f"{e['mw']} MW of {e['product']} ({e['tariff']})" for e in rows) or "nothing"


MARKET = Market(causes, {AWARD: award_steps})
