"""What must hold of an auction's result and its payment, worked out the slow way."""

from collections import Counter
from datetime import UTC, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import ceil
from zoneinfo import ZoneInfo

from tests.simulation.violations import require, require_same

_BRUSSELS = ZoneInfo("Europe/Brussels")
_TARIFFS = ("P", "L_OP")


@cache
def _hours_of(day):
    midnight = datetime.combine(day, time(), UTC)
    around = ((midnight + timedelta(hours=n)).astimezone(_BRUSSELS) for n in range(-3, 25))
    own = [each for each in around if each.date() == day]
    peak = sum(each.weekday() < 5 and 8 <= each.hour < 20 for each in own)
    return {"BASE": len(own), "P": peak, "L_OP": len(own) - peak}


def hours(tariff, first, last):
    return sum(_hours_of(first + timedelta(n))[tariff] for n in range((last - first).days + 1))


def due_cents(awards, first, last):
    due = Counter()
    for each in awards:
        held = hours(each.tariff, max(first, each.first_day), min(last, each.last_day))
        due[each.organisation] += each.volume_kw // 1000 * each.price_cents * held
    return +due


def _fcr_type(line):
    return [each.product for each in line.parts if each.product.startswith("FCR")]


def _are_apart(one, other, is_r3):
    if is_r3 and one.delivery_type != other.delivery_type:
        return False
    listed = one.number in other.not_with or other.number in one.not_with
    alike = one.tariff == other.tariff == "BASE" and _fcr_type(one) == _fcr_type(other)
    return listed or alike or one.not_with_all or other.not_with_all


def check_awards(terms, retained, awards):
    """`retained` holds lines, by supplier and number."""
    for ((supplier, _), one), ((owner, _), other) in combinations(retained.items(), 2):
        apart = supplier == owner and _are_apart(one, other, terms.segment == "r3")
        require(not apart, "no two offers that exclude each other are retained", one, other)
    offered = {(*key, e.product): (line, e) for key, line in retained.items() for e in line.parts}
    awarded = {(each.organisation, each.offer, each.product): each for each in awards}
    whole = awarded.keys() == offered.keys() and len(awarded) == len(awards)
    require(whole, "each product of a retained offer has one award", awards, retained)
    for key, award in awarded.items():
        line, part = offered[key]
        asymmetric = line.tariff == "BASE" and part.product in ("FCR_UP", "FCR_DOWN")
        least_kw = 1000 if line.divisible or asymmetric else part.volume_kw
        fits = award.volume_kw in range(least_kw, part.volume_kw + 1, 1000)
        same = (award.price_cents, award.tariff) == (part.price_cents, line.tariff)
        days = (award.first_day, award.last_day) == (terms.first_day, terms.last_day)
        require(fits and same and days, "an award is within its offer, at its price", award, line)


def _needed_kw(terms, need, tariff):
    names = (need, need.rpartition("_")[0]) if need.endswith(("UP", "DOWN")) else (need,)
    rows = (e for e in terms.demand if e.product in names and e.tariff in ("BASE", tariff))
    return max((each.volume_kw for each in rows), default=0)


def _counts(terms, reserve, need):
    for each in terms.fcr_weights:
        if each.product == reserve and need.startswith("FCR"):
            return Fraction(each.up_ppm if need == "FCR_UP" else each.down_ppm, 10**6)
    return reserve.startswith(need)


def check_published(terms, awards, ended):
    short, averages = {}, {}
    needs = ("FCR_UP", "FCR_DOWN", "R2_UP", "R2_DOWN", "R3", "R3_STANDARD")
    for need, tariff in product(needs, _TARIFFS):
        held = [(e.product, e.volume_kw) for e in awards if e.tariff in ("BASE", tariff)]
        held.append(("FCR_200", ended.regional_kw))
        met_kw = sum(kw * _counts(terms, reserve, need) for reserve, kw in held)
        needed_kw = _needed_kw(terms, need, tariff)
        if met_kw < needed_kw and hours(tariff, terms.first_day, terms.last_day):
            short[need, tariff] = 1000 * ceil(Fraction(needed_kw - met_kw, 1000))
        if need.startswith("FCR"):
            require(10 * ended.regional_kw <= 7 * needed_kw, "70% at most is bought abroad", ended)
    published = {(each.product, each.tariff): each.volume_kw for each in ended.shortfalls}
    require_same(published, short, "the demand is met, or the shortfall is published")
    for reserve, tariff in product({each.product for each in awards}, _TARIFFS):
        own = [e for e in awards if e.product == reserve and e.tariff in ("BASE", tariff)]
        if total_kw := sum(each.volume_kw for each in own):
            cost = sum(each.volume_kw * each.price_cents for each in own)
            averages[reserve, tariff] = (total_kw, round(Fraction(cost, total_kw)))
    published = {(e.product, e.tariff): (e.volume_kw, e.price_cents) for e in ended.averages}
    require_same(published, averages, "the published averages are those of the awards")
