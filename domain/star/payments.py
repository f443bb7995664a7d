"""Each award is paid as bid, for each hour of its tariff period."""

from collections import defaultdict
from datetime import date

from gatebook.domain.ledger import Run
from gatebook.domain.messages import Value
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE
from gatebook.domain.star.rules import StarRules
from gatebook.domain.star.state import ReserveAward, Star
from gatebook.domain.statements import WHOLE_DAY, Account, Factor, Line, amount_of

RESERVATION = "reservation"


class Brief(Value, frozen=True):
    """The awards as they stood when the run began, and the rules of their auctions."""

    awards: tuple[ReserveAward, ...]
    rules: dict[str, StarRules]


def brief_for(star: Star, run: Run) -> Brief:
    awards = tuple(
        each
        for seq, each in star.awards
        if seq <= run.to_seq and each.first_day <= run.last_day and run.first_day <= each.last_day
    )
    return Brief(awards, {each.auction: star.auctions[each.auction].rules for each in awards})


def lines_for(brief: Brief, day: date) -> dict[Account, list[Line]]:
    lines: defaultdict[Account, list[Line]] = defaultdict(list)
    for each in (award for award in brief.awards if award.first_day <= day <= award.last_day):
        if minutes := brief.rules[each.auction].minutes(each.tariff, [day]):
            lines[Account(each.organisation, Currency.EUR)].append(_line(each, day, minutes))
    return lines


def _line(award: ReserveAward, day: date, minutes: int) -> Line:
    """Quarter hours are exact as decimals. Any other time is kept as a fraction."""
    hours = (
        Factor("hours", minutes * ONE, per=60)
        if minutes % 15
        else Factor("hours", minutes * ONE // 60)
    )
    return Line(
        day=day,
        period=WHOLE_DAY,
        unit=award.organisation,
        service=award.product,
        quality=award.id,
        kind=RESERVATION,
        reason=award.tariff,
        volume_kw=award.volume_kw,
        price_cents=award.price_cents,
        factors=(hours,),
        rate_ppm=ONE,
        amount_cents=amount_of(award.volume_kw, award.price_cents, (hours,), ONE),
    )
