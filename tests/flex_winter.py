"""A flexibility market on a simulated clock, driven in the words of the rulebook."""

from contextlib import closing
from datetime import date, time
from decimal import Decimal
from uuid import uuid4

import numpy as np

from gatebook.domain.flex.auctions import CreateFlexAuction
from gatebook.domain.flex.bids import SubmitFlexBid
from gatebook.domain.flex.custody import permit_for
from gatebook.domain.flex.dispatches import SendDispatch
from gatebook.domain.flex.members import ApplyAsProvider, AppointBuyer, VetProvider
from gatebook.domain.flex.places import Site, Station
from gatebook.domain.flex.sites import RegisterSites, RegisterStations
from gatebook.domain.flex.state import BuyerLevel
from gatebook.domain.flex.terms import ContractProduct, Direction, FlexTerms
from gatebook.domain.messages import Role
from gatebook.domain.quantities import HALF_HOUR
from gatebook.engine.founding import WORKER
from gatebook.engine.readings import intake
from gatebook.engine.readings.series import ABSENT, series_of
from gatebook.engine.readings.store import ReadingStore
from gatebook.engine.stores import readings_beside
from tests.local_venue import LocalVenue
from tests.trading_day import cents, kw

DSO, TSO = "dso", "tso"
STATION = Station("120000", "Blake", 53_300_000, -6_800_000, "38 kV", 31_500)


def meter(mprn, **details):
    """At the station, with consent."""
    place = {"latitude_ppm": STATION.latitude_ppm, "longitude_ppm": STATION.longitude_ppm}
    return Site(mprn, **place | {"consent": True} | details)


class FlexWinter(LocalVenue):
    """A provider is vetted when first used. An auction is local by default, on January evenings."""

    def __init__(self, path, starts="2027-01-04 09:00"):
        super().__init__(path, starts, ["flex"])
        for name, level in ((DSO, BuyerLevel.DISTRIBUTION), (TSO, BuyerLevel.TRANSMISSION)):
            self.send(AppointBuyer(self.party(name, Role.NETWORK), level))
        self.send(RegisterStations((STATION,)), by=DSO)

    @property
    def flex(self):
        return self.state.flex

    def provider(self, name, *sites):
        if name not in self.flex.providers:
            self.send(ApplyAsProvider(name.title(), "100001", "A supplier."), by=self.party(name))
            self.send(VetProvider(name, True, "In order."))
        if sites:
            self.send(RegisterSites(sites), by=name)
        return name

    def auction(self, mw=1, by=DSO, gate="2027-01-05 12:00", **terms):
        """Returns its id."""
        usual = {
            "direction": Direction.TURN_DOWN,
            "volume_kw": kw(mw),
            "product": ContractProduct.MONTHLY,
            "first_day": date(2027, 1, 6),
            "last_day": date(2027, 1, 31),
            "window_starts": time(16),
            "window_ends": time(19),
            "gate_at": self.local(gate),
            "station": STATION.id if by == DSO else "",
        }
        return self.send(CreateFlexAuction(FlexTerms(**usual | terms)), by=by).events[0].auction

    def bid(self, provider, mw, price, auction="F1"):
        return self.send(SubmitFlexBid(auction, kw(mw), cents(price)), by=provider)

    def clear(self, auction="F1"):
        self.engine.advance_to(self.flex.auctions[auction].terms.gate_at)

    def readings(self, by, starts, kwh):
        """Gives `{site: [kWh, ...]}` for the half hours from a local time, none of them still to
        come. None is a gap, and export is negative. An assessment follows an hour later."""
        first, series = self.local(starts) // HALF_HOUR, []
        for site, values in kwh.items():
            known = {n: int(Decimal(str(v)) * 2000) for n, v in enumerate(values) if v is not None}
            net = np.array(list(known.values()))
            read = np.stack([np.maximum(net, 0), np.where(net < 0, -net, ABSENT)])
            series += series_of(site, first + np.array(list(known)), read)
        return self.store(by, series)

    def store(self, by, series):
        """Does as a worker does with an upload. Returns how many readings it left out."""
        sender, now = self.state.core.parties.user(by), self.engine.sequencer.tick()
        permit = permit_for(self.flex, sender, (each.site for each in series), now)
        with closing(ReadingStore(readings_beside(self.log.where), writable=True)) as store:
            upload = uuid4().hex
            left_out = intake.stage(store, upload, series, permit)
            for command in intake.seal(store, upload, by, permit.time_zone):
                self.send(command, by=WORKER)
        return left_out

    def dispatch(self, starts, ends, auction="F1", **details):
        command = SendDispatch(auction, self.local(starts), self.local(ends), **details)
        return self.send(command, by=self.flex.auctions[auction].buyer)
