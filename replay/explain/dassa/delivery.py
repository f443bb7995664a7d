"""The delivery data that bore on one unit in one period."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from gatebook.replay.explain.dassa.slots import Slot
from gatebook.replay.explain.enquiry import Enquiry, Found
from gatebook.replay.explain.steps import Step, StepKind


def circumstances(data: Enquiry, slot: Slot, unit: Found) -> Iterator[Step]:
    name = unit["unit"]
    for row in slot.spans(data, "notifications", unit=name):
        text = (
            f"{name} was notified at an output of {row['output_mw']} MW, "
            f"of a capacity of {unit['capacity_mw']} MW."
        )
        yield row.step(StepKind.NOTIFICATION, text)
    for row in data.all("dispatches", unit=name):
        if slot.overlaps(row) or (row["depletes"] and slot.within_grace_of(row["ends_at"])):
            yield _instruction(slot, row.named_by("instruction"))
    for row in data.all("responses", unit=name):
        used = slot.overlaps(row) and row["service"] in slot.services
        if used or (row["depleted"] and slot.within_grace_of(row["starts_at"])):
            text = (
                f"In the frequency event of {row['starts_at']}, {name} delivered "
                f"{row['delivered_mw']} MW of the {row['expected_mw']} MW of {row['service']} "
                f"expected{', which ran it down' if row['depleted'] else ''}."
            )
            yield row.named_by("starts_at", "service").step(StepKind.FREQUENCY_EVENT, text)
    for row in data.all("recharges", unit=name):
        if slot.within_grace_of(row["at"]):
            yield row.named_by("at").step(StepKind.RECHARGE, f"{name} recharged at {row['at']}.")


def _instruction(slot: Slot, row: Found) -> Step:
    name = row["instruction"]
    if row["withdrawn_seq"]:
        text = f"Instruction {name} was withdrawn, and does not count: {row['withdrawal_reason']}"
        return Step(StepKind.INSTRUCTION, text, row.link, row["withdrawn_seq"], row["withdrawn_at"])
    side = "before" if datetime.fromisoformat(row["issued_at"]) < slot.gate else "after"
    text = (
        f"Instruction {name}, issued {side} the gate, held {row['unit']} at {row['output_mw']} MW "
        f"from {row['starts_at']} to {row['ends_at']}"
        f"{', which ran it down' if row['depletes'] else ''}."
    )
    return row.step(StepKind.INSTRUCTION, text, "issued_at")


def declarations(data: Enquiry, slot: Slot, unit: Found) -> Iterator[Step]:
    for service in slot.services:
        for row in slot.spans(data, "availability", unit=unit["unit"], service=service):
            text = f"{row['unit']} was declared available for {row['mw']} MW of {service}."
            yield row.step(StepKind.DECLARATION, text)


def scalars(data: Enquiry, slot: Slot, unit: Found, names: Iterable[str]) -> Iterator[Step]:
    for name in names:
        rows = slot.spans(data, "scalars", unit=unit["unit"], scalar=name)
        for service, row in _by_service(slot, rows):
            text = f"The {name} scalar of {row['unit']} for {service} was {row['value']}."
            yield row.step(StepKind.SCALAR, text)


def line_limits(data: Enquiry, slot: Slot, unit: Found) -> Iterator[Step]:
    for column in ("unit", "zone"):
        rows = slot.spans(data, "line_limits", **{column: unit[column]})
        for service, row in _by_service(slot, rows):
            limit = "lifted" if row["max_mw"] is None else f"{row['max_mw']} MW"
            text = f"The line limit on {service} from {unit[column]} was {limit}."
            yield row.step(StepKind.LINE_LIMIT, text)


def _by_service(slot: Slot, rows: list[Found]) -> Iterator[tuple[str, Found]]:
    """A row for one service comes before one for all."""
    named = {row["service"]: row for row in rows}
    for service in slot.services:
        if row := named.get(service) or named.get(""):
            yield service, row.named_by("service")
