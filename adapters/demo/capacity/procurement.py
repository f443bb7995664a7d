"""From the announcement of the auction to the publication of its results."""

from gatebook.adapters.demo.capacity import island
from gatebook.adapters.demo.capacity.island import AUCTION, HYDRO, PLANTS, QUALIFYING, STEAM, TIMES
from gatebook.adapters.demo.stage import Stage, must
from gatebook.domain.capacity.auction.announcements import AnnounceCapacityAuction
from gatebook.domain.capacity.auction.offers import SubmitCapacityOffer
from gatebook.domain.capacity.auction.terms import Horizon
from gatebook.domain.capacity.auction.timetable import ApproveCapacityResults, ApproveQualification
from gatebook.domain.capacity.opening import SetCapacityRules
from gatebook.domain.capacity.qualification.applications import ApplyToQualify, RejectQualification
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.qualification.exceptions import ApplyForException, DecideException
from gatebook.domain.capacity.qualification.particulars import ExceptionKind, ExceptionTerms
from gatebook.domain.capacity.qualification.reviews import DecideReview, RequestReview
from gatebook.domain.capacity.rules import CapacityRuleChanges
from gatebook.domain.capacity.settlement.data import RegisterSupplier
from gatebook.domain.messages import Role


async def announce(stage: Stage) -> None:
    await stage.add_participants(*island.PARTICIPANTS)
    await stage.add_staff(Role.REGULATOR, Role.SETTLEMENT, Role.AUDITOR)
    rules = CapacityRuleChanges(
        secondary_auctions=True,
        reserve_kw=50_000,
        supplier_charge_cents=7_50,
        sterling_rate_ppm=island.POUNDS_PER_EURO_PPM,
    )
    suppliers = island.SUPPLIERS.items()
    timetable = (island.YEAR, QUALIFYING, TIMES)
    await must(
        stage.operator,
        [
            SetCapacityRules(rules),
            *(RegisterCandidate(plant.candidate) for plant in PLANTS),
            *(RegisterSupplier(unit, island.owner_of(unit), zone) for unit, (zone, _) in suppliers),
            AnnounceCapacityAuction(AUCTION, Horizon.T_1, *timetable, island.PACK),
        ],
    )
    stage.tell(f"Auction {AUCTION} is announced. Northern Ireland needs at least 250 MW.")


async def qualify(stage: Stage) -> None:
    clients, regulator = stage.clients, stage.clients[Role.REGULATOR]
    for plant in PLANTS:
        await clients[plant.owner].send(ApplyToQualify(AUCTION, plant.application))
    cap = ExceptionTerms(ExceptionKind.PRICE_CAP, 60_000_00)
    grounds = "Its costs of staying open are above the cap."
    await clients[STEAM.owner].send(ApplyForException(AUCTION, STEAM.unit, cap, grounds))
    stage.tell(f"{len(PLANTS)} units apply to qualify, and {STEAM.unit} seeks a higher price cap.")

    await stage.advance(QUALIFYING.applications_close_at)
    await regulator.send(DecideException(AUCTION, STEAM.unit, cap.kind, True, "The costs hold."))
    await stage.operator.send(RejectQualification(AUCTION, HYDRO.unit, "Its licence is missing."))
    stage.tell(f"The regulator grants the cap. The operator rejects {HYDRO.unit}.")

    await stage.advance(QUALIFYING.provisional_at)
    await clients[HYDRO.owner].send(RequestReview(AUCTION, HYDRO.unit, "The licence was renewed."))
    finding = "The licence is in order."
    await stage.operator.send(DecideReview(AUCTION, HYDRO.unit, finding, HYDRO.application))
    stage.tell(f"Provisional results are out, and {HYDRO.unit} qualifies on review.")

    await stage.advance(QUALIFYING.submission_at)
    await regulator.send(ApproveQualification(AUCTION))


async def hold_auction(stage: Stage) -> None:
    await stage.advance(TIMES.offers_open_at)
    for plant in PLANTS:
        offer = SubmitCapacityOffer(AUCTION, plant.unit, (plant.offer,))
        await stage.clients[plant.owner].send(offer)
    await stage.advance(TIMES.gate_at)
    stage.tell("The gate closes on the sealed offers, and a worker clears the auction.")
    await stage.clients[Role.REGULATOR].send(ApproveCapacityResults(AUCTION))
    await stage.advance(TIMES.results_at)
    stage.tell(f"The results are published. {STEAM.unit} is constrained on, and paid its offer.")
