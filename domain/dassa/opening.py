"""Setting the rules. The first use opens the market."""

from datetime import date

from msgspec import structs

from gatebook.domain.calendar import ONE_DAY, day_boundary, local_date
from gatebook.domain.dassa.bids import check_bid
from gatebook.domain.dassa.messages import DassaCommand, PublicEvent
from gatebook.domain.dassa.requirements import checked_requirement
from gatebook.domain.dassa.rules import RuleChanges, Rules, check_rules
from gatebook.domain.dassa.schedule import AuctionScheduled, auction_on, gate_on, schedule_ahead
from gatebook.domain.dassa.state import Dassa, Day
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.rulebook import BAD_RULES, RULES_TOO_LATE, given_in

handlers = Handlers[Dassa]()


RULES_CONFLICT = Ground("rules_conflict", "The auction for {day} cannot take these rules: {why}")


class SetRules(DassaCommand, frozen=True):
    """Changes rules from a delivery day on: by default, the first whose gate is still open.

    The first use opens the market, and starts from the preset.
    """

    changes: RuleChanges = RuleChanges()
    from_day: date | None = None


class RulesSet(PublicEvent, frozen=True):
    """All the rules in force from this delivery day."""

    from_day: date
    rules: Rules


@handlers.decides(SetRules)
def set_rules(dassa: Dassa, command: SetRules, sender: User) -> Events:
    changes = given_in(command.changes)
    if dassa.rules_from:
        yield from _change_rules(dassa, changes, command.from_day)
    else:
        yield from _open_market(dassa, structs.replace(Rules(), **changes), command.from_day)


def _open_market(dassa: Dassa, rules: Rules, from_day: date | None) -> Events:
    check_rules(rules)
    first = local_date(dassa.core.now, rules.time_zone) + ONE_DAY
    if gate_on(rules, first) <= dassa.core.now:
        first += ONE_DAY
    if from_day is not None and from_day < first:
        raise RULES_TOO_LATE(first=first, day=from_day)
    first = from_day or first
    auction = auction_on(rules, first, day_boundary(first, rules.day_starts, rules.time_zone))
    _check_times(rules, auction)
    yield RulesSet(first, rules)
    yield auction
    yield from schedule_ahead(dassa)


def _change_rules(dassa: Dassa, changes: dict[str, object], from_day: date | None) -> Events:
    """A change also goes into each later version of the rules that is already planned."""
    now = dassa.core.now
    coming = [day for day in dassa.days.values() if now < day.gate_at]
    first = coming[0].calendar.day
    from_day = from_day or first
    if from_day < first:
        raise RULES_TOO_LATE(first=first, day=from_day)
    starts = sorted({from_day, *(since for since in dassa.rules_from if since > from_day)})
    versions = {since: structs.replace(dassa.rules_on(since), **changes) for since in starts}
    before = dassa.rules_on(from_day - ONE_DAY)
    for since, rules in versions.items():
        check_rules(rules)
        # A version's first day starts by the rules before it, and its later days by its own.
        for setting in (before, rules):
            starts_at = day_boundary(since, setting.day_starts, setting.time_zone)
            _check_times(rules, auction_on(rules, since, starts_at))
        before = rules

    auctions: list[AuctionScheduled] = []
    for day in coming:
        if day.calendar.day >= from_day:
            rules = versions[max(since for since in starts if since <= day.calendar.day)]
            starts_at = auctions[-1].ends_at if auctions else day.calendar.starts_at
            auctions.append(auction_on(rules, day.calendar.day, starts_at))
            _check_times(rules, auctions[-1])
            _check_still_valid(dassa, day, rules, auctions[-1])

    for since, rules in versions.items():
        yield RulesSet(since, rules)
    yield from auctions
    yield from schedule_ahead(dassa)


def _check_times(rules: Rules, auction: AuctionScheduled) -> None:
    trading_closes_at = auction.starts_at - rules.trading_closes_minutes * MINUTE
    if not auction.gate_at < auction.publication_at < trading_closes_at < auction.ends_at:
        raise BAD_RULES(problem="the gate, publication and first close of trading are out of order")


def _check_still_valid(dassa: Dassa, day: Day, rules: Rules, auction: AuctionScheduled) -> None:
    """New rules must leave every accepted bid and requirement meaning what it meant."""
    if auction.gate_at <= dassa.core.now:
        raise RULES_CONFLICT(day=auction.day, why="Its gate would be in the past.")
    in_use = day.bids or day.requirements or dassa.records[auction.day].has_data
    if in_use and auction.calendar != day.calendar:
        raise RULES_CONFLICT(day=auction.day, why="Its periods have bids or other data already.")
    bids = [bid for by_unit in day.bids.values() for bids in by_unit.values() for bid in bids]
    rows = [row for rows in day.requirements.values() for row in rows]
    try:
        same = all(check_bid(rules, bid) == bid for bid in bids) and all(
            checked_requirement(rules, row) == row for row in rows
        )
    except RefusedError as error:
        why = f"A bid or requirement would be void. {error}"
        raise RULES_CONFLICT(day=auction.day, why=why) from None
    if not same:
        raise RULES_CONFLICT(day=auction.day, why="A bid or requirement would change its quality.")


@handlers.applies(RulesSet)
def rules_set(dassa: Dassa, event: RulesSet) -> None:
    dassa.rules_from[event.from_day] = event.rules
