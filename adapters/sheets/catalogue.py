"""The one table of the kinds of sheet."""

from dataclasses import replace
from typing import Any

from gatebook.adapters.sheets.capacity import kinds as capacity
from gatebook.adapters.sheets.curtailment import kinds as curtailment
from gatebook.adapters.sheets.dassa import kinds as dassa
from gatebook.adapters.sheets.flex import kinds as flex
from gatebook.adapters.sheets.kinds import Importable, SheetKind
from gatebook.adapters.sheets.rates import RATES
from gatebook.adapters.sheets.star import kinds as star

_BY_MARKET = {
    "dassa": dassa.KINDS,
    "": (RATES,),
    "capacity": capacity.KINDS,
    "star": star.KINDS,
    "flex": flex.KINDS,
    "curtailment": curtailment.KINDS,
}

KINDS: dict[str, SheetKind[Any]] = {
    kind.name: replace(kind, market=market) for market, own in _BY_MARKET.items() for kind in own
}
IMPORTABLE = {name: kind for name, kind in KINDS.items() if isinstance(kind, Importable)}
"""Those that a running venue takes."""
