"""The checker's own offers and awards, kept from events and none of the engine's rules."""

from collections import Counter, defaultdict

from gatebook.domain.shared.cycles import CycleClosed, CycleOpened
from gatebook.domain.shared.runs import StatementIssued
from gatebook.domain.star.amendments import StarAuctionAmended
from gatebook.domain.star.results import ReserveAwarded, StarAuctionEnded
from gatebook.domain.star.schedule import StarAuctionOpened
from gatebook.domain.star.selection import OffersSelected, PricesIndicated
from gatebook.domain.star.submissions import OffersSaved, OfferStatusSet
from gatebook.domain.star.timetable import StarAuctionCancelled, StarStageReached
from tests.simulation.star.results import check_awards, check_published, due_cents
from tests.simulation.violations import require, require_same


class Checker:
    """An auction's lines and statuses are kept by supplier and number."""

    def __init__(self):
        self._terms, self._stages, self._ended, self._awards = {}, {}, {}, {}
        self._lines, self._statuses = defaultdict(dict), defaultdict(dict)
        self._used, self._last_days, self._paid_cents = set(), {}, defaultdict(Counter)
        self.handlers = {
            StarAuctionOpened: self._opened,
            StarAuctionAmended: self._amended,
            StarStageReached: lambda event, _: self._stages.update({event.auction: event.stage}),
            OffersSelected: lambda event, _: self._stages.update({event.auction: "selected"}),
            StarAuctionCancelled: lambda e, _: self._stages.update({e.auction: "cancelled"}),
            OffersSaved: self._saved,
            OfferStatusSet: self._status_set,
            ReserveAwarded: self._awarded,
            StarAuctionEnded: self._auction_ended,
            PricesIndicated: self._indicated,
            CycleOpened: self._cycle_opened,
            StatementIssued: self._statement_issued,
            CycleClosed: self._cycle_closed,
        }

    def _opened(self, event, entry):
        terms = event.terms
        require(terms.auction not in self._terms, "an auction opens once", terms)
        if terms.period != terms.auction:
            left = self._ended[terms.period].shortfalls
            require(left and terms.demand == left, "a second round is for the shortfall", terms)
        self._terms[terms.auction], self._stages[terms.auction] = terms, "open"

    def _amended(self, event, entry):
        name = event.terms.auction
        require(entry.at < self._terms[name].gate_at, "terms are fixed at the gate", event)
        self._terms[name] = event.terms

    def _saved(self, event, entry):
        terms, supplier = self._terms[event.auction], event.organisation
        lines, statuses = self._lines[event.auction], self._statuses[event.auction]
        require(entry.at < terms.gate_at, "offers are firm at the gate", terms)
        for number in event.deleted:
            del lines[supplier, number], statuses[supplier, number]
        for line in event.offers:
            key = (supplier, line.number)
            fresh = (terms.period, key) not in self._used
            require(fresh or key in lines, "an offer's number is never reused", line)
            self._used.add((terms.period, key))
            lines[key], statuses[key] = line, "received"

    def _status_set(self, event, entry):
        statuses = self._statuses[event.auction]
        require(event.auction not in self._ended, "statuses are fixed at the end", event)
        for key in ((event.organisation, number) for number in event.offers):
            allowed = event.status != "retained" or statuses[key] == "accepted"
            require(allowed, "only an accepted offer is retained", key)
            statuses[key] = event.status

    def _awarded(self, event, entry):
        award = event.award
        require(award.id not in self._awards, "an award has an id of its own", award)
        require(self._stages[award.auction] == "selected", "an award follows a selection", award)
        self._awards[award.id] = award

    def _auction_ended(self, event, entry):
        name = event.auction
        awards = [each for each in self._awards.values() if each.auction == name]
        statuses, lines = self._statuses[name], self._lines[name]
        undecided = {"received", "checked"} & set(statuses.values())
        require(not undecided, "every offer is accepted or rejected by the end", statuses)
        retained = {key: lines[key] for key, status in statuses.items() if status == "retained"}
        check_awards(self._terms[name], retained, awards)
        check_published(self._terms[name], awards, event)
        self._ended[name], self._stages[name] = event, "ended"

    def _indicated(self, event, entry):
        require(event.auction in self._ended, "indicators come after the results", event)
        for each in event.indicators:
            status = self._statuses[event.auction][event.organisation, each.offer]
            require(status == "accepted", "an indicator is for an offer that lost", each)

    def _cycle_opened(self, event, entry):
        self._last_days[event.cycle.first_day] = event.cycle.last_day

    def _statement_issued(self, event, entry):
        paid = Counter() if event.kind == "indicative" else self._paid_cents[event.first_day]
        paid[event.organisation] += event.total_cents
        due = due_cents(self._awards.values(), event.first_day, event.last_day)[event.organisation]
        require(paid[event.organisation] == due, "statements equal awards", event, due)

    def _cycle_closed(self, event, entry):
        due = due_cents(self._awards.values(), event.first_day, self._last_days[event.first_day])
        require_same(+self._paid_cents[event.first_day], due, "every award is paid")
        del self._last_days[event.first_day]

    def end_of(self, entry):
        """An auction is checked in full by the event that ends it."""

    def compare(self, state):
        """The engine forgets offers once an auction is over, and awards once they are settled."""
        auctions = state.star.auctions
        for name, stage in self._stages.items():
            if name in auctions:
                found = (auctions[name].terms, auctions[name].stage)
                require(found == (self._terms[name], stage), "the engine has each auction", found)
            if stage not in ("ended", "cancelled"):
                offers = auctions[name].offers
                found = {(s, n): (e.line, e.status) for s in offers for n, e in offers[s].items()}
                expected = {k: (e, self._statuses[name][k]) for k, e in self._lines[name].items()}
                require_same(found, expected, "the engine's offers are those in the log")
        unsettled = {
            name: each
            for name, each in self._awards.items()
            if each.auction in auctions
            or any(a <= each.last_day and each.first_day <= b for a, b in self._last_days.items())
        }
        found = {each.id: each for _, each in state.star.awards}
        require_same(found, unsettled, "the engine has every award of an open month")

    def compare_views(self, rows):
        require_same(dict(rows("star_auctions", "auction stage")), self._stages, "views' stages")
        found = {tuple(k): s for *k, s in rows("star_offers", "auction organisation offer status")}
        expected = {(a, *k): s for a, own in self._statuses.items() for k, s in own.items()}
        require_same(found, expected, "the views show every offer")
        shown = rows("star_awards", "award organisation mw price")
        found = {name: (owner, mw * 1000, price * 100) for name, owner, mw, price in shown}
        expected = {
            name: (e.organisation, e.volume_kw, e.price_cents) for name, e in self._awards.items()
        }
        require_same(found, expected, "the views show every award")
        for view, field in (("star_results", "averages"), ("star_shortfalls", "shortfalls")):
            found = {tuple(key): mw * 1000 for *key, mw in rows(view, "auction product tariff mw")}
            expected = {
                (name, each.product, each.tariff): each.volume_kw
                for name, ended in self._ended.items()
                for each in getattr(ended, field)
            }
            require_same(found, expected, f"{view} shows what was published")
