"""The versions of the rules, put together again from the view that has a row for each setting."""

from dataclasses import dataclass, field

from gatebook.adapters.console.visit import Visit

Texts = dict[str, str]


@dataclass
class Version:
    """Values are text, under the names that commands give them."""

    from_day: str
    settings: Texts = field(default_factory=dict)
    services: dict[str, Texts] = field(default_factory=dict)
    bundles: dict[str, Texts] = field(default_factory=dict)
    """The quality of each member."""

    @property
    def qualities(self) -> dict[str, list[str]]:
        """Those of each service, from lowest to highest."""
        return {name: listed(service["qualities"]) for name, service in self.services.items()}

    @property
    def names(self) -> list[str]:
        return [*self.services, *self.bundles]


def versions(visit: Visit) -> list[Version]:
    """Oldest first."""
    found: dict[str, Version] = {}
    for row in visit.rows("rules", limit=None):
        version = found.setdefault(row["from_day"], Version(row["from_day"]))
        group, _, path = row["rule"].partition(".")
        part, _, setting = path.rpartition(".")
        if group == "services":
            version.services.setdefault(part, {})[setting] = row["value"]
        elif group != "bundles":
            version.settings[group] = row["value"]
        elif part:
            # Names may hold full stops, so a member is told from its bundle by being a service.
            member = next(name for name in version.services if part.endswith(f".members.{name}"))
            bundle = part.removesuffix(f".members.{member}")
            version.bundles.setdefault(bundle, {})[member] = row["value"]
    return list(found.values())


def in_force(known: list[Version], day: str) -> Version:
    """Before the market opens, it is a version with nothing in it."""
    return next((each for each in reversed(known) if each.from_day <= day), Version(day))


def qualifiable(visit: Visit) -> dict[str, list[str]]:
    """Each service that a unit can be qualified for, with its newest qualities."""
    return {name: levels for each in versions(visit) for name, levels in each.qualities.items()}


def listed(text: str) -> list[str]:
    return [name for each in text.split(",") if (name := each.strip())]
