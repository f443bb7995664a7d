"""The rulebook's decision tree and merit order, asked afresh of the whole log for each period.

It is for the seeded stream, in which no frequency event lasts from a gate into its period.
"""

from collections import Counter

from gatebook.domain.messages import tag_of
from gatebook.domain.quantities import HOUR
from tests.domain.dassa.command_stream import CAPACITY_KW, TECHNOLOGIES, UNITS, ZONES
from tests.trading_day import owner_of

PRECEDENCE = [("FAST", ""), ("FFR", "dynamic"), ("FFR", "static"), ("POR", ""), ("SOR", "")]
UNLIMITED = 10**12


def last(values, default=None):
    return [default, *values][-1]


def zone_of(unit):
    return unit.split("-")[1]


class NaivePeriod:
    def __init__(self, entries, calendar, period):
        self.day, self.period = calendar.day, period
        self.starts_at, self.ends_at = calendar.start_of(period), calendar.end_of(period)
        self.gate_at = self.starts_at - HOUR
        self._log = {}
        for entry in entries:
            for event in entry.events:
                here = (getattr(event, "day", self.day), getattr(event, "period", period))
                if here == (self.day, period):
                    kind = tag_of(type(event)).removeprefix("dassa.")
                    self._log.setdefault(kind, []).append(((entry.at, entry.seq), event))

    def timed(self, kind, **wanted):
        logged = self._log.get(kind, ())
        return [(at, e) for at, e in logged if all(getattr(e, k) == v for k, v in wanted.items())]

    def events(self, kind, **wanted):
        return [event for _, event in self.timed(kind, **wanted)]

    def covers(self, row):
        return row.first_period <= self.period <= row.last_period

    def instructions(self, unit):
        withdrawn = {event.instruction for event in self.events("instruction_withdrawn")}
        given = [((e.issued_at, at[1]), e) for at, e in self.timed("dispatched", unit=unit)]
        return sorted((at, e) for at, e in given if e.instruction not in withdrawn)

    def instruction(self, unit, before_gate):
        return last(
            (at, e)
            for at, e in self.instructions(unit)
            if e.starts_at < self.ends_at
            and e.ends_at > self.starts_at
            and (e.issued_at < self.gate_at) == before_gate
        )

    def responses(self, unit):
        logged = self.timed("responded", unit=unit)
        return {(e.starts_at, e.service): ((e.starts_at, at[1]), e) for at, e in logged}.values()

    def grace_since(self, unit):
        run_down = [(e.ends_at, at) for at, e in self.instructions(unit) if e.depletes]
        run_down += [(e.starts_at, at) for at, e in self.responses(unit) if e.depleted]
        recharges = [event.at for event in self.events("recharged", unit=unit)]
        return last(
            known
            for at, known in sorted(run_down)
            if known[0] < self.gate_at
            and 0 <= self.starts_at - at < 8 * HOUR
            and not any(at <= recharge < self.gate_at for recharge in recharges)
        )

    def room(self, unit, output_kw):
        off = TECHNOLOGIES.get(owner_of(unit)) == "conventional" and output_kw <= 0
        return 0 if off else CAPACITY_KW - output_kw

    def bought(self, unit, product, after=(0, 0)):
        recalled = {event.trade for event in self.events("trade_recalled")}
        return sum(
            e.volume_kw * ((e.buyer.unit == unit) - (e.seller.unit == unit))
            for at, e in self.timed("traded", **product)
            if at > after and e.trade not in recalled
        )

    def outcomes(self, unit):
        """The kW of each kind of line, by service and quality."""
        notices = self.events("output_notified", unit=unit)
        output_kw = last(r.output_kw for e in notices for r in e.notifications if self.covers(r))
        dispatched, grace = self.instruction(unit, before_gate=True), self.grace_since(unit)
        found, taken = Counter(), Counter()
        for key in PRECEDENCE:
            product = {"service": key[0], "quality": key[1]}
            held = sum(e.volume_kw for e in self.events("awarded", unit=unit, **product))
            held += self.bought(unit, product)
            given_up = sum(e.volume_kw for e in self.events("lapsed", unit=unit, **product))
            services = ("FFR", "POR") if key[0] == "FAST" else key[:1]
            kind, room = "confirmed", UNLIMITED
            if dispatched:
                room = self.room(unit, dispatched[1].output_kw)
            elif TECHNOLOGIES.get(owner_of(unit)) == "wind":
                pass
            elif output_kw is None:
                kind = "unresolved"
            else:
                room = self.room(unit, output_kw)
            kept = max(0, min(held - given_up, *(room - taken[each] for each in services)))
            taken.update(dict.fromkeys(services, kept))
            lapsed = held - kept
            if grace:
                charged = min(lapsed, max(0, self.bought(unit, product, grace)))
            elif dispatched:
                charged = min(lapsed, max(given_up, self.bought(unit, product, dispatched[0])))
            else:
                charged = lapsed
            found.update({(*key, kind): kept, (*key, "lapsed"): lapsed})
            found[*key, "compensation"] = charged
        return +found

    def declared(self, unit, service):
        rows = (r for e in self.events("availability_declared", unit=unit) for r in e.availability)
        return last(row.volume_kw for row in rows if row.service == service and self.covers(row))

    def line_limit(self, **place):
        limit_kw = last(e.max_kw for e in self.events("line_limit_set", **place) if self.covers(e))
        return UNLIMITED if limit_kw is None else limit_kw

    def in_force(self, kind, **wanted):
        return [(at, e) for at, e in self.timed(kind, **wanted) if at[0] <= self.starts_at]

    def qualified_kw(self, unit):
        for party, name in (("unit", unit), ("organisation", owner_of(unit))):
            stops, starts = (
                last((at for at, _ in self.in_force(f"{party}_{how}", **{party: name})), (0, 0))
                for how in ("suspended", "reinstated")
            )
            if stops > starts:
                return 0
        caps = self.in_force("distribution_cap_set", unit=unit, service="")
        cap_kw = last(e.volume_kw for _, e in caps)
        return CAPACITY_KW if cap_kw is None else min(CAPACITY_KW, cap_kw)

    def sor_position(self, unit):
        """What the unit provided of SOR, and what it had to spare, as (price, kW) in order."""
        outcomes, declared_kw = self.outcomes(unit), self.declared(unit, "SOR")
        confirmed, unresolved = (outcomes["SOR", "", kind] for kind in ("confirmed", "unresolved"))
        after, before = (self.instruction(unit, before_gate) for before_gate in (False, True))
        room = self.room(unit, (after or before)[1].output_kw) if after or before else UNLIMITED
        short = sum(
            max(0, e.expected_kw - e.delivered_kw)
            for _, e in self.responses(unit)
            if e.service == "SOR" and self.starts_at <= e.starts_at < self.ends_at
        )
        stood = min(confirmed, room, UNLIMITED if declared_kw is None else declared_kw)
        available = min(declared_kw or 0, room, self.qualified_kw(unit), self.line_limit(unit=unit))
        spare, reached = [], confirmed + unresolved
        steps = self.sor_steps(unit)
        for price, up_to in [*steps, (steps[-1][0], UNLIMITED)]:
            if not short and min(up_to, available) > reached:
                spare.append((price, min(up_to, available) - reached))
                reached = min(up_to, available)
        return max(0, stood - short) + unresolved, spare

    def sor_steps(self, unit):
        here = ("SOR", self.period)
        changes = [
            (at, [(step.price_cents, step.up_to_kw) for step in bid.steps])
            for at, event in self.timed("bids_accepted", unit=unit)
            for bid in event.bids
            if (bid.service, bid.period) == here
        ] + [
            (at, [])
            for at, event in self.timed("bids_withdrawn", unit=unit)
            if here in [(slot.service, slot.period) for slot in event.slots]
        ]
        suspended = self.events("auction_abandoned", cause="suspended")
        return (not suspended and last(steps for _, steps in sorted(changes))) or [(100, 0)]

    def sor_assignment(self):
        """The (price, kW) that are taken: each zone's deficit first, and then the system's."""
        sets = (
            [row for row in event.requirements if (row.service, row.period) == ("SOR", self.period)]
            for event in self.events("requirements_set")
        )
        rows = {row.zone: row for row in last(filter(None, sets), [])}
        provided, offers, taken = Counter(), [], []
        for unit in UNITS:
            provided_kw, spare = self.sor_position(unit)
            provided.update({"": provided_kw, zone_of(unit): provided_kw})
            offers += [[price, zone_of(unit), volume_kw] for price, volume_kw in spare]
        most = {zone: self.line_limit(zone=zone) for zone in ZONES}
        most |= {z: min(most[z], row.max_kw) for z, row in rows.items() if row.max_kw is not None}
        for scope in sorted(rows, reverse=True):
            for offer in sorted(offers):
                price, zone, left_kw = offer
                need_kw = rows[scope].volume_kw - provided[scope] if scope in ("", zone) else 0
                if (volume_kw := min(left_kw, need_kw, most[zone] - provided[zone])) > 0:
                    taken.append((price, volume_kw))
                    provided.update({"": volume_kw, zone: volume_kw})
                    offer[2] -= volume_kw
        return taken
