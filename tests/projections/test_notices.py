import re
from pathlib import Path

from gatebook.adapters.console.contents import PAGES
from gatebook.domain.dassa.bilateral import DeclineTrade, ProposeTrade
from gatebook.domain.dassa.delivery.dispatches import Dispatch
from gatebook.domain.dassa.state import Deal
from gatebook.domain.messages import PEOPLE, Role
from gatebook.domain.parties import OrganisationKind, User
from gatebook.domain.shared.disputes import RaiseDispute
from gatebook.domain.shared.notices import ErasePersonalData, PostNotice
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.users import AddUser
from tests.trading_day import DAY, PERIOD, kw, local


def test_a_winner_gets_one_notice_for_all_that_it_won(day, read):
    day.award("cork-battery", mw=10, price=5)
    day.award("cork-wind", mw=150, price=8, period=PERIOD + 1)
    day.award("mayo-wind", mw=4, price=5)
    day.publish()

    text = "You won {} MW of POR, summed over periods. At the clearing prices that is €{}."
    assert read("notices", "organisation body", topic="awards") == [
        ("cork", text.format(160, "1,250.00")),
        ("mayo", text.format(4, "20.00")),
    ]


def test_an_order_that_sweeps_the_book_makes_one_unmailed_notice_for_each_side(day, read):
    day.award("cork-battery", mw=50)
    for _ in range(12):
        day.sell("cork-battery", mw=1, price=2)
    day.buy("mayo-wind", mw=12, price=2)

    assert read("notices", "organisation subject mailed", topic="trade") == [
        ("mayo", "You bought 1 MW of POR, and 11 more", False),
        ("cork", "You sold 1 MW of POR, and 11 more", False),
    ]
    lines = read("notices", topic="trade")[0]["body"].splitlines()
    assert lines[0] == "T1: mayo-wind bought 1 MW of POR at €2.00/MW, period 39 of Tue 12 Jan 2027."
    assert lines[10:] == ["And 2 more."]


def test_only_a_cancellation_for_want_of_cover_is_told(day, read):
    day.award("cork-battery", mw=10)
    for order in ("kept", "mine"):
        day.sell("cork-battery", mw=5, price=2, order=order)
    day.cancel("mine", "cork")
    day.lapse("cork-battery", mw=10)

    subject = "Order kept is cancelled for want of cover"
    assert read("notices", "organisation subject", topic="cancellation") == [("cork", subject)]


def test_a_proposal_is_told_to_the_side_that_did_not_act(day, read):
    day.award("cork-battery", mw=10)
    deal = Deal("cork-battery", day.unit("mayo-wind"), DAY, (PERIOD,), "POR", kw(3))
    day.publish()
    day.send(ProposeTrade(deal), by="cork")
    day.send(DeclineTrade("P1"), by="mayo")

    assert read("notices", "organisation subject", topic="proposal") == [
        ("mayo", "cork proposes a trade, P1"),
        ("cork", "Proposal P1 was declined"),
    ]


def test_an_instruction_is_urgent_unless_it_is_over(day, read):
    unit = day.unit("cork-battery")
    day.publish()
    day.at("2027-01-12 12:00")
    for hour in ("18", "09"):
        times = (local(f"{DAY} {hour}:{minute}") for minute in ("00", "30"))
        day.send(Dispatch(unit, *times, kw(5)))

    coming, over = read("notices", topic="dispatch")
    assert coming["body"].startswith("Hold this output from 18:00 GMT on Tue 12 Jan 2027 to 18:30")
    assert (coming["urgent"], over["urgent"], over["mailed"]) == (True, False, True)


def test_settlement_hears_of_a_dispute_and_reads_nothing_that_is_a_participants(day, read):
    day.send(RegisterOrganisation("agent", "The agent", OrganisationKind.AUTHORITY))
    day.send(AddUser("clerk", "agent", Role.SETTLEMENT))
    day.award("cork-battery", mw=10)
    day.send(PostNotice("Your sealed bid", "Is 5.00 right?", "cork"))
    day.publish()
    day.at("2027-01-12 23:30")
    day.rules(period_minutes=1440, weekly_statements=False)
    day.at("2027-02-07 12:00")
    statement = next(iter(day.state.core.ledger.statements))
    day.send(RaiseDispute(statement, "It is short."), by="cork")

    seen = read("notices", viewer=User("clerk", "agent", Role.SETTLEMENT))
    addressed = [(row["topic"], row["role"]) for row in seen if row["organisation"]]
    assert addressed == [("dispute", "settlement")]


def test_a_notice_or_an_erasure_for_nobody_is_refused(day):
    assert day.refusal(PostNotice("Hello", "Text", "nowhere")).code == "unknown_organisation"
    assert day.refusal(ErasePersonalData("nobody")).code == "unknown_user"


def test_a_busy_day_makes_every_topic_in_the_manual_and_no_other(busy):
    docs = Path(__file__).parents[2] / "docs"
    page = (docs / "notices.md").read_text().split("\n## ")[0]
    page += (docs / "dassa/console.md").read_text().split("\n## Notices")[1]
    cells = re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)
    notices = busy("notices")

    assert {row["topic"] for row in notices} == set(re.findall(r"\w+", " ".join(cells)))
    assert len({row["notice"] for row in notices}) == len(notices)


def test_each_link_is_to_a_page_that_its_readers_may_open(busy):
    pages = {re.sub(r"{.*}", "", r.path): r.roles for r in PAGES.routes if not r.is_action}
    for organisation, role, link in busy("notices", "organisation role link"):
        readers = {role or Role.PARTICIPANT} if organisation else {*PEOPLE}
        assert readers <= {*pages[re.sub(r"S\d+$|\?.*", "", link)]}, link
