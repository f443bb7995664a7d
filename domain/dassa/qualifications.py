"""How much of each service a unit may provide."""

from msgspec.structs import replace

from gatebook.domain.dassa.messages import DassaCommand, DassaEvent
from gatebook.domain.dassa.rules import UNKNOWN_SERVICE, Service
from gatebook.domain.dassa.state import Dassa, Grant, Qualification
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Kw
from gatebook.domain.shared.units import check_not_negative

handlers = Handlers[Dassa]()


class QualifyUnit(DassaCommand, frozen=True):
    """Sets the most that a unit may provide of a service, and its best quality. 0 MW ends it."""

    unit: Label
    service: Label
    volume_kw: Kw
    quality: OptionalLabel = ""


class UnitQualified(DassaEvent, frozen=True):
    """A unit's qualification for a service was set."""

    unit: Label
    organisation: Slug
    service: Label
    volume_kw: Kw
    quality: OptionalLabel


def known_service(dassa: Dassa, name: str) -> Service:
    """The service as the newest rules that have it define it."""
    dassa.check_open()
    services = {
        service.name: service
        for since in sorted(dassa.rules_from)
        for service in dassa.rules_from[since].services
    }
    if name not in services:
        raise UNKNOWN_SERVICE(service=name, services=", ".join(services))
    return services[name]


@handlers.decides(QualifyUnit)
def qualify_unit(dassa: Dassa, command: QualifyUnit, sender: User) -> Events:
    quality = known_service(dassa, command.service).quality(command.quality)
    check_not_negative(command.volume_kw)
    unit = dassa.core.parties.unit(command.unit)
    yield UnitQualified(unit.id, unit.organisation, command.service, command.volume_kw, quality)


@handlers.applies(UnitQualified)
def unit_qualified(dassa: Dassa, event: UnitQualified) -> None:
    qualifications = dassa.qualifications.setdefault(event.unit, {})
    qualifications[event.service] = Qualification(event.volume_kw, event.quality, 0)
    _apply_caps(dassa, event.unit)
    if not event.volume_kw:
        del qualifications[event.service]


class SetDistributionCap(DassaCommand, frozen=True):
    """Records the distribution operator's cap on a unit, for one service or for each.

    With no volume, it lifts that cap.
    """

    unit: Label
    volume_kw: Kw | None = None
    service: OptionalLabel = ""


class DistributionCapSet(DassaEvent, frozen=True):
    """The distribution operator's cap on a unit was set or lifted."""

    unit: Label
    organisation: Slug
    service: OptionalLabel
    volume_kw: Kw | None


@handlers.decides(SetDistributionCap)
def set_distribution_cap(dassa: Dassa, command: SetDistributionCap, sender: User) -> Events:
    if command.service:
        known_service(dassa, command.service)
    check_not_negative(command.volume_kw or 0)
    unit = dassa.core.parties.unit(command.unit)
    yield DistributionCapSet(unit.id, unit.organisation, command.service, command.volume_kw)


@handlers.applies(DistributionCapSet)
def distribution_cap_set(dassa: Dassa, event: DistributionCapSet) -> None:
    caps = dassa.distribution_caps.setdefault(event.unit, {})
    if event.volume_kw is None:
        caps.pop(event.service, None)
    else:
        caps[event.service] = event.volume_kw
    _apply_caps(dassa, event.unit)


def usable_kw(volume_kw: int, service: str, caps: dict[str, int]) -> int:
    return min(volume_kw, caps.get(service, volume_kw), caps.get("", volume_kw))


def _apply_caps(dassa: Dassa, unit: str) -> None:
    caps = dassa.distribution_caps.get(unit, {})
    for service, qualification in dassa.qualifications.get(unit, {}).items():
        qualification.usable_kw = usable_kw(qualification.volume_kw, service, caps)
        grant = Grant(dassa.core.now, qualification.quality, qualification.usable_kw)
        history = dassa.grants.setdefault(unit, {}).setdefault(service, [])
        if not history or replace(history[-1], since=grant.since) != grant:
            history.append(grant)
