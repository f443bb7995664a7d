"""Who may trade: the questionnaires' pass criteria, the two approvals, and later edits."""

from contextlib import closing

import pytest
from msgspec import msgpack

from gatebook.domain.curtailment.onboarding.applications import (
    AnswerCompanyQuestions,
    DecideCompany,
    SubmitCompany,
)
from gatebook.domain.curtailment.onboarding.assets import (
    AmendAssetAnswers,
    AnswerAssetQuestions,
    DecideAssetAnswers,
    SubmitAssetAnswers,
    WithdrawResource,
)
from gatebook.domain.curtailment.onboarding.commercial import COMMERCIAL
from gatebook.domain.curtailment.onboarding.documents import (
    AcceptLegalDocument,
    LegalDocument,
    PublishLegalDocument,
)
from gatebook.domain.curtailment.onboarding.state import Onboarding
from gatebook.domain.curtailment.onboarding.technical import TECHNICAL
from gatebook.domain.messages import Role
from gatebook.domain.shared.organisations import ReinstateOrganisation, SuspendOrganisation
from gatebook.domain.shared.users import AddUser
from gatebook.projections.database import sqlite_url
from tests.curtailment_answers import (
    COMPANY,
    HASH,
    MUST_BE_NO,
    MUST_BE_YES,
    NETWORK,
    answers,
    asset,
)
from tests.curtailment_day import HOST, CurtailmentDay
from tests.projections.reading import Reader

TERMS, NEW_HASH = LegalDocument.TERMS_OF_USE, "cd" * 32
NEW_TERMS = PublishLegalDocument(TERMS, "2", "https://example.com/2", NEW_HASH)
STORE = "leeds-store"


@pytest.fixture
def day(tmp_path):
    day = CurtailmentDay(tmp_path)
    with day.log:
        yield day


@pytest.fixture
def read(day, tmp_path):
    with closing(Reader(day, sqlite_url(tmp_path / "read.sqlite"))) as reader:
        yield lambda view, columns, user: reader(view, columns, day.state.core.parties.user(user))


def told(read, user):
    own = read("notices", "organisation subject", user)
    return [subject for to, subject in own if user == "operator" or to == user]


def edit(**texts):
    return AnswerAssetQuestions(STORE, answers(texts))


def amend(name=STORE, **texts):
    return AmendAssetAnswers("leeds", name, answers(texts))


def test_bt2_bt11_each_pass_criterion_of_appendix_a_fails_alone():
    assert not COMMERCIAL.findings(COMPANY | {"credit_check": "NA", "flex_assure": "Y"})
    failing = dict.fromkeys([*MUST_BE_YES, "credit_check"], "N") | dict.fromkeys(MUST_BE_NO, "Y")
    for question, text in failing.items():
        assert list(COMMERCIAL.findings(COMPANY | {question: text})) == [question]
    assert COMMERCIAL.findings({}) == dict.fromkeys(COMPANY, "missing")


def test_bt6_bt15_an_incomplete_application_is_refused_with_all_that_it_lacks(day, read):
    given = answers(COMPANY, vat_number="", liquidation="Y")
    day.send(AnswerCompanyQuestions(given), day.party("leeds"))
    day.send(NEW_TERMS)

    assert day.refusal(SubmitCompany(), "leeds").message == (
        "The application does not pass: vat_number: missing; liquidation: must be N; "
        "key contact: missing; connection_addendum: not published yet; "
        "terms_of_use: version 2 is not accepted; platform_terms: not published yet."
    )
    rows = read("curtailment_company_answers", "question finding", "leeds")
    assert [r for r in rows if r[1]] == [("vat_number", "missing"), ("liquidation", "must be N")]


