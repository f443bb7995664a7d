"""An organisation's application: its answers, its key contact and the legal documents."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.curtailment.onboarding.questionnaires import (
    OWNER,
    READERS,
    edits,
    filled,
)
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit
from gatebook.adapters.vault.contacts import EMAIL, PHONE
from gatebook.adapters.vault.details import Details
from gatebook.domain.curtailment.onboarding.applications import (
    AnswerCompanyQuestions,
    SetKeyContact,
)
from gatebook.domain.curtailment.onboarding.commercial import COMMERCIAL
from gatebook.domain.curtailment.onboarding.documents import LegalDocument
from gatebook.domain.curtailment.onboarding.questions import BAD_ANSWER
from gatebook.domain.messages import OUTSIDERS, Role
from gatebook.domain.names import LABEL
from gatebook.domain.refusals import RefusedError

pages = Pages()

KIND = "curtailment_key_contact"
CONTACT = {
    "first_name": ("First name", LABEL),
    "last_name": ("Last name", LABEL),
    "email": ("E-mail", EMAIL),
    "phone": ("Telephone", PHONE),
}
_CORRESPONDENTS = (Role.OPERATOR, *OUTSIDERS)


@pages.page("/curtailment/applications", "Admission", READERS, menu="Curtailment")
def applications(visit: Visit) -> Response[Any]:
    if visit.user.role is Role.PARTICIPANT:
        return _application(visit, visit.user.organisation)
    return visit.show(
        "curtailment/applications.html",
        applications=listing(
            visit,
            "curtailment_applications",
            "organisation legal_name standing reason",
            filters="standing",
            search=True,
            links={
                "organisation": lambda row: visit.url(
                    f"/curtailment/applications/{row['organisation']}"
                )
            },
        ),
        acceptances=listing(
            visit,
            "curtailment_acceptances",
            "organisation document version user at in_force",
            newest_first=True,
            name="accepted",
        ),
    )


@pages.page("/curtailment/applications/{organisation:str}", "Application", READERS)
def application(visit: Visit) -> Response[Any]:
    row = visit.row("curtailment_applications", organisation=visit.path["organisation"])
    return _application(visit, row["organisation"])


def _application(visit: Visit, name: str) -> Response[Any]:
    # The vault has no rule of its own about who may read it. This row is the permission.
    row = next(iter(visit.rows("curtailment_applications", organisation=name)), None)
    may_read = bool(row) and visit.user.role in _CORRESPONDENTS and not visit.moment
    details = visit.backend.details.of(name, KIND) if may_read else None
    in_force = {r["document"]: r for r in visit.rows("curtailment_documents", in_force="true")}
    accepted = visit.rows("curtailment_acceptances", organisation=name, in_force="true")
    return visit.show(
        "curtailment/application.html",
        title=f"Application of {name}",
        application=row,
        form=filled(COMMERCIAL, visit.rows("curtailment_company_answers", organisation=name)),
        contact_fields={field: label for field, (label, _) in CONTACT.items()},
        contact=details.fields if details else {},
        may_read_contact=may_read,
        is_as_logged=row and details and details.digest == row["key_contact_digest"],
        documents={each.value: in_force.get(each) for each in LegalDocument},
        accepted={each["document"]: each for each in accepted},
    )


@pages.action("/curtailment/application/save", OWNER)
def save_answers(visit: Visit) -> Done:
    visit.send_command(AnswerCompanyQuestions(edits(visit, COMMERCIAL)))
    return Done("The answers are saved.")


@pages.action("/curtailment/application/contact", OWNER)
def save_contact(visit: Visit) -> Done:
    fields = {}
    for name, (label, shape) in CONTACT.items():
        try:
            fields[name] = shape.parse(visit.field(name))
        except RefusedError:
            raise BAD_ANSWER(question=label, problem=f"must be {shape.description}") from None
    visit.backend.set_details(visit.user, KIND, Details.salted(fields), SetKeyContact)
    visit.read_afresh()
    return Done("The key contact is saved.")
