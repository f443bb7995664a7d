from contextlib import closing
from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from gatebook.adapters.statements import write_statement
from gatebook.domain.flex.billing import GenerateInvoices
from gatebook.domain.flex.dispatches import ForecastSnsp, WithdrawDispatch
from gatebook.domain.refusals import RefusedError
from gatebook.replay.explain.subjects import explain
from tests.flex_autumn import PROVIDER, RIVAL, UNIT, autumn
from tests.flex_winter import DSO, TSO, meter
from tests.projections.reading import Reader


@pytest.fixture(scope="module")
def read(tmp_path_factory, new_url):
    venue = autumn(tmp_path_factory.mktemp("autumn"))
    venue.dispatch("2027-11-04 16:00", "2027-11-04 17:00")
    venue.send(WithdrawDispatch("FD3", "The line is back."), by=DSO)
    for starts, snsp_ppm in (("2027-11-05 02:00", 600_000), ("2027-11-05 02:30", 800_000)):
        venue.send(
            ForecastSnsp(venue.local(starts), venue.local("2027-11-05 03:00"), snsp_ppm), TSO
        )
    venue.provider(PROVIDER, meter("10000000001"), meter("10000000002", consent=False))
    venue.readings(PROVIDER, "2027-10-19 03:00", {UNIT: [25_000]})
    for auction in ("F1", "F2"):
        venue.send(GenerateInvoices(auction, date(2027, 10, 1)), by=DSO)
    venue.at("2027-11-02 11:00")
    with venue.log, closing(Reader(venue, new_url())) as reader:
        reader.catch_up()
        yield reader


def user(read, name):
    return read.day.state.core.parties.users[name]


def line_of(read, activation, owner=PROVIDER):
    ((line,),) = read("statement_lines", "line", quality=activation, organisation=owner)
    return line


def test_an_activation_shows_its_status_and_its_performance(read):
    columns = "activation status baseline_kwh metered_kwh delivered_kwh breaches"
    assert read("flex_activations", columns) == [
        ("FD1", "passed", 50_000, 15_000, 35_000, None),
        ("FD2", "failed", 50_000, 45_000, 5_000, None),
        ("FE1", "failed", None, 21_000, None, 1),
        ("FD3", "withdrawn", None, None, None, None),
    ]


def test_the_half_hour_that_breached_an_envelope_is_marked(read):
    rows = read("flex_half_hours", "starts_at metered_kwh breached", activation="FE1")
    assert rows == [("2027-10-22T08:00:00Z", 9_000, False), ("2027-10-22T08:30:00Z", 12_000, True)]


@pytest.mark.parametrize(
    "view", ["flex_activations", "flex_envelope_blocks", "flex_half_hours", "flex_asset_capacity"]
)
def test_only_the_two_sides_see_an_activation(read, view):
    seen = {name: read(view, viewer=user(read, name)) for name in (PROVIDER, DSO, RIVAL, TSO)}
    assert seen[PROVIDER] == seen[DSO] == read(view) != []
    assert seen[RIVAL] == seen[TSO] == []


def test_asset_capacity_counts_consenting_sites_from_the_day_they_are_held(read):
    rows = read("flex_asset_capacity", "import_mw export_mw", auction="F2")
    assert rows == [(60, 10), (Decimal("0.012"), 0)]


def test_a_batch_of_readings_is_shown_to_its_provider_alone(read):
    assert read("flex_reading_batches", "sites", user(read, PROVIDER)) == [(1,), (1,)]
    assert read("flex_reading_batches", "sites", user(read, DSO)) == []


def test_a_later_snsp_forecast_replaces_an_earlier_one(read):
    assert read("flex_snsp", "snsp", user(read, RIVAL)) == [(Decimal("0.6"),), (Decimal("0.8"),)]


def test_dispatch_notices_go_by_mail_and_sms_in_local_time(read):
    notices = read("notices", "subject mailed urgent", user(read, PROVIDER), topic="flex_dispatch")
    assert notices[0] == ("Turn down 35 MW on Wed 20 Oct 2027, 17:00 to 18:00 IST", True, True)
    assert notices[-1][0] == "Dispatch FD3 for Thu 4 Nov 2027, 16:00 to 17:00 GMT is withdrawn"


def test_feedback_follows_each_event_and_again_only_when_readings_change_it(read):
    notices = read("notices", "subject body", topic="flex_feedback", link="/flex/activations/FD1")
    assert [subject for subject, _ in notices] == [
        "Dispatch FD1 of Wed 20 Oct 2027 could not be measured",
        "Dispatch FD1 of Wed 20 Oct 2027 passed",
    ]
    assert "You delivered 35,000 kWh of the 35,000 kWh asked for." in notices[1][1]


def test_a_line_is_explained_as_energy_back_to_its_contract(read):
    steps = explain(read.views, line_of(read, "FD1"), user(read, PROVIDER)).steps
    assert "35 MWh \N{MULTIPLICATION SIGN} 40.00 EUR/MWh = 1400.00 EUR" in steps[0].text
    assert [step.kind for step in steps[1:5]] == ["rule", "outcome", "instruction", "award"]
    assert "The baseline was 50000 kWh and the meters read 15000 kWh" in steps[2].text


def test_a_buyer_can_explain_its_own_line_and_not_the_providers(read):
    steps = explain(read.views, line_of(read, "FE1", DSO), user(read, DSO)).steps
    assert "= -382.50 EUR" in steps[0].text
    assert "Half hours outside the limits: 1." in steps[2].text
    with pytest.raises(RefusedError, match="no S"):
        explain(read.views, line_of(read, "FE1"), user(read, DSO))


def test_an_invoice_sums_energy_by_provider_and_auction(read):
    write_statement(read.views, None, line_of(read, "FD1").split(".")[0], "pdf", file := BytesIO())
    text = " ".join(PdfReader(file).pages[0].extract_text().split())
    assert "Provider Auction Kind Lines MWh" in text
    assert "cenergise F1 utilisation 2 35.000000 1,400.00" in text
