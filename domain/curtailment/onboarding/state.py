"""The legal documents in force, and each organisation's application and assets."""

from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.curtailment.resources import Resource
from gatebook.domain.refusals import Ground

WRONG_STANDING = Ground("wrong_standing", "{what} has the status {standing}, and must be {wanted}.")
ANSWERS_CHANGED = Ground(
    "answers_changed", "{what} is at revision {revision}, not {reviewed}. Review it again."
)


class Standing(StrEnum):
    DRAFT = auto()
    SUBMITTED = auto()
    APPROVED = auto()
    REJECTED = auto()
    WITHDRAWN = auto()


UNSUBMITTED = (Standing.DRAFT, Standing.REJECTED, Standing.WITHDRAWN)
LIVE = (Standing.SUBMITTED, Standing.APPROVED)


class Dossier(Struct):
    """The answers to one questionnaire, and how far they have come."""

    answers: dict[str, str] = {}
    revision: int = 0
    standing: Standing = Standing.DRAFT

    def check_standing(self, what: str, *wanted: Standing) -> None:
        if self.standing not in wanted:
            raise WRONG_STANDING(what=what, standing=self.standing, wanted=" or ".join(wanted))

    def check_decidable(self, what: str, approve: bool, reviewed: int | None) -> None:
        self.check_standing(what, *((Standing.SUBMITTED,) if approve else LIVE))
        if reviewed not in (None, self.revision):
            raise ANSWERS_CHANGED(what=what, revision=self.revision, reviewed=reviewed)


class Applicant(Dossier):
    has_key_contact: bool = False
    accepted: dict[str, str] = {}
    """The version last accepted, by document."""
    assets: dict[str, Dossier] = {}


class Onboarding(Struct):
    documents: dict[str, dict[str, str]] = {}
    """Each document's hashes by version. The last is in force."""
    applicants: dict[str, Applicant] = {}
    ever_qualified: dict[str, Resource] = {}
    """Each resource as it last qualified. Its trades outlive its leave to trade."""
    resource_ids: dict[str, str] = {}
    """The owner of the asset that has each id."""

    def applicant(self, organisation: str) -> Applicant:
        return self.applicants.get(organisation) or Applicant()

    def enrolled(self, organisation: str) -> Applicant:
        return self.applicants.setdefault(organisation, Applicant())

    def version_in_force(self, document: str) -> str:
        return next(reversed(self.documents.get(document, {})), "")
