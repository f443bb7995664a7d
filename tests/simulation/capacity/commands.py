"""Years of the capacity market: auctions, projects, secondary trade, enforcement and settlement."""

from gatebook.domain.capacity import enforcement
from gatebook.domain.capacity.opening import SetCapacityRules
from gatebook.domain.capacity.rules import CapacityRuleChanges
from gatebook.domain.capacity.settlement import data
from gatebook.domain.capacity.state import EnforcementOrder, OrderKind
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind, Technology
from gatebook.domain.quantities import DAY
from gatebook.domain.rulebook import Billing
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.organisations import (
    RegisterOrganisation,
    ReinstateOrganisation,
    SuspendOrganisation,
)
from gatebook.domain.shared.units import RegisterUnit, ReinstateUnit, SuspendUnit
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR
from tests.capacity_year import REGULATOR
from tests.simulation.capacity import auctions, projects, secondary
from tests.simulation.capacity.aim import CANDIDATES, PLACES, REASON, Aim
from tests.simulation.dice import Dice

SHORT_DEADLINES = CapacityRuleChanges(
    billing=Billing(1, 2, 4, 72, 40),
    reconsideration_days=1,
    financial_completion_months=3,
    long_stop_months=5,
    report_months=2,
    interim_notice_days=2,
    information_pack_days=1,
    above_derated_days=12,
    reserve_kw=20_000,
)
"""So that a seed meets them."""


class Commands:
    def __init__(self, seed, look):
        self._random, self._look = Dice(f"capacity {seed}"), look

    def _aim(self):
        return Aim(self._random, self._look().capacity)

    def opening(self):
        yield OPERATOR, SetCapacityRules(SHORT_DEADLINES)
        enduring_from = self._aim().day(60, 180)
        yield (
            OPERATOR,
            SetCapacityRules(CapacityRuleChanges(secondary_auctions=True), enduring_from),
        )
        yield OPERATOR, RegisterOrganisation(REGULATOR, "Regulator", OrganisationKind.AUTHORITY)
        yield OPERATOR, AddUser(REGULATOR, REGULATOR, Role.REGULATOR)
        for place in PLACES:
            yield OPERATOR, RegisterOrganisation(place, place.title())
            yield OPERATOR, AddUser(place, place, Role.PARTICIPANT)
        for name in CANDIDATES:
            yield auctions.candidate(self._aim(), name)
        yield OPERATOR, data.RegisterSupplier("cork-supply", "cork", "IE")
        yield auctions.announcement(self._aim())

    def __iter__(self):
        random = self._random
        weights = {_wait: 7, _settlement: 4, _enforcement: 3}
        while True:
            aim = self._aim()
            trading = {
                secondary.command: 40 if aim.capacity.commitments else 2,
                projects.command: 12 if aim.capacity.projects else 1,
            }
            shares = weights | trading | {auctions.command: _interest_in_auctions(aim)}
            (source,) = random.choices(list(shares), shares.values())
            user, command = source(aim)
            yield (aim.pick((*PLACES, REGULATOR)) if aim.chance(0.02) else user), command


def _interest_in_auctions(aim):
    return 60 if _is_busy(aim) else 12 if aim.live_auctions else 1


def _is_busy(aim):
    return any(each.stage in ("applying", "reviewing", "offering") for each in aim.live_auctions)


def _wait(aim):
    """Time is slow while participants have an auction to work on, and fast when nothing is on."""
    idle = not (aim.live_auctions or aim.capacity.core.ledger.cycles)
    days = 1 if _is_busy(aim) else 90 if idle else aim.pick((1, 2, 3, 8))
    return OPERATOR, AdvanceClock(aim.now + aim.random.randrange(days * DAY))


def _settlement(aim):
    day, periods = aim.day(-aim.pick((3, 3, 50)), 0), aim.pick(((35, 36), (35, 36), (36, 51)))
    prices = tuple(data.ReferencePrice(n, aim.pick((-5_00, 80_00, 3000_00))) for n in periods)
    volumes = tuple(data.MeteredVolume(n, aim.volume_kw()) for n in periods)
    unit = aim.pick(("cork-supply", aim.unit()[0]))
    changes = aim.pick(({"strike_price_cents": 400_00}, {"most_steps": 0}, {"de_minimis_kw": 9000}))
    return OPERATOR, aim.pick(
        [
            *[data.RecordReferencePrices(day, prices)] * 3,
            *[data.RecordMeterData(unit, day, volumes)] * 6,
            data.RegisterSupplier("derry-supply", "derry", "NI", aim.day(-5, 20)),
            SettleCycle("capacity", day, indicative=aim.chance(0.5)),
            SetCapacityRules(CapacityRuleChanges(**changes), aim.day(-1, 9)),
        ]
    )


def _enforcement(aim):
    """Few orders terminate, or the market would soon be empty."""
    capacity, (unit, owner) = aim.capacity, aim.unit()
    kind = OrderKind.TERMINATION if aim.chance(0.15) else OrderKind.SUSPENSION
    order = EnforcementOrder(kind, owner, REASON, (unit,) if aim.chance(0.8) else ())
    proposed = aim.one_of(capacity.proposed_orders)
    if aim.chance(0.3):
        return OPERATOR, _standing(aim, unit, owner)
    return aim.pick(
        [
            (OPERATOR, enforcement.IssueDefaultNotice(owner, REASON, aim.instant(-1, 9))),
            (OPERATOR, enforcement.RecordRemedy(aim.one_of(capacity.defaults))),
            (aim.pick((OPERATOR, REGULATOR)), enforcement.ProposeEnforcement(order)),
            (REGULATOR, enforcement.DecideEnforcement(proposed, aim.chance(0.7))),
            *[(OPERATOR, enforcement.LiftSuspension(aim.one_of(capacity.orders)))] * 2,
        ]
    )


def _standing(aim, unit, owner):
    """The venue's own suspensions, which bind every market."""
    parties = aim.capacity.core.parties
    for name in (name for name, each in parties.organisations.items() if each.suspension):
        return ReinstateOrganisation(name)
    for name in (name for name, each in parties.units.items() if each.suspension):
        return ReinstateUnit(name)
    registration = RegisterUnit(unit, owner, "IE", Technology.STORAGE, aim.volume_kw())
    return aim.pick((SuspendOrganisation(owner, REASON), SuspendUnit(unit, REASON), registration))
