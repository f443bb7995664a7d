"""The checker's own tenures, contracts and activations, kept from events and none of the rules."""

from collections import Counter, defaultdict
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from gatebook.domain.flex.assessments import ActivationAssessed
from gatebook.domain.flex.auctions import FlexAuctionCancelled, FlexAuctionCreated
from gatebook.domain.flex.bids import FlexBidAccepted, FlexBidWithdrawn
from gatebook.domain.flex.billing import FlexAuctionClosed
from gatebook.domain.flex.dispatches import DispatchSent, DispatchWithdrawn, SnspForecast
from gatebook.domain.flex.envelopes import EnvelopeSet
from gatebook.domain.flex.results import FlexAuctionCleared
from gatebook.domain.shared.runs import RunFinished, StatementIssued
from tests.simulation.flex.meters import sites_in
from tests.simulation.flex.register import Register
from tests.simulation.violations import require, require_same

HOUR = 3600 * 10**6
DUBLIN = ZoneInfo("Europe/Dublin")


def instant(day, clock):
    return int(datetime.combine(day, clock, DUBLIN).timestamp()) * 10**6


class Checker:
    def __init__(self):
        self._register, self._auctions, self._gone = Register(), {}, set()
        self._bids, self._contracts = defaultdict(dict), defaultdict(dict)
        self._activations, self._measured, self._snsp = {}, {}, {}
        self._counted_in, self._run_cents = {}, Counter()
        self.handlers = self._register.handlers | {
            FlexAuctionCreated: lambda event, _: self._auctions.update({event.auction: event}),
            FlexAuctionCancelled: lambda event, _: self._gone.add(event.auction),
            FlexAuctionClosed: lambda event, _: self._gone.add(event.auction),
            FlexBidAccepted: self._bid,
            FlexBidWithdrawn: lambda event, _: self._bids[event.auction].pop(event.organisation),
            FlexAuctionCleared: self._cleared,
            SnspForecast: self._forecast,
            DispatchSent: self._dispatched,
            DispatchWithdrawn: self._withdrawn,
            EnvelopeSet: self._envelope_set,
            ActivationAssessed: self._assessed,
            StatementIssued: lambda event, _: self._run_cents.update(
                {event.run: event.total_cents}
            ),
            RunFinished: self._run_finished,
        }

    def _bid(self, event, entry):
        terms = self._auctions[event.auction].terms
        require(entry.at < terms.gate_at, "a bid comes before the gate", event)
        fits = terms.cap_cents is None or event.price_cents <= terms.cap_cents
        require(fits, "no bid is over the maximum reserve price", event)
        self._bids[event.auction][event.organisation] = (event.volume_kw, event.price_cents)

    def _cleared(self, event, entry):
        auction, bids = self._auctions[event.auction], self._bids.pop(event.auction, {})
        terms, won = auction.terms, [each for each in event.outcome.stack if each.accepted_kw]
        due_kw = min(terms.volume_kw, sum(kw for kw, _ in bids.values()))
        due_kw *= due_kw >= terms.minimum_kw
        require(sum(e.accepted_kw for e in won) == due_kw, "the volume clears, or none", event)
        marginal = max((bids[each.bid.provider][1] for each in won), default=0)
        for each in won:
            kw, price = bids[each.bid.provider]
            require(each.accepted_kw <= kw, "an award is within its bid", each)
            due = max(terms.floor_cents, price if auction.station else marginal)
            require(each.paid_cents == due, "an award has its auction's price", each)
            self._contracts[event.auction][each.bid.provider] = (each.accepted_kw, due)
            self._check_backed(event.auction, each.bid.provider)
        contracts = self._contracts[event.auction]
        for who, (kw, price) in bids.items() if won else ():
            require(price >= marginal or contracts[who][0] == kw, "the cheapest win", event)
        if not won:
            self._gone.add(event.auction)

    def _check_backed(self, name, provider):
        """A new contract fits in its area, beside the others there."""
        terms, station = self._auctions[name].terms, self._auctions[name].station
        for number in range((terms.last_day - terms.first_day).days + 1):
            day = terms.first_day + timedelta(number)
            sold_kw = sum(
                contracts[provider][0]
                for other, contracts in self._contracts.items()
                if provider in contracts
                and (rival := self._auctions[other]).station == station
                and rival.terms.first_day <= day <= rival.terms.last_day
                and rival.terms.window_starts <= terms.window_starts < rival.terms.window_ends
            )
            held = self._register.held_by(provider, day, station).values()
            held_kw = sum(each.import_kw + each.export_kw for each in held)
            require(sold_kw <= held_kw, "capacity is not sold twice", name, provider, day)

    def _forecast(self, event, entry):
        for at in range(event.starts_at, event.ends_at, HOUR // 2):
            self._snsp[at] = event.snsp_ppm

    def _dispatched(self, event, entry):
        dispatch, span = event.dispatch, event.dispatch.span
        auction, day = self._auctions[dispatch.auction], dispatch.day
        terms, most_kw = auction.terms, self._contracts[dispatch.auction][dispatch.provider][0]
        opens, closes = instant(day, terms.window_starts), instant(day, terms.window_ends)
        require(
            terms.first_day <= day <= terms.last_day
            and opens <= span.starts_at < span.ends_at <= closes
            and entry.at + terms.notice_hours * HOUR <= span.starts_at
            and 0 < dispatch.volume_kw <= most_kw,
            "a dispatch is within its contract",
            dispatch,
        )
        if not auction.station and terms.direction == "turn_up":
            snsp = (self._snsp[at] for at in range(span.starts_at, span.ends_at, HOUR // 2))
            require(min(snsp) >= 750_000, "national turn-up needs an SNSP of 75%", dispatch)
        self._activations[dispatch.id] = dispatch

    def _withdrawn(self, event, entry):
        starts_at = self._activations.pop(event.dispatch).span.starts_at
        require(entry.at < starts_at, "a dispatch that has started stands", event)

    def _envelope_set(self, event, entry):
        new, old = event.envelope, self._activations.get(event.envelope.id)

        def limits_so_far(blocks):
            begun = range(instant(new.day, time(0)), entry.at + 1, HOUR // 2)
            within = ((at, e) for at in begun for e in blocks if e.starts_at <= at < e.ends_at)
            return {at: (each.upper_kw, each.lower_kw) for at, each in within}

        before = limits_so_far(old.blocks if old else ())
        require_same(limits_so_far(new.blocks), before, "limits that have begun never change")
        self._activations[new.id] = new

    def _assessed(self, event, entry):
        activation = self._activations[event.activation]
        station = self._auctions[activation.auction].station
        held = self._register.held_by(activation.provider, activation.day, station)
        for total in event.assessment.totals:
            sites = sites_in(total.metered_wh)
            require(len(sites) == total.sites, "a total is the sum of its sites", total)
            for site in sites:
                require(site in held, "a site earns only for its provider", site, event)
                first = self._counted_in.setdefault((site, total.starts_at), activation.id)
                require(first == activation.id, "a site is paid once for a half hour", site, event)
        self._measured[activation.id] = event.assessment

    def _run_finished(self, event, entry):
        require(not self._run_cents[event.run], "a buyer pays what its providers receive", event)

    def end_of(self, entry):
        """Each event is checked in full as it comes."""

    def compare(self, state):
        flex = state.flex
        self._register.compare(flex)
        found = {
            name: (
                {who: (each.volume_kw, each.price_cents) for who, each in auction.bids.items()},
                {who: (e.volume_kw, e.price_cents) for who, e in auction.contracts.items()},
            )
            for name, auction in flex.auctions.items()
        }
        live = (name for name in self._auctions if name not in self._gone)
        expected = {name: (self._bids[name], self._contracts[name]) for name in live}
        require_same(found, expected, "the engine's bids and contracts are those in the log")
        found = {
            name: (each.activation, each.assessments[-1][1] if each.assessments else None)
            for name, each in flex.activations.items()
        }
        expected = {
            name: (each, self._measured.get(name))
            for name, each in self._activations.items()
            if each.auction not in self._gone
        }
        require_same(found, expected, "the engine's activations are those in the log")

    def compare_views(self, rows):
        self._register.compare_views(rows)
        shown = rows("flex_contracts", "auction provider mw price")
        found = {(name, who): (mw * 1000, price * 100) for name, who, mw, price in shown}
        expected = {(n, who): e for n, own in self._contracts.items() for who, e in own.items()}
        require_same(found, expected, "the views show every contract")
        shown = rows("flex_activations", "activation status organisation mw metered_kwh")
        found = {
            name: (who, mw * 1000, (kwh or 0) * 1000)
            for name, status, who, mw, kwh in shown
            if status != "withdrawn"
        }
        metered = {n: sum(e.metered_wh for e in each.totals) for n, each in self._measured.items()}
        expected = {
            name: (each.provider, each.volume_kw, metered.get(name, 0))
            for name, each in self._activations.items()
        }
        require_same(found, expected, "the views show every activation")
