"""All that the engine remembers of this market."""

from msgspec import field

from gatebook.domain.curtailment.delivery.state import Delivery
from gatebook.domain.curtailment.onboarding.state import Onboarding
from gatebook.domain.curtailment.resources import Resource
from gatebook.domain.curtailment.rules import CurtailmentRules
from gatebook.domain.curtailment.trades import CurtailmentTrade
from gatebook.domain.curtailment.trading.state import Trading
from gatebook.domain.market_state import MarketState


class Curtailment(MarketState[CurtailmentRules]):
    host: str = ""
    """The network operator."""
    resources: dict[str, Resource] = {}
    """Those that may trade now."""
    trades: dict[str, CurtailmentTrade] = {}
    """Those that stand and are not completed, as verification has left them."""
    onboarding: Onboarding = field(default_factory=Onboarding)
    trading: Trading = field(default_factory=Trading)
    delivery: Delivery = field(default_factory=Delivery)
