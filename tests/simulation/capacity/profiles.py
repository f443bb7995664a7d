"""A volume over time, kept as its changes. The engine keeps spans, and adds them up otherwise."""

from collections import Counter


class Profile:
    def __init__(self, layers=()):
        self._changes = Counter()
        for each in layers:
            self.add(each.spans, each.volume_kw)

    def add(self, spans, volume_kw):
        for span in spans:
            self._changes[span.starts_at] += volume_kw
            self._changes[span.ends_at] -= volume_kw

    def levels(self, since=0):
        """The volume at `since`, and from each later time at which it changes."""
        levels, volume_kw = {since: 0}, 0
        for at, change_kw in sorted(self._changes.items()):
            volume_kw += change_kw
            if change_kw:
                levels[max(at, since)] = volume_kw
        return levels

    def lowest(self):
        return min(self.levels().values())

    def highest(self):
        return max(self.levels().values())
