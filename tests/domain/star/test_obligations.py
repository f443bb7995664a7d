from itertools import permutations, product
from random import Random

import pytest
from msgspec.structs import replace

from gatebook.domain.names import PROSE
from gatebook.domain.star.obligations import breaches
from gatebook.domain.star.products import DeliveryType
from gatebook.domain.star.rules import StarRules
from tests.star_week import line

CIPU = {"delivery_type": DeliveryType.CIPU}
TABLE_2 = [
    *[(0, 0, 10, "3"), (0, 0, 20, "2"), (0, 0, 28, "1.8")],
    *[(10, "5.1", 0, 0), (10, "4.5", 10, "2.5"), (10, "3.2", 20, "2"), (10, "2.7", 28, "1.9")],
    *[(20, "4.2", 0, 0), (20, "3.5", 10, "2"), (20, "3.4", 20, "1.8"), (20, "3.2", 28, "1.7")],
    *[(30, "3.8", 0, 0), (30, "3.4", 10, "1.8"), (30, "3.2", 20, "1.7"), (30, "3.1", 28, "1.6")],
    *[(40, "3.7", 0, 0), (40, "3.5", 10, "1.8"), (40, "3.2", 20, "1.7")],
]
TABLE_3 = [*TABLE_2[:6], (10, "2.4", 28, "1.5"), *TABLE_2[7:]]


def offer(tariff="BASE", **given):
    return line(tariff, **{k: v for k, v in given.items() if k.islower() or v[0]})


def r3(standard_mw, standard_price=1, flex_mw=0, flex_price=1, **rest):
    return offer(R3_STANDARD=(standard_mw, standard_price), R3_FLEX=(flex_mw, flex_price), **rest)


def fcr(kind, mw, r2_mw=0, price=1, **rest):
    return offer(**{kind: (mw, price)}, R2_UP=(r2_mw, price), R2_DOWN=(r2_mw, price), **rest)


def numbered(offers):
    return [replace(each, number=number) for number, each in enumerate(offers, 1)]


def check(offers, cipu_start_mw=25):
    return breaches(numbered(offers), StarRules(), 1000 * cipu_start_mw)


def verdicts(offers):
    return [(each.obligation, each.at_fault, each.rejected) for each in check(offers)]


def test_the_example_of_18_mw_of_fcr_and_48_of_r2_passes_until_20_and_43_are_added():
    offers = [fcr("FCR_100", *mw) for mw in product((0, 6, 12, 18), (0, 24, 48)) if any(mw)]

    assert check(offers) == []
    assert {each.at_fault for each in check([*offers, fcr("FCR_100", 20, 43)])} == {(12,)}


def test_the_example_with_two_fcr_types_passes_though_it_has_no_r2_alone():
    volumes = {"FCR_100": (6, 12, 15), "FCR_200": (14, 28, 30)}
    offers = [fcr(kind, mw, r2) for kind in volumes for mw in volumes[kind] for r2 in (0, 24, 35)]

    assert check(offers) == []


def test_the_r3_example_passes_at_one_price_and_at_those_of_table_2():
    assert check([r3(row[0], 1, row[2], 1) for row in TABLE_2]) == []
    assert check([r3(*row) for row in TABLE_2]) == []


def test_in_table_3_offer_7_falls_and_takes_the_rest_with_it():
    offers = [r3(*row) for row in TABLE_3]

    cost, gap = check(offers)

    assert (cost.obligation, cost.at_fault, cost.rejected) == (4, (6, 7), (7,))
    assert "66.00 an hour against 72.00" in cost.message
    assert (gap.obligation, gap.at_fault) == (2, (3, 11))
    assert gap.rejected == (*range(1, 7), *range(8, 19))
    assert check([*offers[:6], gap.remedy, *offers[7:]]) == []


def test_r3_rejects_the_larger_cheaper_offer_and_fcr_the_smaller_dearer():
    assert verdicts([r3(5, 9), r3(10, 4)]) == [(4, (1, 2), (2,))]
    assert verdicts([fcr("FCR_200", 5, price=9), fcr("FCR_200", 10)]) == [(4, (1, 2), (1,))]


def test_a_divisible_offer_is_costed_at_one_mw():
    assert verdicts([r3(5, 3), r3(10, 3, divisible=True)]) == [(4, (1, 2), (2,))]


def test_a_gap_rejects_its_own_family_in_every_tariff_period_and_no_other():
    weekly = [fcr("FCR_100", 7), fcr("FCR_100", 3, tariff="P"), fcr("FCR_200", 7)]
    monthly = [r3(11), r3(3, tariff="P"), r3(25, **CIPU)]

    assert verdicts(weekly) == verdicts(monthly) == [(1, (1,), (1, 2))]


def test_the_smallest_cipu_offer_is_bounded_by_the_contract():
    assert verdicts([r3(26, **CIPU)]) == [(1, (1,), (1,))]


def test_r2_that_differs_up_and_down_neither_makes_a_gap_nor_closes_one():
    uneven = offer(R2_UP=(24, 1), R2_DOWN=(20, 1))

    assert check([offer(R2_UP=(90, 1))]) == []
    assert verdicts([uneven, fcr("FCR_200", 0, 48)]) == [(1, (2,), (1, 2))]


