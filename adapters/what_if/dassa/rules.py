"""The rules that a pair of sheets implies, for an auction that has no venue to set them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from gatebook.adapters.files.problems import Problem, SheetError, quoted
from gatebook.adapters.files.sheets import problem_at
from gatebook.adapters.files.spellings import Spellings
from gatebook.adapters.problems import UnusableError
from gatebook.adapters.sheets.dassa.auction import SheetBid, SheetRequirement
from gatebook.domain.dassa.bids import check_bid, check_not_mixed
from gatebook.domain.dassa.lots import Bid, Requirement
from gatebook.domain.dassa.requirements import checked_requirements
from gatebook.domain.dassa.rules import Bundle, Member, Pricing, Rules, Service, check_rules
from gatebook.domain.names import LABEL
from gatebook.domain.refusals import RefusedError

KNOWN_SCALES = (("static", "dynamic"), ("low", "standard", "high"))
UNRATED = "unrated"
"""The name of a blank quality, where it ranks below all that the sheets name."""


def rules_for(
    bids: Sequence[SheetBid],
    requirements: Sequence[SheetRequirement],
    *,
    pricing: Pricing = Pricing.UNIFORM,
    qualities: str | None = None,
    bundles: Iterable[str] = (),
    price_cap_cents: int | None = None,
) -> Rules:
    """The preset, with the sheets' services and room for their bids, which are checked against it.

    `qualities` and `bundles` are as the user typed them: `static,dynamic` and `NAME=FFR+POR`.
    """
    declared = tuple(map(_bundle, bundles))
    if declared:
        _check_spelling(declared, bids, requirements)
    offered: defaultdict[str, list[Bid]] = defaultdict(list)
    for each in bids:
        offered[each.bid.service].append(each.bid)
    asked: defaultdict[str, set[str]] = defaultdict(set)
    for row in requirements:
        asked[row.requirement.service].add(row.requirement.quality)
    for bundle in declared:
        asked.pop(bundle.name, None)
    for member in (member for bundle in declared for member in bundle.members):
        if member.service not in offered and member.service not in asked:
            raise UnusableError(f"--bundle: neither sheet has a service {quoted(member.service)}.")
        asked[member.service].add(member.quality)
    if not offered and not asked:
        raise UnusableError("Neither sheet has any rows below its header.")

    stated = [LABEL.parse(name.strip()) for name in qualities.split(",")] if qualities else []
    services = [
        _service(name, offered[name], asked[name], stated, price_cap_cents)
        for name in sorted({*offered, *asked})
    ]
    steps = max([Rules().max_steps, *(len(each.bid.steps) for each in bids)])
    rules = Rules(tuple(services), declared, pricing=pricing, max_steps=steps)
    check_rules(rules)
    if problems := dict.fromkeys(_refused(rules, bids, requirements)):
        raise SheetError(problems)
    return rules


def days_in(bids: Iterable[SheetBid], rows: Iterable[SheetRequirement]) -> list[date | None]:
    """The days that the sheets name, or just None. A row that names no day is for each."""
    days = {each.day for each in bids if each.day} | {each.day for each in rows if each.day}
    return [*sorted(days)] or [None]


def _bundle(text: str) -> Bundle:
    name, equals, listed = text.partition("=")
    if not equals:
        raise UnusableError(f"--bundle {quoted(text)} must be like FAST=FFR:dynamic+POR.")
    parts = (member.partition(":") for member in listed.split("+"))
    members = tuple(Member(service.strip(), quality.strip()) for service, _, quality in parts)
    return Bundle(LABEL.parse(name.strip()), members)


def _service(
    name: str, bids: list[Bid], asked: set[str], stated: list[str], cap_cents: int | None
) -> Service:
    preset = next((each for each in Rules().services if each.name == name), Service(name))
    prices = [step.price_cents for bid in bids for step in bid.steps]
    offered = {bid.quality for bid in bids}
    named = (offered | asked) - {""}
    qualities = (stated or _ranked(name, named, asked, "" in offered)) if named else []
    return replace(
        preset,
        price_cap_cents=max([preset.price_cap_cents, *prices]) if cap_cents is None else cap_cents,
        price_floor_cents=min([preset.price_floor_cents, *prices]),
        qualities=tuple(qualities),
    )


def _ranked(service: str, named: set[str], asked: set[str], blank_bids: bool) -> list[str]:
    """Lowest first. A blank bid must not pass for a quality that it never claimed."""
    lowest = UNRATED
    scale = next((each for each in KNOWN_SCALES if {*map(str.lower, named)} <= {*each}), None)
    if scale:
        ranked, lowest = sorted(named, key=lambda name: scale.index(name.lower())), scale[0]
    elif all(name.isdecimal() for name in named):
        ranked = sorted(named, key=lambda name: (int(name), name))
    elif len(named) == 1 or (len(named) == 2 and len(named & asked) == 1):
        ranked = sorted(named, key=lambda name: name in asked)
    else:
        listed = ",".join(sorted(named)[:11])
        raise UnusableError(
            f"The sheets do not show how the qualities of {service} rank. "
            f"List them from lowest to highest, as in --qualities {listed}"
        )
    blank_differs = blank_bids or {"", ranked[0]} <= asked
    return [lowest, *ranked] if blank_differs and ranked[0].lower() != lowest else ranked


def _check_spelling(
    bundles: Sequence[Bundle], bids: Sequence[SheetBid], rows: Sequence[SheetRequirement]
) -> None:
    """The sheets agree with each other by now, so a second spelling is a bundle's."""
    named: list[Bid | Requirement | Member] = [each.bid for each in bids]
    named += (row.requirement for row in rows)
    named += (member for bundle in bundles for member in bundle.members)
    names = [("service", each.service) for each in named]
    names += (("quality", each.quality) for each in named)
    names += (("service", bundle.name) for bundle in bundles)
    spellings = Spellings("service", "quality")
    for column, name in dict.fromkeys(names):
        if first := spellings.other(column, name):
            raise UnusableError(f"--bundle: {quoted(name)} is spelt {quoted(first)} elsewhere.")


def _refused(
    rules: Rules, bids: Sequence[SheetBid], rows: Sequence[SheetRequirement]
) -> Iterator[Problem]:
    """What a venue with these rules would refuse."""
    for day in days_in(bids, rows):
        standing: defaultdict[tuple[str, str, int], dict[str, Bid]] = defaultdict(dict)
        for each in (each for each in bids if each.day in (None, day)):
            try:
                bid = check_bid(rules, each.bid)
                own = standing[each.unit, bid.service, bid.period]
                if own.setdefault(bid.quality, bid) is not bid:
                    cause = f"{each.unit} has another bid for this service, period and quality."
                    yield problem_at(each.file, each.rows[0], None, cause)
                check_not_mixed(tuple(own.values()))
            except RefusedError as error:
                yield problem_at(each.file, each.rows[-1], _column_of(error), error)
        earlier: dict[tuple[str, int, str], tuple[Requirement, ...]] = {}
        for row in (row for row in rows if row.day in (None, day)):
            given = row.requirement
            key = (given.service, given.period, given.zone)
            try:
                earlier[key] = checked_requirements(rules, [*earlier.get(key, ()), given])
            except RefusedError as error:
                yield problem_at(row.file, row.rows[0], _column_of(error), error)


def _column_of(error: RefusedError) -> str | None:
    return next((name for name in ("price", "quality") if name in error.refusal.values), None)
