from collections import Counter
from datetime import date
from fractions import Fraction
from itertools import islice
from math import prod
from random import Random

import pytest

from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.settlement.obligations import Reason
from gatebook.domain.dassa.settlement.runs import SettleIndicatively, SettleMonth
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import MINUTE
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.engine.snapshots import restore
from tests.domain.dassa.command_stream import PERIODS, SERVICES, UNITS, CommandStream
from tests.domain.dassa.settlement.naive_settlement import NaivePeriod
from tests.settled_day import SettledDay

SEEDS = (11, 12, 13, 14)
FIRST, LAST = date(2027, 1, 28), date(2027, 1, 31)
HELD = ("confirmed", "lapsed", "unresolved")


class Month:
    """Settled on the data that came by chance, and resettled when all of it is in."""

    def __init__(self, path, seed):
        self.day = day = SettledDay(path, "2027-01-27 09:00", FIRST, rate=None)
        for user, command in islice(CommandStream(seed, lambda: day.state), 2000):
            day.engine.send(user, command)
        day.at("2027-02-03 12:00")
        self.calendars = [r.calendar for on, r in day.state.dassa.records.items() if on <= LAST]
        self.patchy, self.patchy_periods = self._settle(SettleMonth(LAST)), self._periods()
        self._complete(Random(seed))
        self.difference = self._settle(SettleMonth(LAST))
        self.full, self.full_periods = (
            self._settle(SettleIndicatively(FIRST, LAST)),
            self._periods(),
        )

    def _settle(self, command):
        self.day.send(command)
        return self.day.last_run()

    def _periods(self):
        entries = list(self.day.log.entries())
        return [NaivePeriod(entries, each, period) for each in self.calendars for period in PERIODS]

    def _complete(self, random):
        send = self.day.send
        send(SetExchangeRate(FIRST, 853_170, LAST))
        for calendar in self.calendars:
            for unit in UNITS:
                rows = (Availability(name, 1000 * random.randint(0, 90)) for name in SERVICES)
                send(DeclareAvailability(unit, calendar.day, tuple(rows)))
                if not unit.startswith("sligo"):
                    output_kw = random.choice((0, 10_000, 10_000, 80_000))
                    send(NotifyOutput(unit, calendar.day, (Notification(output_kw),)))
            at = calendar.start_of(PERIODS[0])
            responses = tuple(Response(unit, "SOR", 5000, 3000) for unit in random.sample(UNITS, 2))
            send(RecordFrequencyEvent(at, at + MINUTE, responses))

    def cases(self):
        for run, periods in ((self.patchy, self.patchy_periods), (self.full, self.full_periods)):
            for naive in periods:
                here = (naive.day, naive.period)
                yield naive, [line for line in run.lines if (line.day, line.period) == here]


@pytest.fixture(scope="module")
def months(tmp_path_factory):
    settled = {seed: Month(tmp_path_factory.mktemp("venue"), seed) for seed in SEEDS}
    yield settled
    for each in settled.values():
        each.day.log.close()


@pytest.fixture(params=SEEDS)
def month(months, request):
    return months[request.param]


def test_the_days_reach_nearly_every_leaf_of_the_decision_tree(months):
    lines = [line for each in months.values() for line in each.patchy.lines + each.full.lines]

    unreached = {*Reason} - {line.reason for line in lines}
    assert unreached <= {"deemed_notification", "event_incompatible", "depleted_after_gate"}
    assert sum(line.kind == "final_assignment" and line.volume_kw > 0 for line in lines) > 100


def test_every_awarded_or_operator_sold_kw_ends_confirmed_or_lapsed_once(month):
    def key(each):
        return each.day, each.period, each.service, each.quality

    issued = Counter()
    for award in month.day.logged(Awarded):
        issued[*key(award), award.price_cents] += award.volume_kw
    for kind, sign in ((Traded, 1), (TradeRecalled, -1)):
        for sale in (each for each in month.day.logged(kind) if not each.seller.unit):
            issued.update({(*key(sale), r.price_cents): sign * r.volume_kw for r in sale.rights})
    issued = Counter({slot: volume_kw for slot, volume_kw in issued.items() if slot[0] <= LAST})

    ended = Counter()
    for line in (line for line in month.full.lines if line.kind in HELD):
        ended[*key(line), line.price_cents] += line.volume_kw
    assert ended == issued != Counter()
    assert sum(each.volume_kw for each in month.patchy.lines if each.kind in HELD) == issued.total()
    assert any(each.gaps for each in month.patchy.statements)
    assert not any(each.gaps for each in month.full.statements)


def test_each_units_outcomes_are_those_of_the_naive_decision_tree(month):
    for naive, lines in month.cases():
        for unit in UNITS:
            found = Counter()
            for line in lines:
                if line.unit == unit and line.kind != "final_assignment":
                    found[line.service, line.quality, line.kind] += line.volume_kw
            assert found == naive.outcomes(unit), (naive.day, naive.period, unit)


def test_final_assignment_takes_the_volume_cost_and_price_of_a_naive_merit_order(month):
    for naive, lines in month.cases():
        expected = naive.sor_assignment()
        paid = [e for e in lines if (e.kind, e.service) == ("final_assignment", "SOR")]
        cost = 0
        for line in paid:
            left_kw = line.volume_kw
            for price_cents, spare_kw in naive.sor_position(line.unit)[1]:
                cost += price_cents * min(left_kw, spare_kw)
                left_kw -= min(left_kw, spare_kw)
            assert left_kw == 0, line
            if line.reason == "in_merit":
                assert line.price_cents == max(expected)[0]
        assert sum(line.volume_kw for line in paid) == sum(kw for _, kw in expected)
        assert cost == sum(price_cents * kw for price_cents, kw in expected)


def test_no_unit_is_assigned_more_than_it_declared_beyond_its_confirmed_order(month):
    for naive, lines in month.cases():
        used, assigned = Counter(), set()
        for line in lines:
            for service in ("FFR", "POR") if line.service == "FAST" else (line.service,):
                if line.kind in ("confirmed", "unresolved", "final_assignment"):
                    used[line.unit, service] += line.volume_kw
                if line.kind == "final_assignment" and line.volume_kw:
                    assigned.add((line.unit, service))
        assert [slot for slot in assigned if used[slot] > naive.declared(*slot)] == []


def test_every_statement_is_the_sum_of_its_lines_each_rounded_once(month):
    for run in (month.patchy, month.difference, month.full):
        for statement in run.statements:
            lines = [e for p in run.parts if p.statement == statement.statement for e in p.lines]
            assert statement.lines == len(lines)
            assert statement.total_cents == sum(line.amount_cents or 0 for line in lines)
        for line in (line for line in run.lines if line.amount_cents is not None):
            shares = [
                Fraction(v, 10**6) for v in (line.rate_ppm, *(f.value_ppm for f in line.factors))
            ]
            exact = Fraction(line.volume_kw, 1000) * line.price_cents * prod(shares)
            assert line.amount_cents == round(exact)


def test_a_statement_and_its_resettlement_add_up_to_a_first_settlement_on_the_full_data(month):
    def totals(*runs):
        found = Counter()
        for each in (each for run in runs for each in run.statements):
            found[each.organisation, each.currency] += each.total_cents
        return found

    assert totals(month.patchy, month.difference) == totals(month.full) != totals(month.patchy)


def test_replay_reaches_the_live_state(month):
    assert restore(month.day.log).state_hash() == month.day.engine.sequencer.replica.state_hash()
