"""Numbers as people write them, with grouping, either decimal mark, signs and units."""

import re
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from gatebook.adapters.files.problems import AMBIGUOUS, CellError, quoted

CURRENCIES = {"€": "EUR", "£": "GBP", "$": "USD"} | {
    code: code for code in ("EUR", "GBP", "USD", "CHF")
}

_UNIT = r"[€£$]|EUR|GBP|USD|CHF|MW|KWH|°"
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_UNIT})? ?(?P<inner_sign>[-+]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>E[-+]?[0-9]{1,9})?"
    rf"(?P<last_sign>-?) ?(?P<after>{_UNIT})?"
)
_PLAIN = str.maketrans("\u2212\u2013\u2019\u00a0\u202f\u2009", "--'   ") | {
    full_width: full_width - 0xFEE0 for full_width in range(0xFF01, 0xFF5F)
}

_MARK = re.compile("[.,\uff0c\uff0e]")
_FORMS = {
    name: re.compile(
        rf"(?=.*[0-9])([0-9]*|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\2[0-9]{{3}})*)"
        rf"(?:[{mark}]([0-9]*))?"
    )
    for name, mark, other in (("point", ".", ","), ("comma", ",", "."))
}


class Written(NamedTuple):
    """What a text means under each decimal mark that it fits, and the unit that it names."""

    meanings: dict[str, Decimal]
    unit: str


def written_number(text: str) -> Written:
    text = text.translate(_PLAIN).upper()
    if "(" in text and text.count("(") == text.count(")") == 1:
        # Accountants bracket a negative amount, with its currency inside or outside.
        brackets = re.fullmatch(rf"((?:{_UNIT})? ?)\((.*)\)( ?(?:{_UNIT})?)", text)
        text = "-" + "".join(brackets.groups()) if brackets else text
    parts = _DRESSED.fullmatch(text)
    if parts is None:
        return Written({}, "")
    sign = parts["sign"] + parts["inner_sign"] + parts["last_sign"]
    if len(sign) > 1 or (parts["before"] and parts["after"]):
        return Written({}, "")
    meanings = {}
    for mark, form in _FORMS.items():
        if fitted := form.fullmatch(parts["digits"]):
            whole, grouping, fraction = fitted.groups("")
            whole = whole.replace(grouping, "") or "0"
            point = "." if fraction else ""
            meanings[mark] = Decimal(f"{sign}{whole}{point}{fraction}{parts['exponent'] or ''}")
    unit = parts["before"] or parts["after"] or ""
    return Written(meanings, CURRENCIES.get(unit, unit))


class NumberStyle:
    """One sheet's way with numbers. Those that can be read only one way settle the others."""

    def __init__(self, texts: Iterable[str], stated: str | None, comma_separated: bool) -> None:
        self._marks = Counter[str]()
        self._stated = stated
        self._comma_separated = comma_separated
        self._currency = ""
        self.learn_from(texts)

    def learn_from(self, texts: Iterable[str]) -> None:
        found = (written_number(text).meanings for text in filter(_MARK.search, texts))
        self._marks.update(next(iter(meanings)) for meanings in found if len(meanings) == 1)
        shown = max(_FORMS, key=self._marks.__getitem__) if self._marks else None
        self._mark = self._stated or shown

    @property
    def habit(self) -> tuple[str | None, bool]:
        """The decimal mark, and whether the sheet has shown the other too."""
        return self._mark, len(self._marks) > 1

    def read(self, text: str, units: Iterable[str]) -> Decimal:
        meanings, unit = written_number(text)
        if not meanings or (unit and unit not in units):
            raise CellError("not_a_number", f"{quoted(text)} is not a number for this column.")
        if unit in CURRENCIES:
            self._currency = self._currency or unit
            if unit != self._currency:
                cause = f"{quoted(text)} is in {unit}, but an earlier price is in {self._currency}."
                raise CellError("mixed_currencies", cause)
        if len(meanings) == 2 and meanings["point"] == meanings["comma"]:
            return meanings["point"]
        mark = self._mark if len(meanings) == 1 or self._stated else self._mark_for(text)
        if mark is None:
            raise CellError(
                AMBIGUOUS,
                f"{quoted(text)} is {meanings['point']:.12g} with --decimal point, "
                f"and {meanings['comma']:.12g} with --decimal comma. Say which.",
            )
        if mark not in meanings:
            cause = f"{quoted(text)} does not fit the sheet's decimal {mark} (see --decimal)."
            raise CellError("not_a_number", cause)
        return meanings[mark]

    def _mark_for(self, text: str) -> str | None:
        """The mark by which to read a text such as `1.250`, that fits both."""
        if self._comma_separated and "." in text:
            return None if self._mark == "comma" else "point"
        return None if len(self._marks) > 1 else self._mark