@pytest.mark.parametrize(
    ("change", "found"),
    [
        ({"connection": "AWAITING_ENERGISATION"}, "energised_on connection_reference"),
        ({"connection": "PLANNED"}, "connection_reference voltage_kv target_on"),
        ({"connection": "SPECULATIVE", "postcode": "", "latitude": ""}, "ready_on recruitment"),
        ({"demand": "Y", "conversion": ""}, "conversion demand_type"),
        ({"generation": "N", "conversion": ""}, "demand"),
        ({"generation_up_mw": "10.001"}, "generation_up_mw"),
        ({"longest_run": "00:04"}, "longest_run"),
    ],
)
def test_appendix_b_asks_what_the_connection_and_the_technology_call_for(change, found):
    given = {question: text for question, text in (asset() | change).items() if text}
    assert list(TECHNICAL.findings(given)) == found.split()


def test_an_answer_that_its_question_does_not_allow_is_refused_by_name(day):
    day.admitted("leeds")
    bad = {"import_mpan": "123", "latitude": "91", "target_on": "2027-02-30", "installed_mw": "-1"}
    bad |= {"response_time": "0:99", "metering": "NA", "resource_id": "R1", "colour": "red"}
    for question, text in bad.items():
        refusal = day.refusal(edit(**{question: text}), "leeds")
        assert refusal.code == "bad_answer"
        assert question in refusal.message


def test_bt7_bt16_only_the_text_in_force_can_be_accepted(day):
    day.send(SubmitCompany(), day.applicant("leeds"))
    day.send(NEW_TERMS)

    assert day.refusal(NEW_TERMS).code == "already_registered"
    for stale in (AcceptLegalDocument(TERMS, "1", HASH), AcceptLegalDocument(TERMS, "2", HASH)):
        assert day.refusal(stale, "leeds").code == "document_not_in_force"
    assert "version 2 is not accepted" in day.refusal(DecideCompany("leeds", True)).message
    day.send(AcceptLegalDocument(TERMS, "2", NEW_HASH), "leeds")
    assert not day.refusal(DecideCompany("leeds", True))


def test_bt21_bt26_the_operator_and_the_host_review_who_accepted_what(day, read):
    day.resource(STORE)
    day.send(NEW_TERMS)

    for user in ("operator", HOST):
        assert read("curtailment_acceptances", "document user sha256 in_force", user) == [
            ("connection_addendum", "leeds", HASH, True),
            ("terms_of_use", "leeds", HASH, False),
            ("platform_terms", "leeds", HASH, True),
        ]
    assert told(read, "leeds")[-1] == "Version 2 of the terms of use is in force"
    assert STORE in day.market.resources


def test_bt8_bt17_a_colleague_can_be_added_and_acts_for_the_organisation(day):
    day.send(AddUser("leeds-desk", "leeds", Role.PARTICIPANT), day.applicant("leeds"))
    day.send(SubmitCompany(), "leeds-desk")
    assert day.market.onboarding.applicant("leeds").standing == "submitted"


def test_bt20_the_operator_decides_on_the_answers_that_it_reviewed(day):
    day.send(SubmitCompany(), day.applicant("leeds"))
    day.send(AnswerCompanyQuestions(answers(website="example.org")), "leeds")

    assert day.refusal(DecideCompany("leeds", True, revision=1)).code == "answers_changed"
    assert day.refusal(DecideCompany("leeds", False)).code == "rejection_unexplained"
    assert day.refusal(DecideCompany("leeds", True), HOST).code == "not_permitted"
    assert day.refusal(edit(), "leeds").code == "wrong_standing"
    day.send(DecideCompany("leeds", True, revision=2))
    assert not day.refusal(edit(), "leeds")


def test_bt4_bt13_an_asset_trades_once_the_host_has_completed_and_approved_it(day):
    mixed = asset(10, "MIN") | {"demand_up_mw": "4", "demand_down_mw": "0.5"}
    approval = DecideAssetAnswers("leeds", STORE, True)
    day.send(edit(**mixed), day.admitted("leeds"))
    assert day.refusal(approval, HOST).code == "wrong_standing"
    day.send(SubmitAssetAnswers(STORE), "leeds")
    assert "resource_id: missing" in day.refusal(approval, HOST).message
    day.send(amend(**NETWORK, resource_id="R1"), HOST)
    assert day.refusal(approval, day.party("grid", Role.NETWORK)).code == "not_the_host"
    assert not day.market.resources

    day.send(approval, HOST)

    resource = day.market.resources["R1"]
    assert (resource.less_export_kw, resource.more_export_kw) == (14_000, 10_500)
    assert (resource.installed_kw, resource.metering) == (10_000, "MIN")
    assert msgpack.decode(msgpack.encode(day.market.onboarding), type=Onboarding) == (
        day.market.onboarding
    )


