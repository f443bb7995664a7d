"""Who holds each site, kept naively: one entry for each day."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta

from gatebook.domain.flex.sites import SitesRegistered, SitesReleased
from tests.simulation.violations import require, require_same

FURTHEST_DAYS = 10
"""The stream dates no change further ahead."""


class Register:
    def __init__(self):
        self._days = defaultdict(dict)
        """By site and day, its provider and details. The last day stands for all that follow."""
        self.handlers = {SitesRegistered: self._registered, SitesReleased: self._released}

    def _from(self, name, first, entry):
        """Fills in the site's days until well ahead, and returns those from the first on."""
        days, today = self._days[name], datetime.fromtimestamp(entry.at // 10**6, UTC).date()
        require(first > today or (first == today and not days), "the past never changes", name)
        day = max(days, default=first)
        days.setdefault(day, None)
        while day < today + timedelta(FURTHEST_DAYS):
            days[day + timedelta(1)], day = days[day], day + timedelta(1)
        return [first + timedelta(n) for n in range((day - first).days + 1)]

    def _registered(self, event, entry):
        for site in event.sites:
            days = self._days[site.id]
            for day in self._from(site.id, event.from_day, entry):
                is_free = not days.get(day) or days[day][0] == event.organisation
                require(is_free, "a site has one provider on a day", site, day)
                days[day] = (event.organisation, site)

    def _released(self, event, entry):
        for name in event.sites:
            days = self._days[name]
            for day in self._from(name, event.from_day, entry):
                if days.get(day) and days[day][0] == event.organisation:
                    days[day] = None

    def held_by(self, provider, day, station):
        """All are on one meridian, where 5 km is 0.045 degrees."""
        holdings = (days.get(min(day, max(days))) for days in self._days.values())
        return {
            site.id: site
            for who, site in filter(None, holdings)
            if who == provider
            and site.consent
            and (not station or abs(site.latitude_ppm - station.latitude_ppm) < 45_000)
        }

    def _held(self):
        return {(n, day): e for n, days in self._days.items() for day, e in days.items() if e}

    def compare(self, flex):
        tenures = {(n, day): flex.tenure_on(n, day) for n in self._days for day in self._days[n]}
        found = {key: (e.provider, e.site) for key, e in tenures.items() if e and e.provider}
        require_same(found, self._held(), "the engine's tenures are those in the log")

    def compare_views(self, rows):
        found = defaultdict(list)
        for name, who, first, last in rows("flex_sites", "site organisation from_day last_day"):
            for day in self._days[name]:
                if first <= str(day) <= (last or str(day)):
                    found[name, day].append(who)
        expected = {key: [who] for key, (who, _) in self._held().items()}
        require_same(dict(found), expected, "the views show each site's one provider")
