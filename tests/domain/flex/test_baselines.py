from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from gatebook.domain.calendar import Span
from gatebook.domain.flex.baselines import Resolution, baselines, span_needed
from gatebook.domain.flex.history import MISSING, History
from gatebook.domain.flex.peak_days import rank_peak_days
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.terms import SettlementType as Method
from gatebook.domain.quantities import HALF_HOUR, TIME
from gatebook.domain.refusals import RefusedError
from tests.naive_baselines import DUBLIN, HALF, naive_baseline

RULES = FlexRules()
ADJUSTED = Method.MID_8_IN_10_ADJUSTED


def event(start, count):
    moment = datetime.fromisoformat(start)
    starts_at = TIME.parse(moment if moment.tzinfo else moment.replace(tzinfo=DUBLIN))
    return Span(starts_at, starts_at + count * HALF_HOUR)


def flat(span, method, meters, wh):
    needed = span_needed(span, method, RULES)
    shape = meters, (needed.ends_at - needed.starts_at) // HALF_HOUR
    return History(np.full(shape, wh, np.int32), needed.starts_at)


def column(history, start):
    return (event(start, 1).starts_at - history.starts_at) // HALF_HOUR


@pytest.mark.parametrize("method", [ADJUSTED, Method.MID_8_IN_10])
@pytest.mark.parametrize(
    ("start", "count"),
    [
        ("2023-02-08T17:00", 4),
        ("2023-03-17T17:00", 2),
        ("2023-03-28T01:00", 3),
        ("2023-03-26T00:30", 4),
        ("2023-04-01T04:00", 2),
        ("2023-10-29T00:30", 6),
        ("2023-11-04T01:00", 2),
        ("2023-11-01T23:00", 4),
    ],
)
def test_seeded_meters_match_the_naive_model(start, count, method):
    random, span = np.random.default_rng(count), event(start, count)
    history = flat(span, method, 12, 0)._replace(units_per_wh=2)
    # Few distinct values make ties, and later meters have more gaps.
    history.net[:] = random.choice([0, 1, 333, 2001], history.net.shape)
    history.net[random.random(history.net.shape) < np.arange(12)[:, None] ** 2 / 900] = MISSING
    day = date.fromisoformat(start[:10])
    excluded = {day - timedelta(back): random.random(12) < 0.3 for back in range(1, 15)}
    first = TIME.datetime(history.starts_at).astimezone(UTC)
    moments = [first + n * HALF for n in range(history.net.shape[1])]

    result = baselines(history, span, method, RULES, excluded)

    assert result.resolved.any()
    for meter, row in enumerate(history.net.tolist()):
        watts = {at: each for at, each in zip(moments, row, strict=True) if each != MISSING}
        own = [each for each, mask in excluded.items() if mask[meter]]
        naive = naive_baseline(watts, TIME.datetime(span.starts_at), count, own, method is ADJUSTED)
        assert result.resolved[meter] == (naive is not None)
        if naive:
            assert result.days_averaged(meter) == naive["days"]
            for name in ("baseline", "adjustment", "metered"):
                assert getattr(result, f"{name}_wh")[meter].sum() == round(naive[name] / 2)


def test_of_equal_days_the_oldest_and_the_newest_are_dropped():
    span = event("2023-01-23T17:00", 2)

    result = baselines(flat(span, ADJUSTED, 1, 100), span, ADJUSTED, RULES)

    assert result.days_dropped(0) == [date(2023, 1, 9), date(2023, 1, 20)]


def test_an_unresolved_meter_says_why_and_counts_for_nothing():
    span = event("2023-01-23T17:00", 2)
    history = flat(span, ADJUSTED, 4, 100)
    history.net[1, -1] = history.net[2, column(history, "2023-01-23T13:00")] = MISSING
    history.net[3, : column(history, "2023-01-10T00:00")] = MISSING

    result = baselines(history, span, ADJUSTED, RULES)

    assert result.resolution.tolist() == list(Resolution)
    assert result.baseline_wh.sum(axis=1).tolist() == [200, 0, 0, 0]
    assert result.metered_wh.sum(axis=1).tolist() == [200, 0, 0, 0]


@pytest.mark.parametrize(("method", "metered"), [(ADJUSTED, 0), (Method.ZERO, -300)])
def test_export_counts_against_zero_but_not_against_a_rolling_baseline(method, metered):
    span = event("2023-06-21T12:00", 1)

    result = baselines(flat(span, method, 1, -300), span, method, RULES)

    assert (result.baseline_wh.tolist(), result.metered_wh.tolist()) == ([[0]], [[metered]])


def test_peak_days_are_the_groups_and_a_gap_takes_the_next_highest():
    span = event("2023-11-15T17:00", 1)
    history = flat(span, Method.PEAK_DAYS, 20, 100)
    for day in range(1, 12):
        history.net[:, column(history, f"2023-01-{day:02}T17:00")] = 1000 + 10 * day
    history.net[0, column(history, "2023-07-01T17:00")] = 5000
    history.net[1, column(history, "2023-01-11T17:00")] = MISSING
    history.net[1:, column(history, "2023-07-02T17:00")] = MISSING
    history.net[0, column(history, "2023-07-02T17:00")] = 9000
    chunks = [History(rows, history.starts_at) for rows in (history.net[:2], history.net[2:])]

    ranked = rank_peak_days([(chunk, {}) for chunk in chunks], span, RULES)
    result = baselines(chunks[0], span, Method.PEAK_DAYS, RULES, peak_days=ranked)

    assert ranked[:10] == tuple(date(2023, 1, day) for day in range(11, 1, -1))
    assert result.baseline_wh.tolist() == [[1065], [1055]]


@pytest.mark.parametrize("method", [ADJUSTED, Method.PEAK_DAYS])
def test_a_meter_with_no_history_has_too_few_days(method):
    span = event("2023-11-15T17:00", 1)
    history = History(np.ones((1, 9), np.int32), span.starts_at - 8 * HALF_HOUR)

    assert baselines(history, span, method, RULES).resolution[0] == Resolution.TOO_FEW_DAYS


def test_a_window_off_the_half_hour_is_refused():
    span = event("2023-11-15T17:10", 1)

    with pytest.raises(RefusedError, match="on the half hour"):
        baselines(flat(span, Method.ZERO, 1, 0), span, Method.ZERO, RULES)
