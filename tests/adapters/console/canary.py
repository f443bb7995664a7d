"""A venue in which `canary` has data of every kind, and has never dealt with `mayo`."""

import re
from datetime import date
from io import BytesIO
from zipfile import ZipFile

from pypdf import PdfReader

from gatebook.adapters.credentials import Credentials, new_seed
from gatebook.domain.dassa.applicants import AccedeToCode, Apply
from gatebook.domain.dassa.bilateral import ProposeTrade
from gatebook.domain.dassa.delivery.dispatches import RecordRecharge
from gatebook.domain.dassa.delivery.grid import SetLineLimit
from gatebook.domain.dassa.qualifications import SetDistributionCap
from gatebook.domain.dassa.registration import Capability, Declarations, Particulars
from gatebook.domain.dassa.settlement.runs import SettleMonth
from gatebook.domain.dassa.state import Deal
from gatebook.domain.messages import Role
from gatebook.domain.parties import Technology
from gatebook.domain.shared.disputes import RaiseDispute
from gatebook.domain.shared.notices import PostNotice
from gatebook.domain.shared.payments import RecordPayment
from gatebook.domain.shared.users import AddUser
from gatebook.domain.venue import MARKETS
from tests.settled_day import SettledDay
from tests.trading_day import PERIOD, kw

UNIT = "canary-battery"
SETTLED, TRADING, BIDDING = date(2027, 1, 31), date(2027, 2, 2), date(2027, 2, 3)
SEALED_PRICE, SEALED_MW = "13.57", "61.803"
"""Of a bid whose gate is still open."""
WINNING_PRICE = "3.21"
"""Of a bid that won. The published stack has it too, but not whose it is."""
OTHER_MARKETS = [name for name in MARKETS if name != "dassa"]
"""They are open, and empty."""


def is_played(name):
    """Whether a view, command, kind of sheet or path is DASSA's or shared."""
    return re.split(r"[_./-]", name.removeprefix("/api/v1").lstrip("/"))[0] not in OTHER_MARKETS


def play(path):
    """Returns the day, and the id of Canary's invoiced statement."""
    day = SettledDay(path, "2027-01-30 09:00", SETTLED)
    day.award(UNIT, mw=40, price=WINNING_PRICE)
    day.award("mayo-gas", mw=10, price=5)
    day.send(AddUser("canary-night", "canary", Role.PARTICIPANT))
    day.sell(UNIT, mw=5, price="1.50", order="canary-filled")
    day.buy("athlone-gas", mw=5, price="1.50")
    day.lapse(UNIT, mw=1)
    day.notify(UNIT, 20)
    day.declare(UNIT, 90, service="SOR")
    day.scalar(UNIT, "availability", "0.9")
    day.send(SetLineLimit(SETTLED, kw(150), unit=UNIT))
    day.on_the_day("19:00")
    day.dispatch(UNIT, 25)
    day.frequency_event("18:05", UNIT, 5, 4)
    day.send(RecordRecharge(UNIT))
    day.settle()
    day.send(SettleMonth(SETTLED))
    statement = day.last_run().statement("canary").statement
    day.send(RecordPayment(statement, 1, "canary-transfer"))
    day.send(RaiseDispute(statement, "The canary was singing.", (1,)), by="canary")

    day.day = TRADING
    day.award(UNIT, mw=40)
    day.award("mayo-gas", mw=10)
    day.sell(UNIT, mw=5, price="2.50", order="canary-order")
    day.send(ProposeTrade(Deal(UNIT, "athlone-gas", TRADING, (PERIOD,), "POR", kw(3))), "canary")

    day.day = BIDDING
    day.bid(UNIT, (SEALED_PRICE, SEALED_MW))
    day.send(SetDistributionCap(UNIT, kw(150)))
    asked, declared = (Capability("POR", kw(5)),), Declarations(*[True] * 4)
    day.send(AccedeToCode("1.0"), by="canary")
    solar = Particulars("canary-solar", "IE", Technology.SOLAR, kw(9), asked, declared)
    day.send(Apply(solar), by="canary")
    day.send(PostNotice("To the canary", "For the canary alone.", "canary"))
    day.party("regulator", Role.REGULATOR)
    day.party("network", Role.NETWORK)
    for name in OTHER_MARKETS:
        for command in MARKETS[name].opening:
            day.refusal(command)  # A zone may be there already.
    assert set(day.state.markets) == set(MARKETS)
    return day, statement


def figures(*numbers):
    """A pattern for any of these, but not as a part of a longer number."""
    return rf"(?<![\d.])({'|'.join(map(re.escape, numbers))})(?!\d)"


def public_key():
    return Credentials("", "test", "canary", new_seed()).public_key


def everything_in(response):
    """Its headers and its body as text, with a workbook or a PDF unpacked."""
    body = response.text
    if response.content.startswith(b"PK"):
        with ZipFile(BytesIO(response.content)) as workbook:
            body = " ".join(workbook.read(name).decode() for name in workbook.namelist())
    elif response.content.startswith(b"%PDF"):
        body = " ".join(page.extract_text() for page in PdfReader(BytesIO(response.content)).pages)
    return f"{' '.join(response.headers.values())} {body}"
