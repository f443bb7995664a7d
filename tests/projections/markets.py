"""Which views and tables are a later market's own. Their names start with the market's."""

from gatebook.domain.venue import MARKETS
from gatebook.projections.catalogue import VIEWS

LATER_MARKETS = [name for name in MARKETS if name != "dassa"]


def later_market_of(name):
    return next((market for market in LATER_MARKETS if name.startswith(f"{market}_")), None)


DASSA_AND_SHARED = {name: view for name, view in VIEWS.items() if not later_market_of(name)}
FILLED_BY_DASSA = [name for name in DASSA_AND_SHARED if name != "billing_cycles"]
