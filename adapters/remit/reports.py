"""One row of the extract. Its columns are named after the fields of Table 1."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from gatebook.domain.quantities import MONEY, MW

Action = Literal["new", "modify", "cancel", "error"]


class Report(Struct, frozen=True, kw_only=True):
    seq: int = 0
    report: Literal["order", "trade"]
    action_type: Action = "new"
    transaction_timestamp: str = ""
    market_participant_id: str
    trader_id: str = ""
    other_market_participant_id: str = ""
    buy_sell_indicator: str
    initiator_aggressor: str = ""
    order_id: str = ""
    order_type: str = ""
    order_condition: str = ""
    order_status: str = ""
    order_duration: str = ""
    unique_transaction_id: str = ""
    linked_order_id: str = ""
    contract_id: str
    contract_type: str
    price: Decimal | None
    price_currency: str
    quantity: Decimal
    quantity_unit: str = "MW"
    delivery_point_or_zone: str
    delivery_start: str
    delivery_end: str
    unit: str
    step: int | None = None


def in_mw(volume_kw: int) -> Decimal:
    return Decimal(MW.text(volume_kw))


def in_currency(price_cents: int | None) -> Decimal | None:
    return None if price_cents is None else Decimal(MONEY.text(price_cents))
