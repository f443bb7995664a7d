"""Who takes part: organisations, their users and credentials, and their units."""

from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.messages import OUTSIDERS, Role
from gatebook.domain.refusals import Ground

UNKNOWN_ORGANISATION = Ground("unknown_organisation", "There is no organisation {organisation}.")
UNKNOWN_USER = Ground("unknown_user", "There is no active user {user}.")
UNKNOWN_UNIT = Ground("unknown_unit", "There is no unit {unit} in the register.")
UNKNOWN_ZONE = Ground("unknown_zone", "There is no zone {zone}. The zones are: {zones}.")
NOT_YOURS = Ground("not_yours", "{what} does not belong to {organisation}.")
SUSPENDED = Ground("suspended", "{who} is suspended: {reason}")


class OrganisationKind(StrEnum):
    PARTICIPANT = auto()
    AUTHORITY = auto()


class Technology(StrEnum):
    CONVENTIONAL = auto()
    STORAGE = auto()
    WIND = auto()
    SOLAR = auto()
    DEMAND_SIDE = auto()
    INTERCONNECTOR = auto()
    OTHER = auto()


class Currency(StrEnum):
    EUR = "EUR"
    GBP = "GBP"


ALL_ISLAND_ZONES = {"IE": Currency.EUR, "NI": Currency.GBP}
"""DASSA and the capacity market share these, whichever opens first."""


class Organisation(Struct):
    id: str
    name: str
    kind: OrganisationKind
    suspension: str = ""
    suspension_times: tuple[int, ...] = ()


class User(Struct):
    id: str
    organisation: str
    role: Role
    active: bool = True
    credentials: dict[str, str] = {}
    """Public keys in force, by credential id."""

    def speaks_for(self, organisation: str) -> bool:
        return speaks_for(self, organisation)

    def check_speaks_for(self, organisation: str, what: str) -> None:
        if not self.speaks_for(organisation):
            raise NOT_YOURS(what=what, organisation=self.organisation)


class Unit(Struct):
    id: str
    organisation: str
    zone: str
    technology: Technology
    capacity_kw: int
    priority_dispatch: bool
    suspension: str = ""
    suspension_times: tuple[int, ...] = ()


def set_suspension(party: Organisation | Unit, reason: str, now: int) -> None:
    """An empty reason ends it. Each start and end is kept, as settlement looks back on them."""
    if bool(reason) != bool(party.suspension):
        party.suspension_times += (now,)
    party.suspension = reason


SYSTEM = User("system", "", Role.SYSTEM)
"""Sends what nobody else does: the venue's creation, each start, and whatever falls due."""


def credential_id(public_key: str) -> str:
    """The short name of a key, which its holder can work out without asking the venue."""
    return public_key[-12:]


class Parties(Struct):
    organisations: dict[str, Organisation] = {}
    users: dict[str, User] = {}
    units: dict[str, Unit] = {}
    zones: dict[str, Currency] = {}
    credentials_issued: dict[str, str] = {}
    """The user of every credential ever issued, so that a revoked key never comes back."""

    def organisation(self, organisation_id: str) -> Organisation:
        if organisation_id not in self.organisations:
            raise UNKNOWN_ORGANISATION(organisation=organisation_id)
        return self.organisations[organisation_id]

    def user(self, user_id: str) -> User:
        user = self.users.get(user_id)
        if user is None or not user.active:
            raise UNKNOWN_USER(user=user_id)
        return user

    def unit(self, unit_id: str) -> Unit:
        return unit_named(self, unit_id)

    def unit_of(self, sender: User, unit_id: str) -> Unit:
        return unit_of(self, sender, unit_id)

    def organisation_of(self, sender: User, named: str | None) -> str:
        """The organisation that a command is about: the sender's, unless it names another."""
        if named is None or named == sender.organisation:
            return sender.organisation
        if sender.role in OUTSIDERS:
            raise NOT_YOURS(what=f"The business of {named}", organisation=sender.organisation)
        return self.organisation(named).id

    def units_of(self, organisation_id: str) -> list[Unit]:
        return [unit for unit in self.units.values() if unit.organisation == organisation_id]

    def check_zone(self, zone: str) -> None:
        if zone not in self.zones:
            raise UNKNOWN_ZONE(zone=zone, zones=", ".join(self.zones))

    def is_authority(self, organisation_id: str) -> bool:
        return self.organisation(organisation_id).kind is OrganisationKind.AUTHORITY

    def check_not_suspended(self, organisation_id: str) -> None:
        if reason := self.organisation(organisation_id).suspension:
            raise SUSPENDED(who=organisation_id, reason=reason)

    def check_in_good_standing(self, unit: Unit) -> None:
        check_in_good_standing(self, unit)


def speaks_for(user: User, organisation: str) -> bool:
    return organisation == user.organisation or user.role not in OUTSIDERS


def unit_named(parties: Parties, unit_id: str) -> Unit:
    units = parties.units
    unit = units.get(unit_id)
    if unit is None:
        raise UNKNOWN_UNIT(unit=unit_id)
    return unit


def unit_of(parties: Parties, sender: User, unit_id: str) -> Unit:
    """A unit that the sender may speak for. A participant speaks only for its own."""
    unit = unit_named(parties, unit_id)
    if not speaks_for(sender, unit.organisation):
        raise NOT_YOURS(what=f"Unit {unit_id}", organisation=sender.organisation)
    return unit


def check_in_good_standing(parties: Parties, unit: Unit) -> None:
    if unit.suspension:
        raise SUSPENDED(who=f"Unit {unit.id}", reason=unit.suspension)
    organisations = parties.organisations
    if reason := organisations[unit.organisation].suspension:
        raise SUSPENDED(who=unit.organisation, reason=reason)
