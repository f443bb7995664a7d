"""Random choices that mostly fit the market as it stands."""

from datetime import timedelta

from gatebook.domain.quantities import DAY, HOUR

PLACES = ("cork", "mayo", "derry")
CANDIDATES = tuple(f"{place}-{kind}" for place in PLACES for kind in ("gas", "wind", "new"))
REASON = "As the seed has it."


class Aim:
    def __init__(self, random, capacity):
        self.random, self.pick, self.capacity = random, random.choice, capacity
        self.now, self.today = capacity.core.now, capacity.today
        known = capacity.auctions.values()
        self.live_auctions = [e for e in known if e.stage not in ("published", "annulled")]

    def chance(self, share):
        return self.random.random() < share

    def one_of(self, names):
        return self.pick(list(names) or ["nonesuch"])

    def unit(self, among=()):
        """With its owner."""
        name = self.pick(list(among) if among and self.chance(0.95) else CANDIDATES)
        return name, name.partition("-")[0]

    def day(self, earliest, latest):
        return self.today + timedelta(self.random.randint(earliest, latest))

    def instant(self, earliest, latest):
        """On the hour, so many days from now."""
        return (self.now // HOUR + self.random.randint(24 * earliest, 24 * latest)) * HOUR

    def times(self, *days):
        return (self.now + each * DAY for each in days)

    def volume_kw(self):
        return self.pick((-1, 0, 90_000) if self.chance(0.1) else (1, 2500, 4000, 7001, 20_000))
