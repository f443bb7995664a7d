from datetime import date

import pytest

from gatebook.domain.flex.assessments import ActivationAssessed, Assess, ReadingsRecorded
from gatebook.domain.flex.envelopes import SetEnvelope
from gatebook.domain.flex.sites import RegisterSites
from gatebook.domain.flex.state import EnvelopeBlock
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.refusals import RefusedError
from gatebook.engine.founding import OPERATOR
from gatebook.engine.work import inputs_for
from tests.engine.readings.conftest import ONE, START, TWO, flat
from tests.flex_winter import DSO, TSO, meter


def latest(winter, name="FD1"):
    """Baseline and metered Wh for each half hour, then the sites and those unresolved."""
    *_, found = (e.assessment for e in winter.logged(ActivationAssessed) if e.activation == name)
    return [(t.baseline_wh, t.metered_wh) for t in found.totals], found.sites, found.unresolved


def test_a_site_with_a_gap_counts_for_nothing_until_a_later_batch_fills_it(winter):
    winter.at("2027-01-14 06:00")
    given = {ONE: flat(1, at_five={13: 0.25}), TWO: flat(2, at_five={13: None})}
    winter.readings("alpha", START, given)
    winter.at("2027-01-14 08:00")
    assert latest(winter) == ([(1000, 250)] * 2, 2, 1)

    winter.readings("alpha", "2027-01-13 17:00", {TWO: [0.5, 0.5]})
    winter.at("2027-01-14 10:00")

    assert latest(winter) == ([(3000, 750)] * 2, 2, 0)


def test_a_later_batch_corrects_only_the_half_hours_that_it_has(winter):
    winter.at("2027-01-14 06:00")
    winter.readings("alpha", START, {ONE: flat(1)})
    winter.readings("alpha", "2027-01-13 16:30", {ONE: [1, None, 0.1]})
    winter.at("2027-01-14 08:00")

    assert latest(winter)[0] == [(1000, 1000), (1000, 100)]


def test_days_on_which_any_auction_dispatched_a_meter_are_not_in_its_baseline(winter):
    winter.auction(mw="0.01", by=TSO, gate="2027-01-05 13:00")
    winter.bid("alpha", "0.01", 500, "F2")
    winter.clear("F2")
    for day in ("07", "08", "11"):
        winter.dispatch(f"2027-01-{day} 17:00", f"2027-01-{day} 18:00", "F2")
    winter.at("2027-01-14 06:00")
    winter.readings("alpha", START, {ONE: flat(1, at_five={7: 0, 8: 0, 11: 0, 13: 0})})
    winter.at("2027-01-14 08:00")

    assert latest(winter)[0] == [(1000, 0)] * 2


def test_no_meter_is_paid_twice_for_a_half_hour(winter):
    winter.auction(mw="0.01", by=TSO, gate="2027-01-05 13:00")
    winter.bid("alpha", "0.01", 500, "F2")
    winter.clear("F2")
    winter.provider("alpha", meter("10000000003", latitude_ppm=52_000_000))
    winter.dispatch("2027-01-13 16:30", "2027-01-13 17:30", "F2")
    winter.at("2027-01-14 06:00")
    winter.readings("alpha", START, {ONE: flat(1), TWO: flat(2), "10000000003": flat(4)})
    winter.at("2027-01-14 08:00")

    assert latest(winter, "FD1") == ([(3000, 3000)] * 2, 2, 0)
    assert latest(winter, "FD2") == ([(7000, 7000), (4000, 4000)], 3, 0)


def test_an_envelope_measures_net_import_in_its_blocks_and_yields_to_an_earlier_dispatch(winter):
    terms = {"settlement_type": SettlementType.ENVELOPE, "gate": "2027-01-05 13:00"}
    winter.auction(mw="0.01", **terms)
    winter.bid("alpha", "0.01", 500, "F2")
    winter.clear("F2")
    spans = [("16:00", "16:30"), ("17:30", "18:30")]
    blocks = (EnvelopeBlock(*(winter.local(f"2027-01-13 {t}") for t in s), 5, 0) for s in spans)
    winter.send(SetEnvelope("F2", "alpha", date(2027, 1, 13), tuple(blocks)), by=DSO)
    winter.at("2027-01-14 06:00")
    winter.readings("alpha", "2027-01-13 16:00", {ONE: [1, None, 1, 1, -3], TWO: [1] * 5})
    winter.at("2027-01-14 08:00")

    assert latest(winter, "FE1") == ([(0, 2000), (0, 0), (0, 0), (0, 0), (0, -2000)], 2, 0)


def test_a_provider_cannot_alter_the_days_on_which_another_held_the_site(winter):
    winter.send(RegisterSites((meter(ONE),), date(2027, 1, 14), winter.provider("beta")))
    winter.at("2027-01-15 06:00")
    winter.readings("alpha", START, {ONE: flat(1)})

    left_out = winter.readings("beta", START, {ONE: flat(9, days=32)})
    winter.at("2027-01-15 08:00")

    assert left_out == 31 * 48
    assert latest(winter)[0] == [(1000, 1000)] * 2


def test_the_operators_upload_is_logged_for_each_provider_whose_days_it_has(winter):
    winter.send(RegisterSites((meter(ONE),), date(2027, 1, 14), winter.provider("beta")))
    winter.at("2027-01-15 06:00")

    winter.readings(OPERATOR, START, {ONE: flat(1, days=32)})

    logged = [(e.organisation, e.last_day.day, e.readings) for e in winter.logged(ReadingsRecorded)]
    assert logged == [("alpha", 13, 31 * 48), ("beta", 14, 48)]


@pytest.mark.parametrize(
    ("by", "site", "starts", "cause"),
    [
        ("beta", ONE, START, "not sites of yours"),
        ("alpha", "10000000009", START, "not sites of yours"),
        ("alpha", TWO, START, "with consent"),
        ("alpha", ONE, "2027-01-07 00:00", "the venue's time"),
    ],
)
def test_readings_need_the_senders_own_site_its_consent_and_a_time_that_is_past(
    winter, by, site, starts, cause
):
    winter.provider("beta")
    winter.provider("alpha", meter(TWO, consent=False))
    winter.at("2027-01-07 00:10")

    with pytest.raises(RefusedError, match=cause):
        winter.readings(by, starts, {site: [1]})


def test_an_assessments_inputs_stay_the_same_while_it_waits(winter, monkeypatch):
    winter.at("2027-01-13 18:30")
    monkeypatch.setattr(winter.engine, "work", lambda: None)
    winter.at("2027-01-13 19:00")
    (job,) = winter.state.jobs()
    before = inputs_for(winter.state, job)

    winter.provider("alpha", meter("10000000003"), meter(TWO, consent=False))
    winter.readings("alpha", START, {ONE: [1]})
    winter.dispatch("2027-01-15 17:00", "2027-01-15 18:00")

    assert isinstance(job, Assess)
    assert inputs_for(winter.state, job) == before


def test_a_home_that_exports_during_an_event_has_turned_down_to_nothing_and_no_further(winter):
    winter.at("2027-01-14 06:00")
    winter.readings("alpha", START, {ONE: flat(1, at_five={13: -2})})
    winter.at("2027-01-14 08:00")

    assert latest(winter)[0] == [(1000, 0)] * 2
