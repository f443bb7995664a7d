"""What everyone may learn of the sealed bids, and from when."""

from gatebook.domain.dassa.auction import AbandonAuction, Abandonment
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from tests.trading_day import DAY

RIVAL = User("mayo", "mayo", Role.PARTICIPANT)


def stack(read, **options):
    return [(float(p), float(mw)) for p, mw in read("bid_stack", "price mw", RIVAL, **options)]


def test_the_stack_adds_up_each_steps_own_volume_by_price_cheapest_first(day, read):
    day.require(mw=30)
    day.bid("cork-battery", (4, 10), (9, 25))
    day.bid("derry-gas", (2, 5), (4, 12))
    day.publish()

    assert stack(read) == [(2, 5), (4, 17), (9, 15)]
    assert list(read("bid_stack")[0]) == ["day", "period", "service", "quality", "price", "mw"]


def test_volume_that_was_kept_out_of_the_auction_stays_sealed(day, read):
    day.require(mw=10)
    day.bid("cork-battery", (4, 10), (5, 30), (6, 40), cap_mw=15)
    day.bid("derry-gas", (7, 10), (8, 30, False), cap_mw=15)
    day.bid("sligo-gas", (3, 0))
    day.publish()

    assert stack(read) == [(4, 10), (5, 5), (7, 10)]


def test_the_stack_is_empty_at_every_entry_before_publication(day, read):
    day.award("cork-battery", mw=10)
    day.at("2027-01-11 13:40")
    assert stack(read) == []

    day.publish()
    ((published,),) = read("auctions", "published_seq", day=str(DAY))

    assert stack(read, at_seq=published) == [(5, 10)]
    assert not any(stack(read, at_seq=seq) for seq in range(published))


def test_an_abandoned_auctions_bids_are_never_shown(day, read):
    day.award("cork-battery", mw=10)
    day.at("2027-01-11 13:40")
    day.send(AbandonAuction(DAY, Abandonment.SUSPENDED, "Capacity was withheld."))
    day.at("2027-01-11 15:00")

    assert read("bids")
    assert stack(read) == []
