"""The capacity market's driver, with the words of qualification."""

import pytest

from gatebook.domain.capacity.qualification.applications import ApplyToQualify, OptOut, OptOutReason
from gatebook.domain.capacity.qualification.exceptions import ApplyForException, DecideException
from gatebook.domain.capacity.qualification.particulars import (
    ExceptionKind,
    ExceptionTerms,
    Nomination,
    UnitApplication,
)
from gatebook.domain.refusals import RefusedError
from tests.capacity_year import AUCTION, REGULATOR, CapacityYear
from tests.trading_day import cents, kw, owner_of


def row(candidate, mw, new_mw=0, **details):
    return Nomination(candidate, kw(mw), kw(new_mw), **details)


class Qualifying(CapacityYear):
    """Applications for the auction are open."""

    def __init__(self, path, **rules):
        super().__init__(path, **rules)
        self.announce()

    def nominate(self, unit, *rows, plan=(), auction=AUCTION):
        self.send(ApplyToQualify(auction, UnitApplication(unit, rows, plan)), by=owner_of(unit))

    def opt_out(self, name, certified=True, auction=AUCTION):
        notice = OptOut(auction, name, OptOutReason.CLOSING, "Closure notice 7", certified)
        self.send(notice, by=owner_of(name))

    def seek(self, unit, kind, amount, from_mw=0):
        terms = ExceptionTerms(ExceptionKind(kind), cents(amount), kw(from_mw))
        self.send(ApplyForException(AUCTION, unit, terms, "Costs"), by=owner_of(unit))

    def decide(self, unit, kind, granted=True, amount=None):
        figure = amount and cents(amount)
        decision = DecideException(AUCTION, unit, ExceptionKind(kind), granted, "Seen", figure)
        self.send(decision, by=REGULATOR)

    def results(self, auction=AUCTION):
        return self.reach("reviewing", auction).results

    def caps(self, unit):
        return [(cap.up_to_kw / 1000, cap.price_cents / 100) for cap in self.results()[unit].caps]


@pytest.fixture(name="year")
def open_year(tmp_path):
    year = Qualifying(tmp_path)
    with year.log:
        yield year


def refused(words):
    return pytest.raises(RefusedError, match=words)
