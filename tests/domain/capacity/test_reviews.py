"""The rulebook's review timetable, from provisional results on Friday 6 October 2017."""

import pytest

from gatebook.domain.capacity.qualification.applications import RejectQualification
from gatebook.domain.capacity.qualification.particulars import UnitApplication
from gatebook.domain.capacity.qualification.reviews import (
    AnswerInReview,
    AskInReview,
    DecideReview,
    DisputeQualification,
    RejectReview,
    RequestReview,
    ReviewOverdue,
    RuleOnQualification,
)
from tests.capacity_year import AUCTION, REGULATOR
from tests.qualifying import open_year, refused, row  # noqa: F401

UNIT = "cork-small"
ABOUT = (AUCTION, UNIT, "In writing")
APPLICATION = UnitApplication(UNIT, (row(UNIT, 5),))


@pytest.fixture
def auction(year):
    year.apply(UNIT, 5)
    year.send(RejectQualification(*ABOUT))
    return year.reach("reviewing")


def end_of(year, day):
    return year.local(f"2017-10-{day + 1} 00:00")


def test_each_step_taken_on_its_last_day_gives_the_rulebooks_dates(year, auction):
    steps = [
        (10, RequestReview, "cork", 17),
        (12, AskInReview, "operator", 16),
        (16, AnswerInReview, "cork", 23),
        (23, DecideReview, "operator", 26),
    ]
    for day, command, sender, next_by in steps:
        year.at(f"2017-10-{day} 23:59")
        year.send(command(*ABOUT), by=sender)
        assert auction.reviews[UNIT].due_at == end_of(year, next_by)
    year.at("2017-10-26 23:59")
    year.send(DisputeQualification(*ABOUT), by="cork")

    assert auction.reviews[UNIT].due_at == year.local("2017-11-17 12:00")


def test_a_review_is_requested_by_the_tenth(year, auction):
    year.at("2017-10-11 00:00")

    with refused("reviews of T-1"):
        year.send(RequestReview(*ABOUT), by="cork")


@pytest.mark.parametrize(("at", "in_time"), [("12 23:59", True), ("13 00:00", False)])
def test_a_request_is_turned_away_by_the_twelfth(year, auction, at, in_time):
    year.send(RequestReview(*ABOUT), by="cork")
    year.at(f"2017-10-{at}")

    assert (year.refusal(RejectReview(*ABOUT)) is None) == in_time


def test_silence_gives_the_operator_no_more_time_than_a_last_day_answer(year, auction):
    year.send(RequestReview(*ABOUT), by="cork")
    year.at("2017-10-12 09:00")
    year.send(AskInReview(*ABOUT))
    year.at("2017-10-18 09:00")

    assert auction.reviews[UNIT].due_at == end_of(year, 23)


def test_a_dispute_comes_only_after_a_review_and_within_three_working_days(year, auction):
    with refused("review of"):
        year.send(DisputeQualification(*ABOUT), by="cork")
    year.send(RequestReview(*ABOUT), by="cork")
    year.send(DecideReview(*ABOUT))
    year.at("2017-10-12 00:00")

    with refused("disputing the review"):
        year.send(DisputeQualification(*ABOUT), by="cork")


def test_the_boards_ruling_reaches_the_final_results(year, auction):
    year.send(RequestReview(*ABOUT), by="cork")
    year.send(DecideReview(*ABOUT))
    assert not auction.results
    year.send(DisputeQualification(*ABOUT), by="cork")
    year.send(RuleOnQualification(*ABOUT, APPLICATION), by=REGULATOR)
    year.reach("qualified")

    assert year.capacity.units[UNIT].qualifications[2018].net_existing_kw == 5_000


def test_a_review_that_is_left_falls_overdue_and_lapses_at_submission(year, auction):
    year.send(RequestReview(*ABOUT), by="cork")
    year.reach("submitted")

    assert [entry.at for entry in year.entries(ReviewOverdue)] == [end_of(year, 17)]
    assert auction.reviews[UNIT].stage == "lapsed"
