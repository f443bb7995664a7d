"""What the engine remembers of settlement: runs under way, and statements that are still live.

The lines themselves are only in the log.
"""

from datetime import date

from msgspec import Struct

from gatebook.domain.messages import Value
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import Instant, Ppm
from gatebook.domain.statements import Account, Gap, RunKind

CycleKey = tuple[str, str, date]


class Rate(Value, frozen=True):
    """Pounds per euro, for one delivery day."""

    day: date
    rate_ppm: Ppm


class Terms(Value, frozen=True):
    """The working days allowed for paying and for disputing a statement, and whose they are."""

    payment_days: int
    dispute_days: int
    regions: tuple[Label, ...]
    time_zone: Label

    @property
    def holiday_regions(self) -> tuple[str, ...]:
        return self.regions


class Run(Value, frozen=True):
    """A settlement of some delivery days, on what entries `from_seq` to `to_seq` say of them.

    A resettlement gives the difference from the `earlier` runs. With `daily_rates`, each line is
    for a registered unit, in its zone's currency at the day's rate. Without, the market says what
    a line is for and at what rate.
    """

    id: Label
    market: Label
    kind: RunKind
    first_day: date
    last_day: date
    from_seq: int
    to_seq: int
    earlier: tuple[Label, ...]
    rates: tuple[Rate, ...]
    terms: Terms
    scope: OptionalLabel = ""
    daily_rates: bool = True


class Cycle(Value, frozen=True):
    """Days that a market bills together. A scope, such as one auction, has cycles of its own."""

    market: Label
    scope: OptionalLabel
    first_day: date
    last_day: date
    from_seq: int
    ends_at: Instant
    settles_at: Instant
    closes_at: Instant
    resettle_after_hours: int
    terms: Terms

    @property
    def key(self) -> CycleKey:
        return self.market, self.scope, self.first_day


class OpenCycle(Struct):
    cycle: Cycle
    runs: tuple[str, ...] = ()
    """Its final run, and then its resettlements."""


class Draft(Struct):
    statement: str
    lines: int = 0
    total_cents: int = 0
    gaps: dict[str, Gap] = {}


class OpenRun(Struct):
    run: Run
    parts: int = 0
    drafts: dict[Account, Draft] = {}


class Statement(Struct):
    market: str
    organisation: str
    run: str
    lines: int
    total_cents: int
    due_at: int
    disputes_close_at: int
    currency: Currency
    paid_cents: int = 0
    closed: bool = False
    """Its days can no longer be corrected, so it is kept only until it is paid."""


class Dispute(Struct):
    statement: str
    organisation: str


class Ledger(Struct):
    rates: dict[date, int] = {}
    runs: dict[str, OpenRun] = {}
    statements: dict[str, Statement] = {}
    disputes: dict[str, Dispute] = {}
    cycles: dict[CycleKey, OpenCycle] = {}
    runs_started: int = 0
    statements_begun: int = 0
    invoices_issued: int = 0
    disputes_raised: int = 0

    def new_run(
        self,
        market: str,
        kind: RunKind,
        days: tuple[date, date],
        seqs: tuple[int, int],
        earlier: tuple[str, ...],
        terms: Terms,
    ) -> Run:
        rates = (Rate(day, rate) for day, rate in self.rates.items() if days[0] <= day <= days[1])
        name = f"R{self.runs_started + 1}"
        return Run(name, market, kind, *days, *seqs, earlier, tuple(rates), terms)

    def run_over(self, market: str, first: date, last: date, scope: str = "") -> str | None:
        """A run of this market that is under way on any of these days."""
        for run in (each.run for each in self.runs.values()):
            is_own = (run.market, run.scope) == (market, scope)
            if is_own and run.first_day <= last and first <= run.last_day:
                return run.id
        return None

    def contested(self, runs: tuple[str, ...], now: int) -> bool:
        """Whether a statement of these runs is in dispute, or can still be disputed."""
        disputed = {dispute.statement for dispute in self.disputes.values()}
        return any(
            each.run in runs and (name in disputed or now < each.disputes_close_at)
            for name, each in self.statements.items()
        )

    def forget(self, market: str, runs: tuple[str, ...]) -> None:
        """Closes the statements of these runs, and drops the market's closed ones that are paid."""
        for each in self.statements.values():
            each.closed |= each.run in runs
        self.statements = {
            name: each
            for name, each in self.statements.items()
            if each.market != market or not each.closed or each.paid_cents != each.total_cents
        }
