"""The topic of qualification's notices, and the page that each leads to."""

from dataclasses import replace
from urllib.parse import urlencode

from gatebook.projections.shared.notices import Reach, Topic

_QUALIFICATION = Topic("qualification", "/capacity/qualification", Reach.MAIL)


def about_auction(auction: str) -> Topic:
    return replace(_QUALIFICATION, link=f"{_QUALIFICATION.link}?{urlencode({'auction': auction})}")


def about_unit(auction: str, unit: str) -> Topic:
    query = urlencode({"auction": auction, "unit": unit})
    return replace(_QUALIFICATION, link=f"{_QUALIFICATION.link}/unit?{query}")
