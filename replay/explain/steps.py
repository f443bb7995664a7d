"""What an explanation is made of."""

from dataclasses import dataclass, field
from enum import StrEnum, auto


class StepKind(StrEnum):
    STATEMENT = auto()
    RUN = auto()
    SUBTOTAL = auto()
    PAYMENT = auto()
    DISPUTE = auto()
    ARITHMETIC = auto()
    MISSING = auto()
    EXCHANGE_RATE = auto()
    REVERSAL = auto()
    CHANGE = auto()
    REPLACEMENT = auto()
    RULE = auto()
    OUTCOME = auto()
    NOTIFICATION = auto()
    INSTRUCTION = auto()
    FREQUENCY_EVENT = auto()
    RECHARGE = auto()
    DECLARATION = auto()
    SCALAR = auto()
    CONDITIONS = auto()
    LINE_LIMIT = auto()
    DEFICIT = auto()
    PRICE = auto()
    LAPSE = auto()
    TRADE = auto()
    RECALL = auto()
    ORDER = auto()
    AWARD = auto()
    BID = auto()


@dataclass(frozen=True)
class Link:
    """The rows of a view that a step rests on, as they stood after entry `seq`."""

    view: str
    filters: dict[str, str] = field(default_factory=dict)
    seq: int | None = None


@dataclass(frozen=True)
class Step:
    """`seq` and `at` say when it entered the log, where a view tells."""

    kind: StepKind
    text: str
    link: Link
    seq: int | None = None
    at: str | None = None
    subject: str = ""
    """An id that can be explained in its turn."""


@dataclass(frozen=True)
class Explanation:
    """The steps run from the effect back to its causes."""

    subject: str
    seq: int
    steps: list[Step]
