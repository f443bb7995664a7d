"""Four firms join, and now and then lose or change their leave to trade."""

from gatebook.domain.curtailment.host import AppointHost
from gatebook.domain.curtailment.onboarding import applications, assets, documents
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind, Technology
from gatebook.domain.shared import organisations, units
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR
from tests.curtailment_answers import COMPANY, HASH, NETWORK, answers, asset

HOST = "dno"
FIRMS = ("kendal", "shap", "tebay", "wigton")
RESOURCES = tuple(f"{firm}-{kind}" for kind in ("wind", "store") for firm in FIRMS)
REASON = "As the seed has it."


def owner(resource):
    return resource.split("-")[0]


def joining(random):
    yield OPERATOR, organisations.RegisterOrganisation(HOST, "Host", OrganisationKind.AUTHORITY)
    yield OPERATOR, AddUser(HOST, HOST, Role.NETWORK)
    yield OPERATOR, AppointHost(HOST)
    yield OPERATOR, units.DefineZone("GB")
    for each in documents.LegalDocument:
        yield OPERATOR, documents.PublishLegalDocument(each, "1", "https://example.com", HASH)
    for firm in FIRMS:
        yield OPERATOR, organisations.RegisterOrganisation(firm, firm.title())
        yield OPERATOR, AddUser(firm, firm, Role.PARTICIPANT)
        yield firm, applications.AnswerCompanyQuestions(answers(COMPANY))
        yield firm, applications.SetKeyContact(HASH)
        for each in documents.LegalDocument:
            yield firm, documents.AcceptLegalDocument(each, "1", HASH)
        yield firm, applications.SubmitCompany()
        yield OPERATOR, applications.DecideCompany(firm, approve=True)
    for name in RESOURCES:
        firm = owner(name)
        yield firm, assets.AnswerAssetQuestions(name, _described(random))
        yield firm, assets.SubmitAssetAnswers(name)
        yield HOST, assets.AmendAssetAnswers(firm, name, answers(NETWORK, resource_id=name))
        yield HOST, assets.DecideAssetAnswers(firm, name, approve=True)


def _described(random):
    mw, metering = random.randint(3, 8), random.choice(("HH", "MIN"))
    return answers(asset(mw, metering), generation_up_mw=str(random.randint(2, mw)))


def repair(state):
    """The next step that brings back a lost right, if there is one."""
    for firm in FIRMS:
        applicant = state.curtailment.onboarding.applicant(firm)
        if state.core.parties.organisations[firm].suspension:
            return OPERATOR, organisations.ReinstateOrganisation(firm)
        if applicant.standing == "submitted":
            return OPERATOR, applications.DecideCompany(firm, approve=True)
        if applicant.standing != "approved":
            return firm, applications.SubmitCompany()
        for name, each in applicant.assets.items():
            if each.standing == "submitted":
                return HOST, assets.DecideAssetAnswers(firm, name, approve=True)
            if each.standing != "approved":
                return firm, assets.SubmitAssetAnswers(name)
    return None


def upset(random):
    """The market has no use for units, but its venue can hold them."""
    name = random.choice(RESOURCES)
    firm, number = owner(name), str(random.randrange(9))
    return random.choice(
        [
            (OPERATOR, organisations.SuspendOrganisation(firm, REASON)),
            (OPERATOR, applications.DecideCompany(firm, False, REASON)),
            (firm, applications.AnswerCompanyQuestions(answers(vat_number=number))),
            (firm, assets.AnswerAssetQuestions(name, _described(random))),
            (firm, assets.WithdrawResource(name)),
            (HOST, assets.AmendAssetAnswers(firm, name, _described(random))),
            (HOST, assets.DecideAssetAnswers(firm, name, False, REASON)),
            (OPERATOR, units.RegisterUnit(name, firm, "GB", Technology.STORAGE, 10_000)),
            (OPERATOR, units.SuspendUnit(name, REASON)),
            (OPERATOR, units.ReinstateUnit(name)),
        ]
    )
