"""A seeded day in which everything happens that can, saved in records of many sizes."""

from random import Random

from nacl.signing import SigningKey
from nkeys import PREFIX_BYTE_USER, encode_seed, from_seed

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.applicants import AccedeToCode, Apply
from gatebook.domain.dassa.approvals import ApproveApplication, ConfirmComplete
from gatebook.domain.dassa.auction import AbandonAuction, Abandonment
from gatebook.domain.dassa.bids import WithdrawBids
from gatebook.domain.dassa.bilateral import ApproveTrade, DeclineTrade, ProposeTrade
from gatebook.domain.dassa.cancellations import KeepAlive
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.dispatches import Dispatch, RecordRecharge, WithdrawInstruction
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions, SetLineLimit
from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar
from gatebook.domain.dassa.halts import HaltTrading, ResumeTrading
from gatebook.domain.dassa.lots import Worth
from gatebook.domain.dassa.orders import SellShortfall
from gatebook.domain.dassa.products import TradingLimits
from gatebook.domain.dassa.publication import DeclareScarcity
from gatebook.domain.dassa.qualifications import SetDistributionCap
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.registration import Capability, Declarations, Particulars
from gatebook.domain.dassa.rules import Pricing
from gatebook.domain.dassa.settlement.runs import SettleIndicatively
from gatebook.domain.dassa.state import Deal
from gatebook.domain.dassa.trading_limits import SetTradingLimits
from gatebook.domain.messages import Role
from gatebook.domain.parties import Currency, Technology
from gatebook.domain.quantities import HOUR, MINUTE, ONE
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.disputes import RaiseDispute, ResolveDispute
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.notices import ErasePersonalData, PostNotice, SetContactDetails
from gatebook.domain.shared.organisations import ReinstateOrganisation, SuspendOrganisation
from gatebook.domain.shared.payments import RecordPayment
from gatebook.domain.shared.runs import RecordLines
from gatebook.domain.shared.units import ReinstateUnit, SuspendUnit
from gatebook.domain.shared.users import AddUser, IssueCredential, RemoveUser
from gatebook.domain.statements import Account, Line
from tests.trading_day import DAY, PERIOD, kw, local, owner_of

UNITS = ["cork-wind", "cork-battery", "galway-gas", "belfast-battery", "derry-gas"]


def play(day, seed, steps=160):
    random = Random(seed)
    _auction(day)
    for _ in range(steps):
        try:
            _step(day, random)
        except RefusedError:
            day.save()
        if random.random() < 0.3:
            day.save()
            day.engine.advance_to(day.state.core.now + random.randrange(20) * MINUTE)
    _wind_down(day)
    day.save()


def _auction(day):
    day.rules(pricing=Pricing.ZONAL)
    for unit in UNITS:
        day.unit(unit, quality="dynamic")
    for user in ("cork", "galway"):
        day.send(IssueCredential(user, _public_key(user)))
    day.send(AddUser("intern", "cork", Role.PARTICIPANT))
    day.send(IssueCredential("intern", _public_key("intern")))
    day.send(RemoveUser("intern"))
    day.send(SetDistributionCap("cork-wind", kw(150)))
    day.send(SetDistributionCap("galway-gas", kw(120), "POR"))
    day.save()
    day.require("POR", mw=90)
    day.require("POR", mw=100)
    day.require("POR", mw=30, zone="NI")
    day.require("SOR", mw=60)
    day.require("FFR", mw=15, value=(Worth(100, kw(20)),))
    day.bid("cork-wind", (1, 10))
    day.bid("cork-wind", (2, 20), (3, 40))
    day.bid("galway-gas", (4, 60))
    day.bid("belfast-battery", (9, 50))
    day.bid("derry-gas", (8, 5))
    day.bid("cork-battery", (6, 20), service="SOR")
    day.bid("cork-battery", (2, 10), service="FFR", quality="static")
    day.bid("cork-battery", (3, 10), service="FFR", quality="dynamic")
    day.save()
    day.send(WithdrawBids(DAY, "derry-gas"), by="derry")
    day.send(DeclareScarcity(DAY, "SOR", (PERIOD,), "Two units are out."))
    day.send(AbandonAuction(DAY + ONE_DAY, Abandonment.SUSPENDED, "Capacity was withheld."))
    day.rules(max_steps=9)
    day.publish()
    day.send(SetTradingLimits(DAY, "POR", (PERIOD,), TradingLimits(max_order_kw=kw(40))))
    day.send(SellShortfall("cover", DAY, PERIOD, "SOR", kw(15)))
    day.send(KeepAlive(600), by="derry")
    day.send(ProposeTrade(Deal("cork-wind", "cork-battery", DAY, (PERIOD,), "POR", kw(3))), "cork")


