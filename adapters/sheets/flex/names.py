"""Sites and stations are often named by digits, which a spreadsheet takes for a number."""

import re

from gatebook.adapters.files.columns import NAME, Style
from gatebook.adapters.files.problems import CellError, quoted
from gatebook.adapters.files.sources import Raw
from gatebook.domain.names import LABEL

_SHORTENED = re.compile(r"\d([.,]\d+)?E\+\d\d")
_MPRN_AS_A_NUMBER = re.compile(r"(\d\d)([,.'\s]?)(\d{3})\2(\d{3})\2(\d{3})(?:[.,]0+)?")
_FORMATTED = re.compile(r"[1-9]\d{0,2}([,.'\s]\d{3})+|\d+[.,]0")


def site_name(text: str) -> str:
    """An MPRN has eleven digits, so it can be told however it is grouped."""
    if _SHORTENED.fullmatch(text):
        cause = f"A spreadsheet has shortened this to {quoted(text)}. Use the original file."
        raise CellError("bad_text", cause)
    if mprn := _MPRN_AS_A_NUMBER.fullmatch(text):
        text = "".join(mprn.group(1, 3, 4, 5))
    return LABEL.parse(text)


def _station_name(cell: Raw, style: Style) -> str:
    name = str(NAME.read(cell, style))
    if _FORMATTED.fullmatch(name) or _SHORTENED.fullmatch(name):
        cause = f"{quoted(name)} is a name that is formatted as a number. Give its digits alone."
        raise CellError("bad_text", cause)
    return name


SITE = NAME._replace(read=lambda cell, style: site_name(str(NAME.read(cell, style))))
STATION = NAME._replace(read=_station_name)
