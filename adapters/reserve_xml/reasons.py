"""Why a document was or was not taken, in ENTSO-E's reason codes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import NamedTuple

from gatebook.adapters.problems import UnusableError
from gatebook.domain.refusals import Refusal


class Code(StrEnum):
    ACCEPTED = "A01"
    REJECTED = "A02"
    ERRORS_IN_SERIES = "A03"
    INTERVAL = "A04"
    NO_CONTRACT = "A05"
    AREA = "A23"
    RESOLUTION = "A41"
    QUANTITY = "A42"
    POSITION = "A49"
    SERIES_ID = "A55"
    GATE = "A57"
    MARKET_RULES = "A59"
    CURRENCY = "A61"
    BUSINESS_TYPE = "A62"
    RESOURCE = "A64"
    OVER_LIMITS = "A65"
    NOT_QUALIFIED = "A68"
    MISSING = "A69"
    BID_DIVIDED = "A72"
    BID_ACCEPTED = "A73"
    AUCTION = "A76"
    SENDER = "A78"
    UNREADABLE = "A94"
    REMARK = "A95"
    BID_NOT_ACCEPTED = "B09"
    PRICE = "B51"


_REFUSALS = {
    "gate_closed": Code.GATE,
    "gate_not_open": Code.GATE,
    "day_over": Code.GATE,
    "no_contract": Code.NO_CONTRACT,
    "unknown_unit": Code.RESOURCE,
    "not_yours": Code.RESOURCE,
    "not_qualified": Code.NOT_QUALIFIED,
    "over_qualification": Code.OVER_LIMITS,
    "unknown_service": Code.BUSINESS_TYPE,
    "price_over_cap": Code.PRICE,
    "price_under_floor": Code.PRICE,
    "volume_off_step": Code.QUANTITY,
}


class Reason(NamedTuple):
    """With no series, it is about the whole document."""

    code: Code
    text: str
    series: str = ""

    @classmethod
    def of(cls, refusal: Refusal) -> "Reason":
        return cls(_REFUSALS.get(refusal.code, Code.MARKET_RULES), refusal.message)


class DocumentError(UnusableError):
    def __init__(self, reasons: Iterable[Reason]) -> None:
        self.reasons = list(dict.fromkeys(reasons))
        super().__init__(" ".join(each.text for each in self.reasons[:5]))


def fault(code: Code, text: str) -> DocumentError:
    return DocumentError([Reason(code, text)])


class Faults(list[Reason]):
    """Gathers the faults of every series, so that one answer lists them all."""

    @contextmanager
    def within(self, series: str) -> Iterator[None]:
        try:
            yield
        except DocumentError as error:
            self.extend(each._replace(series=series) for each in error.reasons)

    def raise_any(self) -> None:
        if self:
            raise DocumentError(self)
