"""What can be explained. A market is added here, and nowhere else."""

import re
from collections.abc import Iterator

from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.projections.queries import Views
from gatebook.replay.explain import capacity, curtailment, dassa, flex, star
from gatebook.replay.explain.enquiry import Enquiry
from gatebook.replay.explain.lines import line_steps
from gatebook.replay.explain.statements import statement_steps
from gatebook.replay.explain.steps import Explanation, Step

BAD_SUBJECT = Ground(
    "bad_subject",
    "{subject} is not the id of a statement (S3), a line (S3.17), a DASSA trade (T12), "
    "a capacity trade (C12) or a STAR award (A12).",
)
UNKNOWN_SUBJECT = Ground("unknown_subject", "There is no {subject} to explain.")

MARKETS = {
    "dassa": dassa.MARKET,
    "capacity": capacity.MARKET,
    "star": star.MARKET,
    "flex": flex.MARKET,
    "curtailment": curtailment.MARKET,
}

_ID = re.compile(r"([A-Z])[0-9]{1,18}(\.[0-9]{1,18})?")


def explain(views: Views, subject: str, viewer: User | None, seq: int | None = None) -> Explanation:
    """As of `seq`, or else now. What the viewer may not see is refused as what does not exist."""
    enquiry = Enquiry(views, viewer, views.seq() if seq is None else seq)
    name = subject.strip().upper()
    if not (steps := list(_steps(enquiry, name))):
        raise UNKNOWN_SUBJECT(subject=name)
    return Explanation(name, enquiry.seq, steps)


def can_explain(market: str, name: str) -> bool:
    """Whether this id in the market's register is one that `explain` takes."""
    return market in MARKETS and name[:1] in MARKETS[market].subjects


def _steps(enquiry: Enquiry, name: str) -> Iterator[Step]:
    if parts := _ID.fullmatch(name):
        letter, is_line = parts.groups()
        if letter == "S":
            return line_steps(enquiry, name, MARKETS) if is_line else statement_steps(enquiry, name)
        for market in MARKETS.values():
            if letter in market.subjects and not is_line:
                return market.subjects[letter](enquiry, name)
    raise BAD_SUBJECT(subject=repr(name[:80]))