def test_peak_and_off_peak_offers_need_a_base_offer_of_the_smaller_of_their_largest():
    both = [r3(30, tariff="P"), r3(8, tariff="L_OP")]

    assert verdicts([*both, r3(7)]) == [(3, (1, 2), (1, 2, 3))]
    assert check([*both, r3(8)]) == check(both[:1]) == []


def test_a_remedy_is_priced_to_pass_the_cost_check():
    offers = [r3(10, 8), r3(30, 3)]

    assert check([*offers, check(offers)[0].remedy]) == []


def test_a_thousand_gaps_give_a_short_list_that_rejects_them_all():
    found = check([r3(10 * n, 1, 10 * n + 1) for n in range(2, 999)])

    assert len(found) == 20
    assert all(len(each.rejected) == 997 and PROSE.parse(each.message) for each in found)


def drawn(random, is_r3, prices):
    def one():
        rest = {"tariff": random.choice(["BASE"] * 6 + ["P", "L_OP"])}
        rest["divisible"] = len(prices) > 1 and random.random() < 0.15
        price = random.choice(prices)
        if is_r3:
            mw = random.choice([(5, 0), (10, 0), (20, 0), (30, 0), (0, 10), (10, 10), (20, 10)])
            return r3(mw[0], price, mw[1], price, **rest, **random.choice([{}, {}, CIPU]))
        kind = random.choice(["FCR_100", "FCR_100", "FCR_200", "FCR_UP"])
        mw = random.choice([(3, 0), (6, 0), (12, 0), (6, 24), (12, 24), (0, 24), (0, 48), (6, 48)])
        return (
            fcr(kind, mw[0] or 6, price=price, **rest)
            if kind == "FCR_UP"
            else (fcr(kind, *mw, price=price, **rest))
        )

    return numbered([one() for _ in range(random.randint(1, 9))])


def naively_rejected(offers, is_r3):
    """Pair by pair, in MW. R2 is the same up and down here, so R2_UP stands for it."""
    steps = {
        "FCR_200": 14,
        "FCR_100": 6,
        "FCR_UP": 6,
        "R2_UP": 24,
        "R3_STANDARD": 10,
        "R3_FLEX": 10,
    }
    mw = {
        o.number: dict.fromkeys(steps, 0) | {p.product: p.volume_kw // 1000 for p in o.parts}
        for o in offers
    }
    base = [o for o in offers if o.tariff == "BASE"]

    def is_below(a, b, name):
        differing = [each for each in steps if mw[a.number][each] != mw[b.number][each]]
        alike = a.delivery_type == b.delivery_type and differing == [name]
        return alike and mw[a.number][name] < mw[b.number][name]

    def with_gaps(among):
        for b, name in product(among, steps):
            lower = [mw[a.number][name] for a in among if is_below(a, b, name)]
            start = 25 if b.delivery_type == "CIPU" else steps[name]
            if mw[b.number][name] > (max(lower) + steps[name] if lower else start):
                yield b.family

    def cost(o):
        if o.family == "FCR_UP":
            lower = [mw[a.number]["FCR_UP"] + 1 for a in base if is_below(a, o, "FCR_UP")]
            least = max((each for each in lower if each > 1), default=mw[o.number]["FCR_UP"])
            return o.parts[0].price_cents * least
        return sum(p.price_cents * (1 if o.divisible else p.volume_kw // 1000) for p in o.parts)

    families = set(with_gaps(base))
    for name, kind in product(steps, DeliveryType):
        own = [o for o in offers if o.delivery_type == kind]
        tops = [
            max(((mw[o.number][name], -o.number) for o in own if o.tariff == t), default=(0, 0))
            for t in ("BASE", "P", "L_OP")
        ]
        if tops[0][0] < min(tops[1][0], tops[2][0]):
            families |= {offers[-negated - 1].family for _, negated in tops[1:]}
    fallen = {
        (b if is_r3 else a).number
        for a, b in permutations(base, 2)
        if any(is_below(a, b, name) for name in steps) and cost(a) > cost(b)
    }
    families |= set(with_gaps([o for o in base if o.number not in fallen]))
    return fallen | {o.number for o in offers if o.family in families}


@pytest.mark.parametrize("is_r3", [True, False])
def test_the_rejections_are_those_of_a_naive_model(is_r3):
    seen = set()
    for seed in range(300):
        offers = drawn(Random(seed), is_r3, [2, 3, 7])
        found = check(offers)

        assert {n for each in found for n in each.rejected} == naively_rejected(offers, is_r3), seed
        seen |= {each.obligation for each in found}
    assert seen == {1, 2, 3, 4}


@pytest.mark.parametrize("is_r3", [True, False])
def test_adding_the_remedies_makes_a_set_pass(is_r3):
    for seed in range(60):
        offers = drawn(Random(seed), is_r3, [3])
        for _ in range(6):
            offers += dict.fromkeys(each.remedy for each in check(offers))

        assert check(offers) == [], seed
