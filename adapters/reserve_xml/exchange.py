"""A document in and its acknowledgement out, and results out: alike for every way in."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from anyio import to_thread

from gatebook.adapters.client import Client
from gatebook.adapters.client.groups import send_together
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.protocol import Status
from gatebook.adapters.reserve_xml import dassa, results, star
from gatebook.adapters.reserve_xml.documents import BidDocument, Heading
from gatebook.adapters.reserve_xml.plans import Submission
from gatebook.adapters.reserve_xml.reading import open_document, read_bids, read_heading
from gatebook.adapters.reserve_xml.reasons import Code, DocumentError, Reason, fault
from gatebook.adapters.reserve_xml.writing import Results, write_acknowledgement, write_results
from gatebook.domain.messages import Role
from gatebook.domain.refusals import RefusedError
from gatebook.domain.venue import NOT_PERMITTED

ROLES = (Role.PARTICIPANT,)


@dataclass(frozen=True)
class Mapping:
    """`translate` needs no venue. It gives the product of each series, or raises its faults."""

    scheme: str
    translate: Callable[[BidDocument], dict[str, str]]
    plan: Callable[[Client, BidDocument], Awaitable[list[Submission]]]
    results: Callable[[Client, str, str], Awaitable[Results]]


MAPPINGS = {
    "dassa": Mapping("NIE", dassa.products, dassa.plan, results.of_dassa),
    "star": Mapping("NBE", star.products, star.plan, results.of_star),
}


@dataclass(frozen=True)
class Acknowledgement:
    """The first reason is the verdict."""

    reasons: list[Reason]
    xml: bytes

    @property
    def verdict(self) -> Code:
        return self.reasons[0].code


async def submit(client: Client, market: str, content: bytes) -> Acknowledgement:
    mapping, status, heading = MAPPINGS[market], await _admit(client, market), None
    try:
        root = await to_thread.run_sync(open_document, content)
        heading = read_heading(root)
        document = await to_thread.run_sync(read_bids, root, heading)
        reasons = await _send(client, heading, await mapping.plan(client, document))
    except DocumentError as error:
        reasons = [Reason(Code.REJECTED, "Nothing in the document was taken."), *error.reasons]
    return Acknowledgement(reasons, write_acknowledgement(status, mapping.scheme, heading, reasons))


async def own_results(client: Client, market: str, auction: str) -> bytes:
    mapping, status = MAPPINGS[market], await _admit(client, market)
    found = await mapping.results(client, status.organisation, auction)
    return await to_thread.run_sync(write_results, status, mapping.scheme, found)


async def _admit(client: Client, market: str) -> Status:
    status = await client.status()
    if status.role not in ROLES:
        raise NOT_PERMITTED(role=status.role, what="a participant's XML documents")
    if market not in status.markets:
        raise UnusableError(f"The market {market} is not open here.")
    return status


async def _send(client: Client, heading: Heading, plan: Sequence[Submission]) -> list[Reason]:
    commands = [each.command for each in plan]
    try:
        refused = await _refusals(client, plan)
    except RefusedError as error:
        if error.refusal.code != "command_too_large":
            raise
        raise fault(Code.UNREADABLE, f"{error.refusal.message} Split the document.") from None
    # What is late in full is sent all the same: if it was taken in time, the engine says so again.
    all_late = len(refused) == len(plan) and all(own[0].code is Code.GATE for own in refused)
    if refused and not all_late:
        raise DocumentError(reason for own in refused for reason in own)
    digest = sha256(repr((heading.id, heading.revision, commands)).encode()).hexdigest()[:40]
    by_id = {f"xml-{digest}-{number}": each for number, each in enumerate(plan)}
    reply = await send_together(client, {name: each.command for name, each in by_id.items()})
    if reply.refused:
        refusals = ((by_id[each.id or ""], each.refusal) for each in reply.refused if each.refusal)
        raise DocumentError(reason for each, why in refusals for reason in each.reasons(why))
    # These are resends, which only fetch the answers.
    answered = zip(plan, await client.send_many(commands, list(by_id)), strict=True)
    findings = [r for each, a in answered if each.findings for r in await each.findings(a)]
    if findings:
        text = "The document was taken, but offers fail the bidding obligations."
        return [Reason(Code.ERRORS_IN_SERIES, text), *findings]
    return [Reason(Code.ACCEPTED, "The whole document was taken.")]


async def _refusals(client: Client, plan: Sequence[Submission]) -> list[list[Reason]]:
    """The reasons for each submission that would be refused."""
    found = []
    for each, answer in zip(plan, await client.check([e.command for e in plan]), strict=True):
        if answer.refusal:
            is_late = Reason.of(answer.refusal).code is Code.GATE
            in_parts = await _refusals(client, each.parts) if each.parts and not is_late else []
            found.append([r for own in in_parts for r in own] or each.reasons(answer.refusal))
    return found
