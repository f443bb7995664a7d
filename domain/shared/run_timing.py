"""When days that are billed together are settled again, and when they close.

Billing cycles and DASSA's months keep these same rules, each with its own messages. Throughout,
`runs` are those begun for payment, and `start` is the command on the agenda that begins the next.
"""

from datetime import date

from gatebook.domain.core import Core
from gatebook.domain.messages import Command
from gatebook.domain.quantities import DAY, HOUR
from gatebook.domain.statements import RunKind

RUN_DELAY = HOUR
CLOSING_DELAY = DAY


def next_kind(runs: tuple[str, ...]) -> RunKind:
    return RunKind.RESETTLEMENT if runs else RunKind.FINAL


def needs_resettling(core: Core, runs: tuple[str, ...], start: Command) -> bool:
    """New data calls for no run of its own while another is still to start, and will read it."""
    return bool(runs) and start not in core.agenda


def may_close(
    core: Core,
    market: str,
    days: tuple[date, date],
    runs: tuple[str, ...],
    start: Command,
    scope: str = "",
) -> bool:
    """Closing forgets the days, which a run or a dispute that is not over still needs."""
    return not (
        start in core.agenda
        or core.ledger.run_over(market, *days, scope)
        or core.ledger.contested(runs, core.now)
    )
