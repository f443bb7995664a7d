"""Who learns what, in a venue whose markets share one log. Each id starts with its owner's name."""

import re
from typing import NamedTuple

import pytest

from gatebook.domain.messages import PUBLIC, Role, tag_of
from gatebook.domain.parties import User
from gatebook.domain.refusals import RefusedError
from gatebook.engine.founding import AUTHORITY
from gatebook.projections.catalogue import VIEWS
from gatebook.projections.queries import Query


class Secrets(NamedTuple):
    """Names are without the market's prefix."""

    participants: str
    networks: str
    sealed_events: str
    """Only their owner is told."""
    sealed_views: str
    """No network user, and nobody in settlement, gets a row."""
    public_views: str
    named_in_public: str
    """The only events and views in which anyone may read a participant's name."""
    counterparties: str = ""
    """The only ones in which a participant may read the name of the other side."""


MARKETS = {
    "capacity": Secrets(
        "cork mayo derry",
        "",
        "qualification_sought exception_sought offer_accepted offer_withdrawn provisional_result "
        "secondary_order_accepted secondary_order_withdrawn",
        "applications exceptions review_steps price_caps offers stack clearings secondary_orders",
        "rules technology_classes auctions demand_curves constraints qualified_totals extensions "
        "auction_results auction_awards auction_units products secondary_auctions secondary_spans "
        "reference_prices",
        "results_published qualification_extended auction_awards auction_units extensions",
    ),
    "star": Secrets(
        "ghent liege namur",
        "",
        "offers_saved offer_status_set obligations_checked prices_indicated chat_message_sent",
        "offers bidders breaches remedies chat selections selected_offers offer_reports",
        "rules auctions demand fcr_weights results shortfalls",
        "",
    ),
    "flex": Secrets(
        "shannon liffey lee",
        "dso tso",
        "bid_accepted bid_withdrawn sites_registered sites_qualify readings_recorded",
        "bids",
        "rules buyers stations auctions results bid_stack snsp",
        "",
    ),
    "curtailment": Secrets(
        "kendal shap tebay wigton",
        "dno",
        "order_accepted orders_removed plant_readings_taken",
        "orders",
        "rules host documents days",
        "",
        "traded trade_revised settlement_report_issued settlement_report_withdrawn "
        "settlement_report_accepted settlement_report_disputed trade_completed "
        "trades trade_volumes trade_revisions",
    ),
}
PARTICIPANTS = [name for each in MARKETS.values() for name in each.participants.split()]
NETWORKS = [name for each in MARKETS.values() for name in each.networks.split()]
SETTLEMENT = User("settlement", AUTHORITY, Role.SETTLEMENT)

each_market = pytest.mark.parametrize(("market", "secrets"), MARKETS.items(), ids=MARKETS)


def named_in(thing, names=PARTICIPANTS):
    return set(re.findall(rf"\b(?:{'|'.join(names)})\b", repr(thing)))


def events_of(venue, market):
    for entry in venue.entries:
        for event in entry.events:
            prefix, _, name = tag_of(type(event)).rpartition(".")
            if prefix == market:
                yield entry, name, event


def rows(venue, view, viewer):
    if viewer and not VIEWS[view].access.admits(viewer.role):
        with pytest.raises(RefusedError, match="may not use the view"):
            venue.views.query(Query(view), viewer)
        return []
    return venue.views.query(Query(view), viewer).rows


def views_of(market):
    return [name.removeprefix(f"{market}_") for name in VIEWS if name.startswith(f"{market}_")]


@each_market
def test_a_feed_carries_only_its_own_business_and_what_is_published(venue, market, secrets):
    sealed = 0
    for _, name, event in events_of(venue, market):
        feeds = [feed for feed, _ in event.disclosures()]
        if name in secrets.sealed_events.split():
            sealed += 1
            assert feeds == [event.organisation], event
        for feed, seen in event.disclosures():
            if feed == PUBLIC:
                assert not named_in(seen) or name in secrets.named_in_public.split(), seen
            elif feed in NETWORKS:
                assert named_in(seen, NETWORKS) == {feed}, seen
            elif name in secrets.counterparties.split():
                assert feed in named_in(seen), seen
            elif not name.startswith(("asset_", "resource_")):  # Their owners name assets freely.
                assert named_in(seen) <= {feed}, seen
    assert sealed


@each_market
def test_a_participants_command_changes_nobody_elses_business(venue, market, secrets):
    for entry, _, event in events_of(venue, market):
        feeds = {feed for feed, _ in event.disclosures()}
        if entry.user in PARTICIPANTS and feeds:
            assert feeds & {entry.user, PUBLIC}, entry


@each_market
def test_a_view_shows_a_party_its_own_rows_and_a_stranger_none(venue, market, secrets):
    parties = f"{secrets.participants} {secrets.networks}".split()
    for name in views_of(market):
        for user in dict.fromkeys((*parties, *NETWORKS, "ghent", "lee")):
            shown = rows(venue, f"{market}_{name}", venue.users[user])
            if name in secrets.public_views.split():
                assert not named_in(shown) or name in secrets.named_in_public.split(), name
            elif user not in parties:
                assert not shown, (name, user)
            elif user in NETWORKS:
                assert named_in(shown, NETWORKS) <= {user}, (name, user)
            elif name in secrets.counterparties.split():
                assert all(user in row for row in shown), (name, user)
            elif not name.startswith("asset"):
                assert named_in(shown) <= {user}, (name, user)


@each_market
def test_neither_settlement_nor_a_network_sees_what_is_sealed(venue, market, secrets):
    views = [f"{market}_{name}" for name in secrets.sealed_views.split()]
    assert any(rows(venue, view, None) for view in views)
    for viewer in (SETTLEMENT, *(venue.users[name] for name in NETWORKS)):
        assert not [view for view in views if rows(venue, view, viewer)], viewer
    # Staff are answered with every event of their command.
    for entry, name, event in events_of(venue, market):
        if Role.SETTLEMENT in entry.command.roles:
            assert event.disclosures() or name == "socialisation_balance_moved", entry
            assert name not in secrets.sealed_events.split(), entry


def test_the_notices_that_settlement_shares_with_the_operator_quote_nothing_sealed(venue):
    fields = {
        "star.chat_message_sent": "text",
        "capacity.opted_out": "evidence",
        "capacity.exception_sought": "grounds",
        "capacity.review_moved": "statement",
    }
    written = {
        entry.seq: getattr(event, fields[tag_of(type(event))])
        for entry in venue.entries
        for event in entry.events
        if tag_of(type(event)) in fields and entry.user in PARTICIPANTS
    }
    regulators = User("settlement", venue.users["regulator"].organisation, Role.SETTLEMENT)

    shown = [row for each in (SETTLEMENT, regulators) for row in rows(venue, "notices", each)]

    about = [(written[row[0]], row) for row in shown if row[0] in written]
    assert about
    assert not [row for text, row in about if text in repr(row)]


def test_a_refusal_names_no_participant_that_its_sender_did_not(venue):
    for entry in venue.entries:
        # A bilateral trade in DASSA is made in the open, between named sides.
        of_dassa = tag_of(type(entry.command)).startswith("dassa.")
        if entry.refusal and entry.user in (*PARTICIPANTS, *NETWORKS) and not of_dassa:
            assert named_in(entry.refusal) <= {entry.user, *named_in(entry.command)}, entry
