"""Registering stations, and the meter points and units that providers hold."""

from datetime import date

from msgspec.structs import replace

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.flex.members import check_vetted, level_of
from gatebook.domain.flex.messages import FlexCommand, FlexEvent, PublicEvent
from gatebook.domain.flex.places import Site, SiteKind, Station, check_place
from gatebook.domain.flex.state import BuyerLevel, Flex, Tenure
from gatebook.domain.flex.terms import MOST_KW
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_count

handlers = Handlers[Flex]()

BAD_SITE = Ground("bad_site", "{site} cannot be registered so: {problem}.")

MOST_AT_ONCE = 1000
MOST_SITES = 1_000_000
MOST_STATIONS = 10_000
MOST_DAYS_AHEAD = 92


class RegisterStations(FlexCommand, frozen=True):
    """Registers or corrects substations. An auction keeps its station as it was."""

    roles = (Role.OPERATOR, Role.NETWORK)
    stations: tuple[Station, ...]


class StationsRegistered(PublicEvent, frozen=True):
    """These stations are new or changed."""

    stations: tuple[Station, ...]


@handlers.decides(RegisterStations)
def register_stations(flex: Flex, command: RegisterStations, sender: User) -> Events:
    radius_metres = flex.rules.radius_metres
    if sender.role is Role.NETWORK:
        level_of(flex, sender, BuyerLevel.DISTRIBUTION)
    _check_names([each.id for each in command.stations])
    check_count(
        "stations", len({*flex.stations, *(each.id for each in command.stations)}), MOST_STATIONS
    )
    stations = [
        replace(each, radius_metres=radius_metres) if each.radius_metres is None else each
        for each in command.stations
    ]
    for each in stations:
        check_place(each)
        if each.capacity_kw < 0 or not 1 <= (each.radius_metres or 0) <= 500_000:
            problem = "its capacity is negative, or its radius is not from 1 m to 500 km"
            raise BAD_SITE(site=each.id, problem=problem)
    yield StationsRegistered(tuple(stations))


def _check_names(names: list[str]) -> None:
    check_count("in one command", len(names), MOST_AT_ONCE)
    seen = set()
    for name in names:
        if name in seen:
            raise BAD_SITE(site=name, problem="it is given twice")
        seen.add(name)
    if not names:
        raise BAD_SITE(site="Nothing", problem="the list is empty")


@handlers.applies(StationsRegistered)
def stations_registered(flex: Flex, event: StationsRegistered) -> None:
    flex.stations |= {each.id: each for each in event.stations}


class RegisterSites(FlexCommand, frozen=True):
    """Registers or changes meter points and units, from a day on. A new site can start today, and
    any other change tomorrow, which is the default for each.

    A provider can take only a site that nobody holds. The operator can move one that is held.
    """

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    sites: tuple[Site, ...]
    from_day: date | None = None
    organisation: Slug | None = None


class SitesRegistered(FlexEvent, frozen=True):
    """From this day, the provider holds these sites. It replaces any later change to them."""

    organisation: Slug
    from_day: date
    sites: tuple[Site, ...]


class SitesReleased(FlexEvent, frozen=True):
    """From this day, the provider no longer holds these sites."""

    organisation: Slug
    from_day: date
    sites: tuple[Label, ...]


@handlers.decides(RegisterSites)
def register_sites(flex: Flex, command: RegisterSites, sender: User) -> Events:
    provider = flex.core.parties.organisation_of(sender, command.organisation)
    today = flex.today
    check_vetted(flex, provider)
    _check_names([each.id for each in command.sites])
    held = flex.sites_of.get(provider, {})
    check_count("sites", len(held) + sum(each.id not in held for each in command.sites), MOST_SITES)
    by_day: dict[date, list[Site]] = {}
    taken: dict[tuple[str, date], list[str]] = {}
    meter_kw = flex.rules.meter_kw
    for site in command.sites:
        if site.import_kw is None:
            site = replace(site, import_kw=meter_kw if site.kind is SiteKind.METER else 0)
        check_place(site)
        earliest = today + ONE_DAY if site.id in flex.tenures else today
        day = command.from_day or earliest
        rivals = _holders_from(flex, site.id, day) - {provider}
        if day < earliest:
            raise BAD_SITE(site=site.id, problem=f"that can be from {earliest} on")
        if (day - today).days > MOST_DAYS_AHEAD:
            raise BAD_SITE(site=site.id, problem=f"{day} is over {MOST_DAYS_AHEAD} days away")
        if min(site.import_kw or 0, site.export_kw) < 0 or not 0 < site.capacity_kw <= MOST_KW:
            raise BAD_SITE(site=site.id, problem="its capacity is above 0 and up to 100,000 MW")
        if rivals and sender.role is Role.PARTICIPANT:
            raise BAD_SITE(site=site.id, problem="another provider holds it")
        for rival in sorted(rivals):
            taken.setdefault((rival, day), []).append(site.id)
        by_day.setdefault(day, []).append(site)
    for (rival, day), names in taken.items():
        yield SitesReleased(rival, day, tuple(names))
    for day, sites in by_day.items():
        yield SitesRegistered(provider, day, tuple(sites))


def _holders_from(flex: Flex, site: str, day: date) -> set[str]:
    later = (each for each in flex.tenures.get(site, ()) if each.from_day > day)
    return {each.provider for each in (flex.tenure_on(site, day), *later) if each and each.provider}


@handlers.applies(SitesRegistered)
def sites_registered(flex: Flex, event: SitesRegistered) -> None:
    held, seq = flex.sites_of.setdefault(event.organisation, {}), flex.core.seq
    for site in event.sites:
        held[site.id] = None
        earlier = [each for each in flex.tenures.get(site.id, ()) if each.from_day < event.from_day]
        flex.set_tenures(site.id, [*earlier, Tenure(event.from_day, event.organisation, site, seq)])


class ReleaseSites(FlexCommand, frozen=True):
    """Gives up meter points or units from a day on, by default tomorrow."""

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    sites: tuple[Label, ...]
    from_day: date | None = None
    organisation: Slug | None = None


@handlers.decides(ReleaseSites)
def release_sites(flex: Flex, command: ReleaseSites, sender: User) -> Events:
    provider = flex.core.parties.organisation_of(sender, command.organisation)
    day = command.from_day or flex.today + ONE_DAY
    _check_names(list(command.sites))
    for name in command.sites:
        if day <= flex.today or provider not in _holders_from(flex, name, day):
            raise BAD_SITE(site=name, problem=f"{provider} cannot give it up from {day}")
    yield SitesReleased(provider, day, command.sites)


@handlers.applies(SitesReleased)
def sites_released(flex: Flex, event: SitesReleased) -> None:
    """Another provider's later tenure stands."""
    day, provider = event.from_day, event.organisation
    for name in event.sites:
        now, tenures = flex.tenure_on(name, day), flex.tenures[name]
        kept = [each for each in tenures if each.from_day < day]
        later = [each for each in tenures if each.from_day >= day]
        if now and now.provider == provider and now.from_day < day:
            kept.append(Tenure(day, "", now.site, flex.core.seq))
        ended = (
            replace(each, provider="") if each.provider == provider else each for each in later
        )
        flex.set_tenures(name, [*kept, *ended])
