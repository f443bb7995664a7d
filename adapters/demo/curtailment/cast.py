"""Six made-up firms in Cumbria, each with one plant, and how they join the market."""

from dataclasses import dataclass
from datetime import date, time
from hashlib import sha256

from gatebook.adapters.demo.stage import Stage, must
from gatebook.domain.calendar import local_instant
from gatebook.domain.curtailment.host import AppointHost
from gatebook.domain.curtailment.onboarding import applications, assets, documents
from gatebook.domain.curtailment.onboarding.commercial import COMMERCIAL
from gatebook.domain.curtailment.onboarding.questions import QuestionAnswer
from gatebook.domain.curtailment.resources import Metering
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser

HOST = "dno"
DAY = date(2027, 1, 12)
"""In winter, so that the times that are told in UTC are also local."""


def at(clock: str, day: date = DAY) -> int:
    return local_instant(day, time.fromisoformat(clock), "Europe/London")


@dataclass(frozen=True)
class Plant:
    id: str
    mw: int
    energy_source: str
    conversion: str
    metering: Metering = Metering.HALF_HOUR

    @property
    def owner(self) -> str:
        return self.id.split("-")[0]


WIND = Plant("kendal-wind", 10, "WINDD", "ONWIT")
SOLAR = Plant("shap-solar", 4, "SOLAR", "PHOTO")
TURBINE = Plant("orton-wind", 6, "WINDD", "ONWIT")
BATTERY = Plant("carlisle-battery", 5, "STORE", "BACAS", Metering.MINUTE)
GAS = Plant("wigton-gas", 10, "FOSSG", "ENGCR")
HYDRO = Plant("tebay-hydro", 4, "HYDRO", "HYDPS")
BUYERS, SELLERS = (WIND, SOLAR, TURBINE), (BATTERY, GAS, HYDRO)

_NO_FILE = sha256(b"demo").hexdigest()
"""The demo has no legal texts, and names no people as key contacts."""


async def join(stage: Stage) -> None:
    plants = (*BUYERS, *SELLERS)
    await stage.operator.send(RegisterOrganisation(HOST, "Host DNO", OrganisationKind.AUTHORITY))
    await stage.add_users(AddUser(HOST, HOST, Role.NETWORK))
    await stage.add_participants(*(each.owner for each in plants))
    texts = list(documents.LegalDocument)
    published = [
        documents.PublishLegalDocument(each, "1", f"https://example.com/{each}", _NO_FILE)
        for each in texts
    ]
    await must(stage.operator, [AppointHost(HOST), *published])
    for number, plant in enumerate(plants, 1):
        owner, name = plant.owner, plant.id
        application = [
            applications.AnswerCompanyQuestions(_company(owner, number)),
            applications.SetKeyContact(_NO_FILE),
            *(documents.AcceptLegalDocument(each, "1", _NO_FILE) for each in texts),
            applications.SubmitCompany(),
        ]
        await must(stage.clients[owner], application)
        await stage.operator.send(applications.DecideCompany(owner, approve=True))
        described = assets.AnswerAssetQuestions(name, _asset(plant))
        await must(stage.clients[owner], [described, assets.SubmitAssetAnswers(name)])
        located = assets.AmendAssetAnswers(owner, name, _network(plant))
        approved = assets.DecideAssetAnswers(owner, name, approve=True)
        await must(stage.clients[HOST], [located, approved])
    stage.tell(f"The operator admits {len(plants)} firms, and {HOST} qualifies a plant of each.")


def _answers(**texts: str) -> tuple[QuestionAnswer, ...]:
    return tuple(QuestionAnswer(*each) for each in texts.items())


def _company(owner: str, number: int) -> tuple[QuestionAnswer, ...]:
    return _answers(
        legal_name=f"{owner.title()} Energy Ltd",
        company_number=f"{number:08}",
        address_1=f"{number} Example Road",
        address_2=owner.title(),
        postcode="CA0 0AA",
        website="example.com",
        relationship="OWNER",
        vat_number=f"GB{number:09}",
        flex_assure="N",
        **{name: each.passing[0] for name, each in COMMERCIAL.questions.items() if each.passing},
    )


def _asset(plant: Plant) -> tuple[QuestionAnswer, ...]:
    return _answers(
        connection="ENERGISED",
        postcode="CA0 0AA",
        latitude="54.6",
        longitude="-2.7",
        scale="CANDI",
        metering_point="POIOC",
        energy_source=plant.energy_source,
        conversion=plant.conversion,
        longest_run="04:00",
        metering=plant.metering.value,
        **dict.fromkeys(["zone", "import_mpan", "export_mpan", "msid"], "NA"),
        **dict.fromkeys(["generation", "active_power"], "Y"),
        **dict.fromkeys(["demand", "reactive_power"], "N"),
        **dict.fromkeys(["installed_mw", "generation_down_mw"], str(plant.mw)),
        **dict.fromkeys(["generation_up_mw", "demand_up_mw", "demand_down_mw"], "0"),
        **dict.fromkeys(["shortest_run", "response_time", "recovery_time"], "00:05"),
    )


def _network(plant: Plant) -> tuple[QuestionAnswer, ...]:
    return _answers(
        resource_id=plant.id,
        grid_supply_point="Harker",
        bulk_supply_point="Penrith",
        primary_substation=plant.owner.title(),
        distribution_substation="NA",
        communication="SCADA",
    )
