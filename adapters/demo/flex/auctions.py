"""Registration, and three auctions: local turn-down, national turn-up and an envelope."""

from datetime import date, time

from msgspec.structs import replace

from gatebook.adapters.demo.flex import homes
from gatebook.adapters.demo.flex.homes import DSO, LEE, LIFFEY, PROVIDERS, SHANNON, TSO, at
from gatebook.adapters.demo.stage import Stage, must
from gatebook.domain.flex import terms
from gatebook.domain.flex.auctions import CreateFlexAuction
from gatebook.domain.flex.bids import SubmitFlexBid
from gatebook.domain.flex.members import ApplyAsProvider, AppointBuyer, VetProvider
from gatebook.domain.flex.sites import RegisterSites, RegisterStations
from gatebook.domain.flex.state import BuyerLevel
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser

LOCAL, NATIONAL, ENVELOPES, STILL_OPEN = "F1", "F2", "F3", "F4"

_EVENINGS = terms.FlexTerms(
    direction=terms.Direction.TURN_DOWN,
    volume_kw=150,
    product=terms.ContractProduct.MONTHLY,
    first_day=date(2027, 1, 18),
    last_day=date(2027, 1, 29),
    window_starts=time(17),
    window_ends=time(19),
    gate_at=at("2027-01-14 12:00"),
    station=homes.TOWN.id,
    weekdays=terms.WEEK[:5],
    minimum_kw=100,
    floor_cents=500_00,
    cap_cents=3000_00,
)
_NIGHTS = replace(
    _EVENINGS,
    direction=terms.Direction.TURN_UP,
    volume_kw=350,
    window_starts=time(1),
    window_ends=time(5),
    station="",
    floor_cents=50_00,
    guaranteed_dispatches=2,
)
_BATTERIES = replace(
    _EVENINGS,
    volume_kw=1000,
    station=homes.HARBOUR.id,
    offering=terms.Offering.AVAILABILITY,
    floor_cents=0,
    penalty=terms.Penalty.FORFEIT_AVAILABILITY,
    settlement_type=terms.SettlementType.ENVELOPE,
)
_BIDS = (
    (SHANNON, SubmitFlexBid(LOCAL, 110, 450_00)),
    (LIFFEY, SubmitFlexBid(LOCAL, 60, 800_00)),
    (SHANNON, SubmitFlexBid(NATIONAL, 280, 90_00)),
    (LIFFEY, SubmitFlexBid(NATIONAL, 100, 120_00)),
    (LEE, SubmitFlexBid(NATIONAL, 300, 200_00)),
    (LEE, SubmitFlexBid(ENVELOPES, 1000, 15_00)),
)


async def register(stage: Stage) -> None:
    for name, level in ((DSO, BuyerLevel.DISTRIBUTION), (TSO, BuyerLevel.TRANSMISSION)):
        buyer = RegisterOrganisation(name, f"{level.title()} Operator", OrganisationKind.AUTHORITY)
        await must(stage.operator, [buyer, AppointBuyer(name, level)])
        await stage.add_users(AddUser(name, name, Role.NETWORK))
    await stage.clients[DSO].send(RegisterStations((homes.TOWN, homes.HARBOUR)))
    await stage.add_participants(*PROVIDERS)
    for number, name in enumerate(PROVIDERS, 100_001):
        application = ApplyAsProvider(f"{name.title()} Energy", str(number), "A made-up supplier.")
        await stage.clients[name].send(application)
        await stage.operator.send(VetProvider(name, True, "In order."))
        await stage.clients[name].send(RegisterSites(homes.SITES[name]))
    stage.tell("Three providers are vetted, and register 300 homes and a battery.")


async def hold(stage: Stage) -> None:
    for buyer, form in ((DSO, _EVENINGS), (TSO, _NIGHTS), (DSO, _BATTERIES)):
        await stage.clients[buyer].send(CreateFlexAuction(form))
    near = await stage.rows("flex_qualifying_capacity", auction=LOCAL)
    counts = " and ".join(f"{each['sites']} of {each['organisation']}'s" for each in near)
    stage.tell(f"Three auctions open. For {LOCAL}, at {homes.TOWN.name}, {counts} homes qualify.")
    for provider, bid in _BIDS:
        await stage.clients[provider].send(bid)
    await stage.advance(_EVENINGS.gate_at)
    for name in (LOCAL, NATIONAL, ENVELOPES):
        contracts = await stage.rows("flex_contracts", auction=name)
        won = " and ".join(f"{e['mw']} MW from {e['provider']} at {e['price']}" for e in contracts)
        stage.tell(f"{name} buys {won}.")


async def leave_one_open(stage: Stage) -> None:
    days = {"first_day": date(2027, 2, 15), "last_day": date(2027, 2, 26)}
    form = replace(_EVENINGS, gate_at=at("2027-02-11 12:00"), **days)
    await stage.clients[DSO].send(CreateFlexAuction(form))
    stage.tell(f"{STILL_OPEN} is open for bids, for February's evenings.")
