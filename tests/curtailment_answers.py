"""Answers that pass appendices A and B."""

from gatebook.domain.curtailment.onboarding.questions import QuestionAnswer

HASH = "ab" * 32
MUST_BE_YES = ["ena_agreement", "declaration", "employers_cover", "public_cover", "shows_policies"]
MUST_BE_NO = ["receivership", "administration", "liquidation", "unpaid_debts", "winding_up"]
MUST_BE_NO += ["bankruptcy", "exclusion", "sanctions", "litigation"]
COMPANY = {
    "legal_name": "Example Energy Ltd",
    "company_number": "00000001",
    "address_1": "1 Example Road",
    "address_2": "Manchester",
    "postcode": "M1 1AA",
    "website": "example.com",
    "relationship": "OWNER",
    "vat_number": "GB000000001",
    "flex_assure": "N",
    "credit_check": "Y",
    **dict.fromkeys(MUST_BE_YES, "Y"),
    **dict.fromkeys(MUST_BE_NO, "N"),
}
NETWORK = {
    "grid_supply_point": "Harker",
    "bulk_supply_point": "Carlisle",
    "primary_substation": "Wigton",
    "distribution_substation": "NA",
    "communication": "SCADA",
}


def asset(mw=10, metering="HH"):
    return {
        "connection": "ENERGISED",
        **dict.fromkeys(["zone", "import_mpan", "export_mpan", "msid"], "NA"),
        "postcode": "CA7 9AA",
        "latitude": "54.82",
        "longitude": "-3.16",
        "scale": "CANDI",
        "metering_point": "POIOC",
        "generation": "Y",
        "energy_source": "STORE",
        "conversion": "BACAS",
        "active_power": "Y",
        **dict.fromkeys(["demand", "reactive_power"], "N"),
        **dict.fromkeys(["installed_mw", "generation_up_mw", "generation_down_mw"], str(mw)),
        **dict.fromkeys(["demand_up_mw", "demand_down_mw"], "0"),
        **dict.fromkeys(["shortest_run", "response_time", "recovery_time"], "00:05"),
        "longest_run": "24:00",
        "metering": metering,
    }


def answers(texts=(), **more):
    return tuple(QuestionAnswer(*each) for each in dict(texts, **more).items())
