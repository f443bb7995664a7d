"""One product in one period, with the times and the settings that applied to it."""

import re
from datetime import datetime, timedelta

from gatebook.replay.explain.enquiry import Enquiry, Found


class Slot:
    def __init__(self, data: Enquiry, row: Found) -> None:
        self.day, self.period = row["day"], row["period"]
        self.service, self.quality = row["service"], row["quality"]
        versions = [each for each in data.all("rules") if each["from_day"] <= self.day]
        from_day = versions[-1]["from_day"]
        self.rules_link = data.link("rules", from_day=from_day)
        self.rules = {r["rule"]: r["value"] for r in versions if r["from_day"] == from_day}
        self.auction = data.one("auctions", day=self.day)
        length = timedelta(minutes=self.auction["period_minutes"])
        self.starts: datetime = (
            datetime.fromisoformat(self.auction["starts_at"]) + (self.period - 1) * length
        )
        self.ends: datetime = self.starts + length
        self.gate = self.starts - self.minutes("lapse_closes_minutes")
        member = re.compile(rf"bundles\.{re.escape(self.service)}\.members\.(.+)\.quality")
        members = [found[1] for name in self.rules if (found := member.fullmatch(name))]
        self.services: list[str] = members or [self.service]

    def minutes(self, setting: str) -> timedelta:
        return timedelta(minutes=int(self.rules[setting]))

    @property
    def place(self) -> dict[str, object]:
        return {"day": self.day, "period": self.period, "service": self.service}

    def spans(self, data: Enquiry, view: str, **filters: object) -> list[Found]:
        """The day's rows of a view that cover this period."""
        return [
            row.named_by("first_period")
            for row in data.all(view, day=self.day, **filters)
            if row["first_period"] <= self.period <= row["last_period"]
        ]

    def overlaps(self, row: Found) -> bool:
        starts, ends = (datetime.fromisoformat(row[name]) for name in ("starts_at", "ends_at"))
        return starts < self.ends and self.starts < ends

    def within_grace_of(self, time: str) -> bool:
        return (
            self.starts - self.minutes("grace_minutes") < datetime.fromisoformat(time) < self.ends
        )
