"""The rule behind each reason on a line. A name in braces is a setting of the day's rules."""

from gatebook.domain.dassa.rules import Compensation
from gatebook.domain.dassa.settlement.obligations import Reason
from gatebook.domain.dassa.settlement.payments import AssignmentReason

_GATE = "the gate, {lapse_closes_minutes} minutes before the period"
_PAID = "Confirmed volume is paid its clearing price"
_GRACE = (
    "It is paid the grace share, which is 1 for {grace_full_pay_minutes} minutes after the unit "
    "ran down, and falls in a straight line to 0 at {grace_minutes} minutes."
)
_CHARGED = "It is not paid, and compensation is due."
_EXCUSED = "It is not paid, and no compensation is due."
_CHARGE = "A lapse with no excuse is charged, for each MW, {compensation_multiple} times"

RULES: dict[str, str] = {
    Reason.NOTIFICATION_COMPATIBLE: (
        f"The output notified for {_GATE}, left room for this volume. {_PAID}."
    ),
    Reason.DEEMED_NOTIFICATION: (
        f"The flow that the operator deemed for the interconnector left room for it. {_PAID}."
    ),
    Reason.DISPATCH_COMPATIBLE: (
        f"The last instruction issued before {_GATE}, left room for this volume. {_PAID}."
    ),
    Reason.AUTOMATIC: f"A unit with priority dispatch is confirmed with no notification. {_PAID}.",
    Reason.MOVED_AFTER_GATE: (
        f"An instruction issued after {_GATE}, left no room for this volume. {_PAID} "
        "all the same, and is spared the availability scalar."
    ),
    Reason.DEPLETED_AFTER_GATE: (
        f"The storage unit was run down after {_GATE}, and declared less. {_PAID} "
        "all the same, and is spared the availability scalar."
    ),
    Reason.DECLARED_UNAVAILABLE: (
        f"The unit declared less than was confirmed. {_PAID} all the same, times its scalars."
    ),
    Reason.UNDER_DELIVERED: (
        f"The unit fell short in a frequency event. {_PAID} all the same, times its scalars."
    ),
    Reason.SELF_LAPSE: f"The holder lapsed this volume before {_GATE}. {_CHARGED}",
    Reason.SELF_LAPSE_IN_GRACE: (
        f"A storage unit lapsed this volume in its grace period. {_GRACE} "
        "Compensation in grace is set to {compensation_in_grace}."
    ),
    Reason.INCOMPATIBLE_IN_GRACE: (
        f"A storage unit in its grace period had no room for this volume. {_GRACE}"
    ),
    Reason.NOTIFICATION_INCOMPATIBLE: (
        f"The output notified for {_GATE}, left no room for this volume. {_CHARGED}"
    ),
    Reason.DISPATCH_INCOMPATIBLE: (
        f"The last instruction issued before {_GATE}, left no room for this volume. {_EXCUSED}"
    ),
    Reason.EVENT_INCOMPATIBLE: (
        f"A response that began before {_GATE}, was using this volume up. {_EXCUSED}"
    ),
    Reason.BOUGHT_AFTER_INSTRUCTION: (
        "This volume was bought after the instruction or event that made it lapse, "
        f"so it has no excuse. {_CHARGED}"
    ),
    Reason.NO_NOTIFICATION: (
        "With no physical notification, the volume cannot be judged. "
        "It is neither paid nor charged, and makes no deficit."
    ),
    Compensation.CLEARING_PRICE: (
        f"{_CHARGE} the order's clearing price. The method in force is {{compensation}}."
    ),
    Compensation.FIXED_RATE: f"{_CHARGE} the fixed rate of {{compensation_rate}} EUR/MW.",
    Compensation.FAM_PRICE: f"{_CHARGE} the mean final assignment price over the {{fam_window}}.",
    Compensation.IMBALANCE_PRICE: f"{_CHARGE} the imbalance price, times the period's hours.",
    Compensation.CONSTRAINED_ON_PRICE: (
        f"{_CHARGE} the constrained-on price, times the period's hours."
    ),
    Compensation.SNSP: f"{_CHARGE} {{compensation_rate}} EUR/MW, times the SNSP.",
    AssignmentReason.IN_MERIT: (
        "Final assignment meets a deficit from the cheapest volume that was available and not "
        "confirmed, at one price. A unit with no bid is offered at {default_price} EUR/MW."
    ),
    AssignmentReason.CAPPED_AFTER_LAPSE: (
        "The unit was assigned in a period in which it lapsed an order for the service, "
        "so it is paid no more than that order's clearing price."
    ),
    AssignmentReason.AUCTION_SUSPENDED: (
        "The auction was suspended, so final assignment met the whole requirement "
        "at the default price of {default_price} EUR/MW."
    ),
    AssignmentReason.NOT_CONSIDERED: (
        "There was a deficit, but a unit that has declared no availability cannot be assigned."
    ),
}