def _step(day, random):
    unit, other = random.sample(UNITS, 2)
    owner, service = owner_of(unit), random.choice(["POR", "POR", "POR", "SOR"])
    mw, price = random.choice(["0.5", 2, 5, 12]), random.choice([-1, 0, "1.25", 2])
    dassa, dice = day.state.dassa, random.random()
    own_order = random.choice([*dassa.orders.get(owner, ()), "none"])
    if dice < 0.6:
        condition = random.choice(["GTC", "GTC", "GTC", "GTD", "IOC", "FOK"])
        expires = "2027-01-11 19:00" if condition == "GTD" else None
        side = random.choice(["buy", "sell"])
        day.order(side, unit, mw, price, condition, expires, service=service)
    elif dice < 0.68:
        day.amend(own_order, owner, mw, random.choice([None, price]))
    elif dice < 0.74:
        day.cancel(own_order, owner)
    elif dice < 0.79:
        day.lapse(unit, 1, service)
    elif dice < 0.86:
        day.send(RecallTrade(f"T{dassa.books.trades_made}", "A slip of the finger."))
    elif dice < 0.93:
        deal = Deal(unit, other, DAY, (PERIOD,), service, kw(mw), "", random.choice([None, 150]))
        day.send(ProposeTrade(deal), by=owner)
    elif dassa.proposals:
        name, proposal = random.choice(list(dassa.proposals.items()))
        answer = random.choice([ApproveTrade, ApproveTrade, DeclineTrade])
        day.send(answer(name), by=proposal.counterparty)


def _wind_down(day):
    now = day.state.core.now
    for unit in ("cork-wind", "derry-gas"):
        day.send(Dispatch(unit, now, now + HOUR, kw(-5)))
    for command in (
        HaltTrading("A system alert."),
        HaltTrading("A suspect price.", DAY, PERIOD, "POR"),
        ResumeTrading(),
        HaltTrading("A second alert."),
        SuspendUnit("cork-wind", "It failed a test."),
        SuspendOrganisation("derry", "Unpaid fees."),
        ReinstateUnit("cork-wind"),
        ReinstateOrganisation("derry"),
        SetDistributionCap("cork-wind"),
        AdvanceClock(local("2027-01-12 23:30")),
    ):
        day.send(command)


def register_and_settle(day):
    """Carries a played day on until its month is closed. Later days have one period, for speed."""
    day.rules(
        period_minutes=1440,
        weekly_statements=False,
        corrections_close_days=40,
        decision_days=1,
        payment_days=1,
        dispute_days=2,
    )
    _apply(day)
    _deliver(day)
    settle_after_a_false_start(day)
    day.at("2027-02-07 12:00")
    name, statement = next(
        each for each in day.state.core.ledger.statements.items() if each[1].organisation == "cork"
    )
    day.send(RecordPayment(name, 1 if statement.total_cents > 0 else -1, "BANK-1"))
    day.send(RaiseDispute(name, "The notification is wrong.", (1,)), by="cork")
    day.send(ResolveDispute("Q1", True, "It was."))
    day.at("2027-03-12 12:00")
    day.send(NotifyOutput("galway-gas", DAY, (Notification(kw(190), PERIOD, PERIOD),)))
    day.send(SetExchangeRate(DAY, 870_000))
    day.at("2027-03-20 12:00")
    day.send(SetContactDetails("0" * 64), by="cork")
    day.send(ErasePersonalData("intern"))
    day.send(PostNotice("January is closed", "Its data can no longer be corrected."))
    day.save()


def _apply(day):
    asked = (Capability("POR", kw(5)),)
    unit = Particulars(
        "cork-solar", "IE", Technology.SOLAR, kw(9), asked, Declarations(*[True] * 4)
    )
    day.at("2027-01-17 12:00")
    day.send(AccedeToCode("1.0"), by="cork")
    day.send(Apply(unit), by="cork")
    day.send(ConfirmComplete("A1"))
    day.at("2027-01-20 12:00")
    day.send(ApproveApplication("A1", "TR-1"))


def _deliver(day):
    event_at = local("2027-01-12 18:05")
    for command in (
        *(NotifyOutput(unit, DAY, (Notification(kw(10)),)) for unit in UNITS[:4]),
        *(DeclareAvailability(unit, DAY, (Availability("POR", kw(90)),)) for unit in UNITS[1:]),
        DeclareAvailability("galway-gas", DAY, (Availability("POR", kw(2), PERIOD, PERIOD),)),
        WithdrawInstruction("D2", "It was for another unit."),
        RecordFrequencyEvent(
            event_at, event_at + MINUTE, (Response("cork-battery", "SOR", kw(5), kw(4), True),)
        ),
        RecordRecharge("cork-battery", event_at + HOUR),
        SetScalar("cork-wind", Scalar.AVAILABILITY, 900_000, DAY),
        SetLineLimit(DAY, kw(150), zone="NI"),
        SetLineLimit(DAY, kw(80), unit="galway-gas"),
        RecordConditions(DAY, (Conditions(PERIOD, PERIOD, 12_000),)),
    ):
        day.send(command)


def settle_after_a_false_start(day):
    """A worker sends a line for 1 MW of cork-wind's and dies. Another then does the whole run."""
    sequencer, run = day.engine.sequencer, f"R{day.state.core.ledger.runs_started + 1}"
    line = Line(
        DAY,
        1,
        "cork-wind",
        "POR",
        "",
        "confirmed",
        "false_start",
        1000,
        None,
        (),
        ONE,
        None,
        ("a worker",),
    )
    user = day.state.core.parties.user
    part = RecordLines(run, 0, Account("cork", Currency.EUR), (line,))
    for sender, command in (("operator", SettleIndicatively(DAY)), ("worker", part)):
        refusal = sequencer.submit(user(sender), "", command).refusal
        assert refusal is None, refusal
    day.engine.advance_to(day.state.core.now + MINUTE)


def _public_key(name):
    seed = bytes(SigningKey(name.encode().ljust(32)))
    return from_seed(bytearray(encode_seed(seed, PREFIX_BYTE_USER))).public_key.decode()
