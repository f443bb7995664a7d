"""A statement line of any market: its arithmetic, its exchange rate, and what it reverses."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from gatebook.domain.parties import Currency
from gatebook.domain.statements import WHOLE_DAY
from gatebook.projections.wording import Wording, wording_of
from gatebook.replay.explain.enquiry import Case, Enquiry, Found, Market, product, words
from gatebook.replay.explain.statements import issue_step, run_step
from gatebook.replay.explain.steps import Step, StepKind

_TIMES = " \N{MULTIPLICATION SIGN} "


def line_steps(enquiry: Enquiry, name: str, markets: Mapping[str, Market]) -> Iterator[Step]:
    line = enquiry.first("statement_lines", line=name)
    if line is None:
        return
    statement, run, case = _settled(enquiry, line)
    market = markets.get(statement["market"], Market())
    yield _arithmetic(StepKind.ARITHMETIC, line, statement)
    if line["missing"]:
        effect = "It has no amount" if line["amount"] is None else "It is valued without that"
        text = f"The line lacks: {line['missing']}. {effect}, until the data comes and is settled."
        yield Step(StepKind.MISSING, text, line.link)
    if line["reverses"]:
        yield from _reversal(case, statement, market)
    else:
        yield from _reversed_since(enquiry, line)
        yield from _causes(case, market)
    yield run_step(run)
    yield issue_step(statement)


def _settled(enquiry: Enquiry, line: Found) -> tuple[Found, Found, Case]:
    statement = enquiry.one("statements", statement=line["statement"])
    run = enquiry.one("runs", run=line["run"])
    moments = map(enquiry.as_of, (run["data_seq"], line["seq"], statement["seq"]))
    return statement, run, Case(line, line["run"], enquiry, *moments)


def _arithmetic(kind: StepKind, line: Found, statement: Found, lead: str = "") -> Step:
    currency, wording = line["currency"], wording_of(statement["market"])
    price = f"{line['price']} {wording.price_unit(line['kind'])}"
    volume, factors = wording.quantity(line["mw"], line["factors"])
    terms = [volume, "no price" if line["price"] is None else price]
    terms += filter(None, factors.split("; "))
    if currency != wording.currency or line["rate"] not in (None, 1):
        rate = f"{line['rate']} {currency}/{wording.currency}"
        terms.append("no rate" if line["rate"] is None else rate)
    result = "gives no amount" if line["amount"] is None else f"= {line['amount']} {currency}"
    text = f"{lead}{line['line']}, {_what(line, wording)}: {_TIMES.join(terms)} {result}."
    link = line.named_by("line").link
    return Step(kind, text, link, statement["seq"], statement["issued_at"], line["line"])


def _what(line: Found, wording: Wording) -> str:
    if wording.reference:
        subject = f"of {line['unit']}" + (f" for {line['quality']}" if line["quality"] else "")
    else:
        subject = f"{product(line)} of {line['unit']}"
    when = "on" if line["period"] == WHOLE_DAY else f"in period {line['period']} of"
    return f"{words(line['kind'])} {subject} {when} {line['day']}"


def _causes(case: Case, market: Market) -> Iterator[Step]:
    day, converted = case.line["day"], case.line["currency"] != Currency.EUR
    if market.daily_rates and converted and (rate := case.data.first("exchange_rates", day=day)):
        yield rate.step(StepKind.EXCHANGE_RATE, f"The rate for {day} was {rate['rate']} GBP/EUR.")
    if market.causes:
        yield from market.causes(case)


def _reversed_since(enquiry: Enquiry, line: Found) -> Iterator[Step]:
    for later in enquiry.all("statement_lines", day=line["day"], reverses=line["line"]):
        statement = enquiry.one("statements", statement=later["statement"])
        yield _arithmetic(StepKind.REVERSAL, later, statement, "It has since been reversed by ")


def _reversal(case: Case, statement: Found, market: Market) -> Iterator[Step]:
    """The reversed line's causes are read as each of the two runs saw them, and compared."""
    enquiry, line = case.now, case.line
    original = enquiry.one("statement_lines", line=line["reverses"])
    first_statement, _, before = _settled(enquiry, original)
    yield _arithmetic(StepKind.REVERSAL, original, first_statement, "It reverses, in full, ")

    old, new = list(_causes(before, market)), list(_causes(replace(case, line=original), market))
    said, kinds = {step.text for step in old}, {step.kind for step in new}
    changes = [
        replace(step, kind=StepKind.CHANGE, text=f"Later data: {step.text}")
        for step in new
        if (step.seq or 0) > before.data.seq and step.text not in said
    ] + [
        replace(step, kind=StepKind.CHANGE, text=f"No longer so: {step.text}")
        for step in old
        if step.seq and step.kind not in kinds
    ]
    elsewhere = "The unit's own data is as it was. The change comes from data about other units."
    if not market.causes:
        elsewhere = f"The change comes from what was logged after entry {before.data.seq}."
    yield from changes or [Step(StepKind.CHANGE, elsewhere, enquiry.link("runs", run=case.run))]

    place = {name: line[name] for name in ("statement", "day", "period", "unit", "service")}
    for each in enquiry.all("statement_lines", **place, reverses=""):
        yield _arithmetic(StepKind.REPLACEMENT, each, statement, "Written anew: ")
    yield from (replace(step, text=f"Behind {original['line']}: {step.text}") for step in old)
