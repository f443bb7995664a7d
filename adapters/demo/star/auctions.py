"""A monthly auction that needs a second round, and a weekly one with the regional bid."""

from collections.abc import Mapping

from gatebook.adapters.demo.stage import Stage, must
from gatebook.adapters.demo.star import suppliers
from gatebook.adapters.demo.star.suppliers import LIEGE, MONTH, NAMUR, SECOND_ROUND, WEEK, at
from gatebook.domain.star.amendments import SetRegionalPrices, SetStarDemand
from gatebook.domain.star.chat import SendChatMessage
from gatebook.domain.star.contracts import SetSupplierContract
from gatebook.domain.star.offers import OfferLine
from gatebook.domain.star.submissions import SaveOffers
from gatebook.domain.star.timetable import CancelStarAuction

_PASSED_OVER = ("FCR-2027-W03", "FCR-2027-W04")


async def prepare(stage: Stage) -> None:
    await stage.add_participants(*suppliers.SUPPLIERS)
    contracts = [SetSupplierContract(each, suppliers.CONTRACT) for each in suppliers.SUPPLIERS]
    demands = [SetStarDemand(*each) for each in suppliers.DEMAND.items()]
    others = [CancelStarAuction(each, "It is no part of the demo.") for each in _PASSED_OVER]
    await must(stage.operator, [*contracts, *demands, *others])
    stage.tell(f"Three suppliers sign their contracts. {MONTH} and {WEEK} are open.")


async def hold_month(stage: Stage) -> None:
    await stage.advance(at("2027-01-14 09:00"))
    await offer(stage, MONTH, suppliers.MONTHLY)
    for breach in await stage.rows("star_breaches", auction=MONTH):
        stage.tell(f"The offers of {breach['organisation']} are rejected. {breach['message']}")
    await _say(stage, LIEGE, SendChatMessage(MONTH, "Must we offer a volume between the two?"))
    await _say(stage, "operator", SendChatMessage(MONTH, "Yes. 20 MW closes the gap.", LIEGE))
    await offer(stage, MONTH, {LIEGE: (suppliers.MENDING,)})
    stage.tell(f"{LIEGE} adds an offer of 20 MW, and its set passes.")
    await _end(stage, MONTH, "2027-01-14 17:00")

    await _say(stage, "operator", SendChatMessage(SECOND_ROUND, "Can you offer Standard?", NAMUR))
    await offer(stage, SECOND_ROUND, suppliers.SECOND)
    await _end(stage, SECOND_ROUND, "2027-01-21 17:00")


async def hold_week(stage: Stage) -> None:
    await stage.advance(at("2027-01-26 10:00"))
    await stage.operator.send(SetRegionalPrices(WEEK, suppliers.REGIONAL_PRICES_CENTS))
    await offer(stage, WEEK, suppliers.WEEKLY)
    await _end(stage, WEEK, "2027-01-28 13:00")
    (auction,) = await stage.rows("star_auctions", auction=WEEK)
    stage.tell(
        f"{auction['regional_mw']} MW of FCR is left to the regional platform, whose bid was at "
        f"{auction['regional_price']}. Each losing offer is told how much too dear it was."
    )


async def offer(stage: Stage, auction: str, sets: Mapping[str, tuple[OfferLine, ...]]) -> None:
    for supplier, lines in sets.items():
        await stage.clients[supplier].send(SaveOffers(auction, lines, check=True))


async def _say(stage: Stage, user: str, message: SendChatMessage) -> None:
    await stage.clients[user].send(message)
    stage.tell(f'{user} to {message.organisation or "operator"}: "{message.text}"')


async def _end(stage: Stage, auction: str, results_at: str) -> None:
    await stage.advance(at(results_at))
    awards = await stage.rows("star_awards", auction=auction)
    won = ", ".join(f"{e['mw']} MW of {e['product']} from {e['organisation']}" for e in awards)
    stage.tell(f"{auction} retains {won}.")
    if left := await stage.rows("star_shortfalls", auction=auction, tariff="P"):
        short = ", ".join(f"{each['mw']} MW of {each['product']}" for each in left)
        stage.tell(f"It is short by {short}, so a second round opens.")
