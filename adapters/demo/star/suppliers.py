"""Three made-up suppliers, and what they offer for one week and one month."""

from datetime import datetime

from gatebook.domain.calendar import local_instant
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.products import WHOLE_MW, DeliveryType, Demand, Need, Reserve, Tariff
from gatebook.domain.star.state import Framework, SupplierContract

WEEK, MONTH = "FCR-2027-W05", "R3-2027-02"
SECOND_ROUND = f"{MONTH}-2"
SUPPLIERS = GHENT, LIEGE, NAMUR = "ghent", "liege", "namur"

CONTRACT = SupplierContract((Framework(DeliveryType.NON_CIPU, tuple(Reserve)),))
REGIONAL_PRICES_CENTS = (7_40, 8_10, 8_60, 7_90, 8_30, 7_70, 8_00)


def at(text: str) -> int:
    moment = datetime.fromisoformat(text)
    return local_instant(moment.date(), moment.time(), "Europe/Brussels")


def _demand(**mw: int) -> tuple[Demand, ...]:
    return tuple(Demand(Need(need), Tariff.BASE, WHOLE_MW * each) for need, each in mw.items())


def _line(tariff: Tariff = Tariff.BASE, /, **parts: tuple[int, int]) -> OfferLine:
    """Each product has its MW and its price in cents."""
    given = (OfferPart(Reserve(name), WHOLE_MW * mw, cents) for name, (mw, cents) in parts.items())
    return OfferLine(tariff, tuple(given))


DEMAND = {WEEK: _demand(FCR=30, R2=24), MONTH: _demand(R3=60, R3_STANDARD=30)}

WEEKLY = {
    GHENT: (
        _line(FCR_200=(14, 9_00)),
        _line(R2_UP=(24, 6_00), R2_DOWN=(24, 5_00)),
        _line(FCR_200=(14, 7_00), R2_UP=(24, 5_50), R2_DOWN=(24, 4_50)),
    ),
    LIEGE: (_line(R2_UP=(24, 6_50), R2_DOWN=(24, 5_50)),),
    NAMUR: (_line(FCR_100=(6, 7_50)), _line(Tariff.PEAK, FCR_200=(5, 9_50))),
}
MONTHLY = {
    GHENT: (_line(R3_STANDARD=(10, 5_10)), _line(R3_STANDARD=(20, 4_20))),
    LIEGE: (_line(R3_FLEX=(10, 3_00)), _line(R3_FLEX=(28, 1_80))),
}
MENDING = _line(R3_FLEX=(20, 2_00))
"""It closes the gap between Liege's two offers."""
SECOND = {NAMUR: (_line(R3_STANDARD=(6, 6_80)), _line(R3_STANDARD=(12, 6_40)))}
