"""A venue's life with every command and event of the first release."""

from datetime import date

from gatebook.domain.book import Side
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.applicants import Apply, ProvideInformation, WithdrawApplication
from gatebook.domain.dassa.approvals import RefuseApplication, RequestInformation
from gatebook.domain.dassa.bilateral import DeclineTrade, ProposeTrade
from gatebook.domain.dassa.cancellations import CancelAll
from gatebook.domain.dassa.halts import ResumeTrading
from gatebook.domain.dassa.orders import PlaceOrders
from gatebook.domain.dassa.registration import Capability, Declarations, Particulars
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.dassa.state import Deal
from gatebook.domain.parties import Technology
from gatebook.domain.shared.disputes import RaiseDispute, WithdrawDispute
from gatebook.domain.shared.users import RevokeCredential
from tests.projections.busy_day import play, register_and_settle
from tests.trading_day import kw


def live_through_everything(day):
    play(day, seed=1)
    register_and_settle(day)
    _apply_in_vain(day)
    _trade_once_more(day)
    _leave_an_auction_unsolved(day)
    _dispute_and_think_again(day)
    day.save()


def _apply_in_vain(day):
    def apply():
        asked = (Capability("POR", kw(5)),)
        declared = Declarations(*[True] * 4)
        unit = Particulars("cork-hydro", "IE", Technology.CONVENTIONAL, kw(9), asked, declared)
        return day.send(Apply(unit), by="cork").events[0].application

    application = apply()
    day.send(RequestInformation(application, "The connection agreement."))
    day.send(ProvideInformation(application, "It is in the post."), by="cork")
    day.send(WithdrawApplication(application), by="cork")
    day.send(RefuseApplication(apply(), "It failed its test."))
    credential = next(iter(day.state.core.parties.user("galway").credentials))
    day.send(RevokeCredential("galway", credential))


def _trade_once_more(day):
    day.day = date(2027, 3, 22)
    day.engine.send("operator", ResumeTrading())
    day.award("cork-battery", mw=20, period=1)
    day.publish()
    orders = PlaceOrders("block", "cork-battery", day.day, (1,), "POR", Side.SELL, 100, kw(2))
    day.engine.send("cork", orders, "first")
    assert day.engine.send("cork", CancelAll(), "first").refusal.code == "command_id_reused"
    day.send(CancelAll(), by="cork")
    deal = Deal("cork-battery", "galway-gas", day.day, (1,), "POR", kw(3))
    day.send(ProposeTrade(deal), by="cork")
    day.send(DeclineTrade(list(day.state.dassa.proposals)[-1]), by="galway")


def _leave_an_auction_unsolved(day):
    day.day += ONE_DAY
    day.award("cork-battery", mw=20, period=1)
    sequencer = day.engine.sequencer
    sequencer.clock.now = day.state.dassa.days[day.day].calendar.starts_at
    sequencer.tick()


def _dispute_and_think_again(day):
    day.at("2027-04-01 12:00")
    day.send(SettleMonth(day.day))
    statements = day.state.core.ledger.statements
    name = [name for name, each in statements.items() if each.organisation == "cork"][-1]
    raised = day.send(RaiseDispute(name, "The price looks low.", (1,)), by="cork")
    day.send(WithdrawDispute(raised.events[0].dispute), by="cork")
