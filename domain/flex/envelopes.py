"""Operating envelopes: a day's limits on a provider's net import, open to edits until delivery."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from msgspec.structs import replace

from gatebook.domain.calendar import Span
from gatebook.domain.flex.assessments import track
from gatebook.domain.flex.messages import BetweenParties, BuyerCommand
from gatebook.domain.flex.state import Activation, EnvelopeBlock, Flex, FlexStage
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_count, look_up

handlers = Handlers[Flex]()

BAD_ENVELOPE = Ground("bad_envelope", "That envelope cannot be used: {problem}.")

ENVELOPE = "FE"
MOST_BLOCKS = 50


class SetEnvelope(BuyerCommand, frozen=True):
    """Sets limits for half hours of a day that have not begun. Its other limits stand."""

    auction: Label
    provider: Slug
    day: date
    blocks: tuple[EnvelopeBlock, ...]


class EnvelopeSet(BetweenParties, frozen=True):
    """The day's whole envelope, and the most that the provider's sites can import and export."""

    envelope: Activation
    edited: bool
    import_kw: Kw
    export_kw: Kw


@handlers.decides(SetEnvelope)
def set_envelope(flex: Flex, command: SetEnvelope, sender: User) -> Events:
    auction = flex.auction_of(sender, command.auction, FlexStage.AWARDED)
    provider, day = command.provider, command.day
    contract = look_up(f"contract in {auction.id} with", auction.contracts, provider)
    check_count("blocks", len(command.blocks), MOST_BLOCKS)
    if not auction.terms.delivers_on(day):
        raise BAD_ENVELOPE(problem=f"{day} is not a day of the contract")
    _, import_kw, export_kw = flex.holdings.total(provider, auction.station, day)
    blocks = sorted(command.blocks, key=lambda each: each.span)
    whole = auction.rules.span(day, day)

    def fits(block: EnvelopeBlock) -> bool:
        return block.span.is_whole_half_hours and block.span.overlap(whole) == block.span.length

    conditions = {
        "the auction does not work by envelopes": (
            auction.terms.settlement_type is SettlementType.ENVELOPE
        ),
        "it needs blocks of whole half hours, all in its day": blocks and all(map(fits, blocks)),
        "two blocks overlap": all(
            first.ends_at <= second.starts_at for first, second in pairwise(blocks)
        ),
        "a block has begun": all(each.starts_at > flex.core.now for each in blocks),
        f"limits run from {MW.text(-export_kw)} to {MW.text(import_kw)} MW, lower first": all(
            -export_kw <= each.lower_kw <= each.upper_kw <= import_kw for each in blocks
        ),
    }
    BAD_ENVELOPE.check(conditions)
    known = (each.activation for each in flex.activations.values())
    key = (auction.id, provider, day)
    before = next((each for each in known if (each.auction, each.provider, each.day) == key), None)
    kept = [piece for old in (before.blocks if before else ()) for piece in _uncovered(old, blocks)]
    merged = tuple(sorted((*kept, *blocks), key=lambda each: each.span))
    name = before.id if before else flex.next_id(ENVELOPE)
    span = Span(merged[0].starts_at, merged[-1].ends_at)
    envelope = Activation(name, *key, span, contract.volume_kw, merged)
    yield EnvelopeSet(provider, auction.buyer, envelope, bool(before), import_kw, export_kw)


def _uncovered(old: EnvelopeBlock, blocks: list[EnvelopeBlock]) -> Iterator[EnvelopeBlock]:
    at = old.starts_at
    for new in (each for each in blocks if each.span.overlap(old.span)):
        if at < new.starts_at:
            yield replace(old, starts_at=at, ends_at=new.starts_at)
        at = new.ends_at
    if at < old.ends_at:
        yield replace(old, starts_at=at)


@handlers.applies(EnvelopeSet)
def envelope_set(flex: Flex, event: EnvelopeSet) -> None:
    if not event.edited:
        flex.count(ENVELOPE)
    track(flex, event.envelope)
