import pytest

from gatebook.domain.refusals import RefusedError
from gatebook.domain.star.offers import check_line, check_references, exclude_each_other, least_kw
from gatebook.domain.star.products import DeliveryType, Segment
from tests.star_week import line

FLEX, CIPU = {"R3_FLEX": (5, 1)}, {"delivery_type": DeliveryType.CIPU}


@pytest.mark.parametrize(
    ("one", "other", "apart"),
    [
        (line(**FLEX), line(R3_STANDARD=(5, 1)), True),
        (line(**FLEX), line(**FLEX, **CIPU), False),
        (line(**FLEX), line("P", **FLEX), False),
        (line("P", **FLEX), line("P", **FLEX), False),
        (line("P", **FLEX, not_with=(2,)), line("L_OP", **FLEX, number=2), True),
        (line("P", **FLEX, not_with_all=True), line(**FLEX), True),
        (line("P", **FLEX, not_with_all=True), line(**FLEX, **CIPU), False),
        (line(FCR_100=(5, 1)), line(FCR_100=(6, 1), R2_UP=(5, 1), **CIPU), True),
        (line(FCR_100=(5, 1)), line(FCR_200=(5, 1)), False),
        (line(R2_UP=(5, 1)), line(R2_DOWN=(5, 1)), True),
        (line(FCR_100=(5, 1), not_with_all=True), line("P", R2_UP=(5, 1), **CIPU), True),
    ],
)
def test_exclusions_are_mirrored_and_hold_their_mandatory_entries(one, other, apart):
    assert exclude_each_other(one, other) is exclude_each_other(other, one) is apart


def test_an_asymmetric_base_offer_divides_down_to_the_next_smaller_and_the_smallest_not_at_all():
    offers = [line(FCR_UP=(mw, 3), divisible=True) for mw in (5, 10, 11, 15)]
    others = [line(FCR_DOWN=(8, 3)), line("P", FCR_UP=(8, 3))]

    least = [least_kw(each, offers + others) for each in offers]

    assert least == [(5000,), (6000,), (11_000,), (12_000,)]


def test_any_other_offer_divides_down_to_one_mw_of_each_product_if_it_says_so():
    parts = {"R3_STANDARD": (7, 1), **FLEX}

    assert least_kw(line(**parts, divisible=True), []) == (1000, 1000)
    assert least_kw(line(**parts), []) == (7000, 5000)


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (line(), "no volume"),
        (line(**FLEX), "not bought in this auction"),
        (line(FCR_200=("1.5", 1)), "whole MW"),
        (line(FCR_200=(1, 11)), "cap of 10.00"),
        (line(FCR_200=(1, 1), FCR_100=(1, 1)), "one FCR type"),
        (line(FCR_UP=(1, 1), R2_UP=(1, 1)), "asymmetric"),
    ],
)
def test_a_bad_line_is_refused_with_its_cause(offer, cause):
    with pytest.raises(RefusedError, match=cause):
        check_line(offer, Segment.FCR_R2, 10_00)


@pytest.mark.parametrize(("named", "cause"), [(1, "no other"), (3, "no other"), (2, "delivery")])
def test_an_offer_can_exclude_only_another_offer_of_its_delivery_type(named, cause):
    with pytest.raises(RefusedError, match=cause):
        check_references(
            [line(**FLEX, number=1, not_with=(named,)), line(**FLEX, number=2, **CIPU)]
        )
