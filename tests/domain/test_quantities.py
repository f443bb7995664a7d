from datetime import datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gatebook.domain.quantities import FACTOR, MONEY, MW, TIME, divide_half_even, share_pro_rata
from tests.trading_day import refused


@pytest.mark.parametrize(
    ("scale", "text", "count"),
    [
        (MW, "10", 10_000),
        (MW, "0.001", 1),
        (MW, "-2.5", -2_500),
        (MW, "0", 0),
        (MONEY, "1.50", 150),
        (MONEY, "-0.05", -5),
        (MONEY, "0.00", 0),
        (FACTOR, "0.25", 250_000),
    ],
)
def test_a_decimal_is_held_as_an_exact_integer(scale, text, count):
    assert scale.parse(text) == count
    assert scale.text(count) == text


@given(st.integers(-(10**12) + 1, 10**12 - 1))
def test_every_volume_survives_being_written_and_read(volume_kw):
    assert Decimal(MW.text(volume_kw)) * 1000 == volume_kw
    assert MW.parse(MW.text(volume_kw)) == volume_kw


@pytest.mark.parametrize(
    ("scale", "text", "code"),
    [
        (MW, "1.0001", "volume_off_step"),
        (MW, "1.0000000000000000000000000000000000001", "volume_off_step"),
        (MW, "1e-999999999", "volume_off_step"),
        (MONEY, "1.005", "price_off_tick"),
        (MONEY, "NaN", "not_a_number"),
        (MONEY, "sNaN", "not_a_number"),
        (MONEY, "-Infinity", "not_a_number"),
        (MONEY, "ten", "not_a_number"),
        (MONEY, "", "not_a_number"),
        (MW, "1000000000", "out_of_range"),
        (MW, "1e999999999", "out_of_range"),
    ],
)
def test_a_number_that_does_not_fit_is_refused_and_never_rounded(scale, text, code):
    with refused(code):
        scale.parse(text)


def test_a_refusal_quotes_only_the_start_of_a_huge_number():
    with refused("out_of_range") as caught:
        MW.parse("9" * 100_000)

    assert len(caught.refusal.message) < 200


def test_a_time_is_held_as_utc_microseconds():
    instant = TIME.parse(datetime.fromisoformat("2001-09-09T02:46:40.000001+01:00"))

    assert instant == 1_000_000_000_000_001
    assert TIME.text(instant) == "2001-09-09T01:46:40.000001Z"


@pytest.mark.parametrize(
    ("text", "code"),
    [("2027-01-11T13:20", "no_time_zone"), ("9999-12-31T23:59Z", "out_of_range")],
)
def test_a_time_needs_an_offset_and_a_likely_year(text, code):
    with refused(code):
        TIME.parse(datetime.fromisoformat(text))


def test_halves_round_to_the_even_on_both_sides_of_zero():
    for numerator in range(-40, 41):
        for denominator in range(1, 9):
            expected = round(Fraction(numerator, denominator))
            assert divide_half_even(numerator, denominator) == expected


def test_what_is_left_of_a_share_goes_to_the_largest_remainder_and_then_the_earliest():
    assert share_pro_rata(10, [1, 2, 4]) == [1, 3, 6]
    assert share_pro_rata(10, [1, 1, 1]) == [4, 3, 3]


@given(st.integers(0, 10**9), st.lists(st.integers(0, 10**6), min_size=1).filter(any))
def test_shares_add_up_and_each_is_within_one_of_its_due(total, weights):
    shares = share_pro_rata(total, weights)

    assert sum(shares) == total
    for share, weight in zip(shares, weights, strict=True):
        assert abs(share - Fraction(total * weight, sum(weights))) < 1