def test_bt5_bt14_only_a_material_edit_of_an_asset_needs_a_new_approval(day):
    day.resource(STORE)
    day.send(edit(reactive_power="Y", installed_mw="10.0"), "leeds")
    assert day.refusal(edit(reactive_power=""), "leeds").code == "questionnaire_not_passed"
    assert STORE in day.market.resources

    day.send(edit(installed_mw="12"), "leeds")
    assert not day.market.resources
    day.send(SubmitAssetAnswers(STORE), "leeds")
    day.send(DecideAssetAnswers("leeds", STORE, True), HOST)
    assert day.market.resources[STORE].installed_kw == 12_000


def test_bt24_the_hosts_correction_keeps_the_approval_and_the_owner_is_told(day, read):
    day.resource(STORE)
    day.send(amend(generation_up_mw="6"), HOST)

    assert day.market.resources[STORE].more_export_kw == 6_000
    assert read("curtailment_assets", "may_trade more_export_mw", "leeds") == [(True, 6)]
    assert told(read, "leeds")[-1] == "The host corrected asset leeds-store"
    assert day.refusal(amend(installed_mw="5"), HOST).code == "questionnaire_not_passed"


def test_a_resource_id_names_one_asset_for_ever(day):
    day.send(WithdrawResource(day.resource(STORE)), "leeds")
    day.send(AnswerAssetQuestions("other", ()), "leeds")

    assert not day.market.resources
    assert "stays leeds-store" in day.refusal(amend(resource_id="R2"), HOST).message
    assert "an asset of leeds" in day.refusal(amend("other", resource_id=STORE), HOST).message


def test_resources_trade_only_while_their_owner_is_admitted_and_not_suspended(day):
    day.resource(STORE)
    for command, by, trades in (
        (AnswerCompanyQuestions(answers(postcode="M2 2BB")), "leeds", True),
        (AnswerCompanyQuestions(answers(legal_name="Renamed Ltd")), "leeds", False),
        (SubmitCompany(), "leeds", False),
        (DecideCompany("leeds", True), "operator", True),
        (SuspendOrganisation("leeds", "Unpaid"), "operator", False),
        (ReinstateOrganisation("leeds"), "operator", True),
        (DecideCompany("leeds", False, "Insolvent"), "operator", False),
    ):
        day.send(command, by)
        assert (STORE in day.market.resources) is trades, command


def test_bt9_bt18_bt19_bt22_bt23_each_party_hears_of_each_step(day, read):
    day.resource(STORE)
    day.send(DecideAssetAnswers("leeds", STORE, False, "Outside the zone"), HOST)

    assert told(read, "leeds") == [
        "Your application to trade curtailment is submitted",
        "Your application to trade curtailment is approved",
        *(f"Asset leeds-store is {each}" for each in ("submitted", "approved", "rejected")),
    ]
    assert told(read, HOST) == [
        "The application of leeds is submitted",
        "The application of leeds is approved",
        "Asset leeds-store of leeds is submitted",
    ]
    assert ("operator", "The application of leeds is submitted") in read(
        "notices", "role subject", "operator"
    )


def test_neither_a_rival_nor_another_network_operator_sees_an_applicants_business(day, read):
    day.resource(STORE)
    strangers = (day.party("york"), day.party("grid", Role.NETWORK))
    for view in ("applications", "company_answers", "acceptances", "assets", "asset_answers"):
        assert read(f"curtailment_{view}", "organisation", HOST)
        assert not any(read(f"curtailment_{view}", "organisation", each) for each in strangers)
