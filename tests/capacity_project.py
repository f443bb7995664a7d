"""A capacity market in which new capacity has just been awarded."""

from gatebook.domain.capacity.projects.commissioning import RecordCommissioning
from gatebook.domain.capacity.projects.plans import AcceptPlan
from gatebook.domain.capacity.projects.security import RecordSecurity, SecurityForm
from gatebook.domain.capacity.projects.termination import TerminateProject, TerminationCause
from gatebook.domain.capacity.qualification.exceptions import ApplyForException, DecideException
from gatebook.domain.capacity.qualification.particulars import ExceptionKind, ExceptionTerms
from gatebook.projections.database import sqlite_url
from tests.capacity_year import AUCTION, REGULATOR, CapacityYear
from tests.projections.reading import Reader
from tests.trading_day import cents, kw, owner_of

PROJECT = "CP1"


class CapacityProject(CapacityYear):
    """Results come out on 25 January 2018, and security is due at noon on 1 February.

    `mayo-gas` has 200 MW of existing capacity. The new unit has 100 MW, in steps of 60 and 40.
    Delivery starts on 1 October 2018 or, with `ahead`, so many years after.
    """

    def __init__(self, path, unit="cork-new", years=1, ahead=0, loss_factor_ppm=1_000_000, **rules):
        self.unit, self.owner, self._reader = unit, owner_of(unit), None
        super().__init__(path, **rules)
        self.announce(ahead=ahead)
        self.apply("mayo-gas", mw=200)
        self.apply(unit, mw=0, new_mw=100, loss_factor_ppm=loss_factor_ppm)
        if years > 1:
            self._allow_long_duration()
        self.offer("mayo-gas", (10_000, 200))
        self.offer(unit, (20_000, 60, True, True, years), (30_000, 100, True, True, years))
        self.reach("published")

    def _allow_long_duration(self):
        terms = ExceptionTerms(ExceptionKind.LONG_DURATION, cents(400_000))
        self.send(ApplyForException(AUCTION, self.unit, terms, "A new plant."), by=self.owner)
        self.send(DecideException(AUCTION, self.unit, terms.kind, True, "It is."), by=REGULATOR)

    def read(self, view, columns="", **options):
        if not self._reader:
            self._reader = Reader(self, sqlite_url(self.directory.path / "read.sqlite"))
        return self._reader(view, columns, **options)

    @property
    def views(self):
        return self._reader.views

    def close(self):
        if self._reader:
            self._reader.close()
        self.log.close()

    def accept(self):
        return self.send(AcceptPlan(PROJECT), by=self.owner)

    def post(self, amount):
        return self.send(RecordSecurity(PROJECT, cents(amount), SecurityForm.CASH, "bank-1"))

    def activate(self, amount=4_000_000):
        self.accept()
        self.post(amount)

    def commission(self, mw):
        return self.send(RecordCommissioning(self.unit, kw(mw)))

    def terminate(self, cause="administrative", by="operator"):
        return self.send(TerminateProject(PROJECT, TerminationCause(cause), "It failed."), by=by)

    def trades(self, columns="mw commissioned_mw status"):
        return self.read("capacity_trades", columns, unit=self.unit)

    def security(self, columns):
        return self.read("capacity_security", columns)[0]

    def net_mw(self, text, unit=None, **options):
        at = f"{text}Z"
        rows = self.read("capacity_positions", "net_mw", at=at, unit=unit or self.unit, **options)
        return sum(mw for (mw,) in rows)

    def suspension(self, unit=None):
        # The state learns the time only from an entry, as it would from an offer.
        self.rules()
        return self.capacity.suspension(owner_of(unit or self.unit), unit or self.unit)
