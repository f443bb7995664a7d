"""Two constraints, one within the other, are traded on and then forecast anew."""

from datetime import date

from gatebook.adapters.demo.curtailment import cast
from gatebook.adapters.demo.curtailment.cast import DAY, HOST, Plant, at
from gatebook.adapters.demo.stage import Stage
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading.lists import (
    ConstraintWindow,
    ContractKind,
    LookAhead,
    MeritContract,
)
from gatebook.domain.curtailment.trading.orders import SubmitCurtailmentBid, SubmitCurtailmentOffer
from gatebook.domain.curtailment.trading.posting import PostLists
from gatebook.domain.curtailment.trading.verification import UpdateLookAheads

INNER, OUTER = "shap-33kv", "penrith-132kv"


def _contract(plant: Plant, kind: ContractKind) -> MeritContract:
    return MeritContract(f"c-{plant.owner}", plant.id, kind, 1000 * plant.mw)


_MASTER = (
    MeritContract("c-brough", "brough-diesel", ContractKind.FLEXIBLE_SERVICE, 2000),
    *(_contract(each, ContractKind.CURTAILABLE) for each in cast.BUYERS),
    *(_contract(each, ContractKind.NON_CURTAILABLE) for each in cast.SELLERS),
)

# The window, MW, and pounds for availability and utilisation. An offer ends with its baseline.
_BIDS = (
    (cast.WIND, "10:00", "14:00", 8, 7, 120),
    (cast.SOLAR, "11:00", "13:00", 4, 10, 100),
    (cast.TURBINE, "10:00", "14:00", 3, 5, 40),
)
_OFFERS = (
    (cast.BATTERY, "10:00", "14:00", 5, 4, 60, 5),
    (cast.GAS, "10:00", "12:00", 3, 6, 70, 9),
    (cast.HYDRO, "11:00", "13:00", 4, 8, 80, 4),
)


def _outer(day: date, until: str) -> LookAhead:
    window = ConstraintWindow(at("10:00", day), at(until, day), 19_000)
    return LookAhead(OUTER, Relief.LESS_EXPORT, (window,), tuple(e.resource for e in _MASTER))


async def post(stage: Stage, day: date) -> None:
    window = ConstraintWindow(at("11:00", day), at("13:00", day), 4000)
    inner = LookAhead(INNER, Relief.LESS_EXPORT, (window,), (cast.SOLAR.id, cast.HYDRO.id))
    await stage.clients[HOST].send(PostLists(day, _MASTER, (inner, _outer(day, "14:00"))))
    stage.tell(f"{HOST} posts its list for {day}: 19 MW at {OUTER}, and 4 MW within it at {INNER}.")


async def trade(stage: Stage) -> None:
    for plant, start, end, mw, availability, utilisation in _BIDS:
        terms = plant.id, at(start), at(end), 1000 * mw, 100 * availability, 100 * utilisation
        await stage.clients[plant.owner].send(SubmitCurtailmentBid(*terms))
    for plant, start, end, mw, availability, utilisation, baseline_mw in _OFFERS:
        terms = plant.id, at(start), at(end), 1000 * mw, 100 * availability, 100 * utilisation
        await stage.clients[plant.owner].send(SubmitCurtailmentOffer(*terms, 1000 * baseline_mw))
    stage.tell(f"{len(_BIDS)} bids and {len(_OFFERS)} offers are in.")
    await stage.advance(at("16:00", DAY - ONE_DAY))
    stage.tell(f"Orders are matched. {cast.WIND.id}'s contract is split between two sellers.")


async def verify(stage: Stage) -> None:
    await stage.advance(at("09:00"))
    await stage.clients[HOST].send(UpdateLookAheads(DAY, (_outer(DAY, "13:00"),)))
    stage.tell(f"{OUTER} now ends at 13:00, which shortens {cast.BATTERY.id}'s trade.")
    stage.tell(f"{INNER} is no longer forecast, which cancels {cast.HYDRO.id}'s.")
