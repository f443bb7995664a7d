"""A curtailment market on a simulated clock, driven in the words of the rulebook."""

from gatebook.domain.curtailment.onboarding import applications, assets, documents
from gatebook.domain.curtailment.opening import AppointHost
from gatebook.domain.messages import Role
from tests.curtailment_answers import COMPANY, HASH, NETWORK, answers, asset
from tests.local_venue import LocalVenue

HOST = "dno"


class CurtailmentDay(LocalVenue):
    """A resource is named PLACE-KIND. The place is its organisation and user."""

    time_zone = "Europe/London"

    def __init__(self, path, starts="2027-01-11 09:00"):
        super().__init__(path, starts, ["curtailment"])
        self.send(AppointHost(self.party(HOST, Role.NETWORK)))

    @property
    def market(self):
        return self.state.curtailment

    def applicant(self, place):
        """An organisation with all that its application needs."""
        self.send(applications.AnswerCompanyQuestions(answers(COMPANY)), self.party(place))
        self.send(applications.SetKeyContact(HASH), place)
        for each in documents.LegalDocument:
            if each not in self.market.onboarding.documents:
                self.send(documents.PublishLegalDocument(each, "1", "https://example.com", HASH))
            self.send(documents.AcceptLegalDocument(each, "1", HASH), place)
        return place

    def admitted(self, place):
        if self.market.onboarding.applicant(place).standing != "approved":
            self.send(applications.SubmitCompany(), self.applicant(place))
            self.send(applications.DecideCompany(place, approve=True))
        return place

    def resource(self, name, mw=10, metering="HH"):
        """Qualifies a resource that can move `mw` either way."""
        place = self.admitted(name.split("-")[0])
        self.send(assets.AnswerAssetQuestions(name, answers(asset(mw, metering))), place)
        self.send(assets.SubmitAssetAnswers(name), place)
        self.send(assets.AmendAssetAnswers(place, name, answers(NETWORK, resource_id=name)), HOST)
        self.send(assets.DecideAssetAnswers(place, name, approve=True), HOST)
        return name
