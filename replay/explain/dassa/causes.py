"""Which causes stand behind each kind of DASSA line."""

from collections.abc import Iterator

from gatebook.domain.dassa.delivery.scalars import Scalar
from gatebook.domain.dassa.rules import Compensation, FamWindow
from gatebook.domain.dassa.settlement.obligations import Kind, Reason
from gatebook.replay.explain.dassa import delivery
from gatebook.replay.explain.dassa.provenance import bid_steps, holding_steps
from gatebook.replay.explain.dassa.reasons import RULES
from gatebook.replay.explain.dassa.slots import Slot
from gatebook.replay.explain.enquiry import Case, Found, product
from gatebook.replay.explain.steps import Step, StepKind

_SPARED = (Reason.MOVED_AFTER_GATE, Reason.DEPLETED_AFTER_GATE)
_CONDITIONS = {
    Compensation.IMBALANCE_PRICE: "The imbalance price was {} EUR/MWh.",
    Compensation.CONSTRAINED_ON_PRICE: "The constrained-on price was {} EUR/MWh.",
    Compensation.SNSP: "The SNSP was {}.",
}


def causes(case: Case) -> Iterator[Step]:
    line, data = case.line, case.data
    slot, unit = Slot(data, line), data.one("units", unit=line["unit"])
    kind, assigned = line["kind"], line["kind"] == Kind.FINAL_ASSIGNMENT
    yield Step(StepKind.RULE, _rule(slot, line["reason"]), slot.rules_link)
    if kind == Kind.COMPENSATION:
        yield from _charge(case, slot)
    if assigned:
        yield from _assignment(case, **slot.place)
        yield from delivery.line_limits(data, slot, unit)
    yield from delivery.circumstances(data, slot, unit)
    if assigned or kind == Kind.CONFIRMED:
        yield from delivery.declarations(data, slot, unit)
        scalars = [Scalar.EVENT] if assigned or line["reason"] in _SPARED else list(Scalar)
        yield from delivery.scalars(data, slot, unit, scalars)
    held = list(holding_steps(case.now, data, slot, unit["unit"], data.seq + 1))
    yield from held
    if assigned:
        yield from (step for step in bid_steps(case.now, slot, unit["unit"]) if step not in held)


def _rule(slot: Slot, reason: str) -> str:
    defaults = (slot.rules[f"services.{service}.default_price"] for service in slot.services)
    return RULES[reason].format_map(slot.rules | {"default_price": " + ".join(defaults)})


def _charge(case: Case, slot: Slot) -> Iterator[Step]:
    line, method = case.line, case.line["reason"]
    if method in _CONDITIONS:
        for row in case.data.all("conditions", day=slot.day, period=slot.period):
            if row[method] is not None:
                yield row.step(StepKind.CONDITIONS, _CONDITIONS[method].format(row[method]))
    elif method == Compensation.FAM_PRICE:
        whole_day = slot.rules["fam_window"] == FamWindow.DAY
        place = {"day": slot.day, "service": slot.service} if whole_day else slot.place
        yield from (step for step in _assignment(case, **place) if step.kind is StepKind.PRICE)
    own = {"unit": line["unit"], "quality": slot.quality, "outcome": Kind.LAPSED}
    for lapsed in case.issued.all("outcomes", **slot.place, **own):
        text = f"{lapsed['mw']} MW lapsed. {_rule(slot, lapsed['reason'])}"
        yield lapsed.named_by("line").step(StepKind.OUTCOME, text, subject=lapsed["line"])


def _assignment(case: Case, **place: object) -> Iterator[Step]:
    rows = case.recorded.all("final_assignments", **place)
    # Another run on the same day may have published its results in between.
    while rows and rows[0]["run"] != case.run and rows[0]["seq"] > case.data.seq:
        rows = case.recorded.as_of(rows[0]["seq"] - 1).all("final_assignments", **place)
    rows = [row for row in rows if row["run"] == case.run]
    yield from (_deficit(row) for row in rows if row["deficit_mw"])
    for row in rows:
        if row["price"] is not None and not row["zone"]:
            text = (
                f"Final assignment took {row['service_mw']} MW of {row['service']} in period "
                f"{row['period']}, and priced {product(row)} at {row['price']} EUR/MW."
            )
            yield row.step(StepKind.PRICE, text, "at")


def _deficit(row: Found) -> Step:
    text = (
        f"The holders left {row['zone'] or 'the system'} {row['deficit_mw']} MW short of "
        f"{product(row)}, of which {row['unmet_mw']} MW could not be met."
    )
    return row.named_by("zone", "quality").step(StepKind.DEFICIT, text, "at")
