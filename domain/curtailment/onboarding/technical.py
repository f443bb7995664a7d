"""The technical questionnaire (appendix B), and the resource that its answers describe."""

from functools import partial

from gatebook.domain.curtailment.onboarding.questions import (
    DAY,
    DURATION,
    POWER,
    YES_OR_NO,
    Answers,
    Kind,
    Question,
    Questionnaire,
    degrees,
    one_of,
    power_kw,
    written,
)
from gatebook.domain.curtailment.resources import Metering, Resource
from gatebook.domain.names import LABEL

LATITUDE, LONGITUDE = degrees(90), degrees(180)

_SITED = ("connection", "ENERGISED", "AWAITING_ENERGISATION", "PLANNED")
_GENERATES = ("generation", "Y")
_MPAN = written(r"\d{13}", "13 digits")
_FLEXIBLE = ("demand_up_mw", "demand_down_mw", "generation_up_mw", "generation_down_mw")

# Appendix B has these two lists under each other's headings.
_CONVERSIONS = (
    "BACAS COMAS ENGCR GASTU GEOPP HYDPS LIQAS OFFWT ONWIT PHOTO STEAT STEGT TIDAL TIDSD WAVED"
)
_SOURCES = (
    "ADVAF BIFAD BIOLG BIOOT BIOSG BIOMA FOBCL FOSCG FOSSG FOSHC FOSSO FOSOS FOSOT FOSSP GEOTH "
    "HYDRO NUCLE SOLAR WASTE WATEH WINDD STORE"
)
_DEMANDS = "AIRSO GRSHP WASHP HYBHP EVCHP EVVTG SITEB SITED"

_or_na = partial(Question, may_not_apply=True)
_awaiting = partial(_or_na, when=("connection", "AWAITING_ENERGISATION"), material=False)
_planned = partial(_or_na, when=("connection", "PLANNED"), material=False)
_speculative = partial(Question, when=("connection", "SPECULATIVE"), material=False)
_site = partial(_or_na, when=_SITED)
_network = partial(_site, for_host=True)


def _conflicts(answers: Answers) -> Answers:
    found = {}
    if "installed_mw" in answers:
        installed_kw = power_kw(answers, "installed_mw")
        above = (each for each in _FLEXIBLE if power_kw(answers, each) > installed_kw)
        found = dict.fromkeys(above, "is above the installed capacity")
        if not installed_kw:
            found["installed_mw"] = "must be above 0"
    if answers.get("generation") == answers.get("demand") == "N":
        found["demand"] = "must be Y if the asset neither generates nor stores"
    if answers.get("shortest_run", "00:00") > answers.get("longest_run", "99:59"):
        found["longest_run"] = "is less than the shortest run"
    return found


TECHNICAL = Questionnaire(
    {
        "Connection": (
            Question(
                "connection",
                "State of the connection",
                one_of("ENERGISED AWAITING_ENERGISATION PLANNED SPECULATIVE"),
            ),
            _awaiting("energised_on", "Firm date for energising", DAY),
            _or_na(
                "connection_reference", "Connection reference", when=("connection", *_SITED[2:])
            ),
            _planned("voltage_kv", "Voltage in kV", one_of("11 33 132")),
            _planned(
                "offer_status",
                "State of the connection offer",
                one_of("NOT_APPLIED APPLIED OFFERED ACCEPTED"),
                optional=True,
            ),
            _planned("target_on", "Target date", DAY),
            _speculative("ready_on", "Date when it could serve", DAY, may_not_apply=True),
            _speculative("recruitment", "Recruitment", one_of("CONTRACTED KNOWN UNKNOWN")),
            _or_na("zone", "Constraint management zone"),
        ),
        "Site": (
            _site("postcode", "Postcode"),
            _site("import_mpan", "Import MPAN", _MPAN),
            _site("export_mpan", "Export MPAN", _MPAN),
            _site("msid", "Metering system id"),
            Question("latitude", "Latitude", LATITUDE, when=_SITED),
            Question("longitude", "Longitude", LONGITUDE, when=_SITED),
        ),
        "Technology": (
            Question("scale", "Domestic, or commercial and industrial", one_of("DOMES CANDI")),
            Question("metering_point", "Metered at connection or asset", one_of("POIOC ASSEL")),
            Question("generation", "Does it generate or store?", YES_OR_NO),
            Question("demand", "Is it demand?", YES_OR_NO),
            Question("energy_source", "Source of energy", one_of(_SOURCES), when=_GENERATES),
            Question("conversion", "How it is converted", one_of(_CONVERSIONS), when=_GENERATES),
            Question("demand_type", "Kind of demand", one_of(_DEMANDS), when=("demand", "Y")),
            Question("active_power", "Can it vary active power?", YES_OR_NO),
            Question("reactive_power", "Can it vary reactive power?", YES_OR_NO, material=False),
        ),
        "Capability": (
            Question("installed_mw", "Installed capacity", POWER),
            Question("demand_up_mw", "Demand that it can add", POWER),
            Question("demand_down_mw", "Demand that it can shed", POWER),
            Question("generation_up_mw", "Generation that it can add", POWER),
            Question("generation_down_mw", "Generation that it can shed", POWER),
            Question("shortest_run", "Shortest run", DURATION),
            Question("longest_run", "Longest run", DURATION),
            Question("response_time", "Time to respond", DURATION),
            Question("recovery_time", "Rest between instructions", DURATION),
            Question("metering", "Readings by minute or half hour", one_of("MIN HH")),
        ),
        "Network": (
            _network("grid_supply_point", "Grid supply point"),
            _network("bulk_supply_point", "Bulk supply point"),
            _network("primary_substation", "Primary substation"),
            _network("distribution_substation", "Distribution substation"),
            Question("resource_id", "Id in the merit order list", Kind(LABEL), for_host=True),
            Question("communication", "Instructed by", one_of("SCADA NON_SCADA NA"), for_host=True),
        ),
    },
    _conflicts,
)


def resource_of(organisation: str, answers: Answers) -> Resource:
    """A battery can swing from full export to full import, so the two parts add up."""
    demand_up, demand_down, generation_up, generation_down = (
        power_kw(answers, each) for each in _FLEXIBLE
    )
    return Resource(
        answers["resource_id"],
        organisation,
        power_kw(answers, "installed_mw"),
        less_export_kw=generation_down + demand_up,
        more_export_kw=generation_up + demand_down,
        metering=Metering(answers["metering"]),
    )
