"""What a worker is told for a run, besides the log: the rules, and the register as it stood."""

from datetime import date

from gatebook.domain.calendar import Span, days_from
from gatebook.domain.capacity.rules import CapacityRules, first_day_of, year_of
from gatebook.domain.capacity.state import Capacity, Supplier
from gatebook.domain.capacity.trades import Commitment, TerminationCharge
from gatebook.domain.ledger import Run
from gatebook.domain.messages import Value
from gatebook.domain.quantities import HOUR
from gatebook.domain.rulebook import Rulebook


class Brief(Value, frozen=True):
    days: tuple[date, ...]
    """From the start of the capacity year, over which stop-loss adds up."""
    first_day: date
    """The first for which lines are wanted."""
    rulebook: Rulebook[CapacityRules]
    commitments: tuple[Commitment, ...]
    charges: tuple[TerminationCharge, ...]
    suppliers: dict[str, Supplier]

    @property
    def year(self) -> Span:
        return self.rulebook.on(self.first_day).years(year_of(self.first_day))

    @property
    def year_hours(self) -> int:
        year = self.year
        return (year.ends_at - year.starts_at) // HOUR


def brief_for(capacity: Capacity, run: Run) -> Brief:
    """It holds nothing from after the run began, so it is the same whenever it is made."""
    year = capacity.rules.years(year_of(run.first_day))
    commitments = (each for own in capacity.commitments.values() for each in own)
    return Brief(
        tuple(days_from(first_day_of(year_of(run.first_day)), run.last_day)),
        run.first_day,
        capacity.rulebook,
        tuple(each for each in commitments if each.seq <= run.to_seq and each.time_in(year)),
        tuple(each for each in capacity.charges if each.seq <= run.to_seq),
        {
            name: version
            for name, versions in capacity.suppliers.items()
            for version in versions
            if version.seq <= run.to_seq
        },
    )
