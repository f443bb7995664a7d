"""Curtailment trading's part of an explanation: the report behind a line, and what it rests on."""

from collections.abc import Iterator

from gatebook.replay.explain.enquiry import Case, Found, Market, words
from gatebook.replay.explain.steps import Step, StepKind

_COMPLETIONS = {
    "agreed": "Both sides accepted the report.",
    "uncontested": "Neither side disputed the report in time.",
    "confirmed": "The report was disputed, and the operator confirmed it.",
    "amended": "The report was disputed, and the operator changed its volumes.",
}


def causes(case: Case) -> Iterator[Step]:
    enquiry, line = case.data, case.line
    trade = line["quality"]
    report = enquiry.one("curtailment_reports", trade=trade, resource=line["unit"])
    text = (
        f"In trade {trade}, {report['resource']} was the {report['side']} of "
        f"{report['traded_kwh']} kWh under {report['constraint']} on {report['day']}. "
        f"{_COMPLETIONS[report['completion']]}"
    )
    yield report.step(StepKind.TRADE, text)
    for each in enquiry.all("curtailment_report_half_hours", trade=trade):
        if each["fulfilment"] is not None or line["kind"] == "availability":
            yield each.named_by("starts_at").step(StepKind.OUTCOME, _half_hour(each))
    for each in enquiry.all("curtailment_report_answers", trade=trade):
        if each["text"]:
            text = f"The {each['party']} {each['answer']} the report: {each['text']}"
            yield each.step(StepKind.DISPUTE, text, "answered_at")
    for each in enquiry.all("curtailment_instructions", day=report["day"], resource=line["unit"]):
        text = (
            f"Instruction {each['instruction']} asked for {each['mw']} MW "
            f"{words(each['direction'])} under contract {each['contract']}, "
            f"from {each['starts_at']} to {each['ends_at'] or 'the end of the day'}."
        )
        yield each.named_by("instruction").step(StepKind.INSTRUCTION, text, "reported_at")


def _half_hour(row: Found) -> str:
    text = f"From {row['starts_at']}, {row['mw']} MW was traded. The seller "
    if row["fulfilment"] is None:
        return f"{text}was not instructed, so all of it earns availability."
    text += (
        f"delivered {row['delivered_kwh']} of the {row['instructed_kwh']} kWh instructed, "
        f"so {row['available_kwh']} kWh earns availability."
    )
    if row["missing_minutes"]:
        text += f" Minutes with no reading: {row['missing_minutes']}."
    return text


MARKET = Market(causes)
