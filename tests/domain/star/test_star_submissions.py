"""Who may offer, how offers are numbered, their statuses, the review and the chat."""

import pytest

from gatebook.domain.shared.organisations import SuspendOrganisation
from gatebook.domain.star.chat import ChatMessageSent, SendChatMessage
from gatebook.domain.star.contracts import SetSupplierContract
from gatebook.domain.star.products import DeliveryType, Reserve
from gatebook.domain.star.reviews import ReviewOffers
from gatebook.domain.star.state import Framework, SupplierContract
from gatebook.domain.star.submissions import CheckOffers, SaveOffers
from tests.star_week import MONTH, WEEK, StarWeek, line
from tests.trading_day import refused

CIPU = DeliveryType.CIPU


@pytest.fixture
def week(tmp_path):
    return StarWeek(tmp_path)


def flex(mw, price="3", **options):
    return line(R3_FLEX=(mw, price), **options)


def statuses(week, auction=MONTH):
    return {n: each.status for n, each in week.star.auctions[auction].offers["ghent"].items()}


def test_only_a_supplier_with_the_contract_may_offer(week):
    with refused("no_contract"):
        week.send(SaveOffers(MONTH, (flex(5),)), by=week.party("ghent"))
    only_flex = SupplierContract((Framework(DeliveryType.NON_CIPU, (Reserve.R3_FLEX,)),))
    week.send(SetSupplierContract("ghent", only_flex))

    week.offer("ghent", line(R3_FLEX=(5, "3"), R3_STANDARD=(0, "0")))
    for other in (line(R3_STANDARD=(5, "3")), flex(5, delivery_type=CIPU), flex(5, country="FR")):
        with refused("no_contract"):
            week.offer("ghent", other)


@pytest.mark.parametrize(
    "loss",
    [SetSupplierContract("ghent", SupplierContract(())), SuspendOrganisation("ghent", "Arrears.")],
)
def test_an_offer_is_rejected_if_its_supplier_has_lost_the_right_to_it(week, loss):
    week.offer("ghent", flex(5))
    week.send(ReviewOffers(MONTH, "ghent", accept=True))
    week.send(loss)

    week.reach("selected")

    assert statuses(week) == {1: "rejected"}


def test_a_number_is_never_reused(week):
    week.offer("ghent", flex(5), flex(10))
    week.offer("ghent", delete=(2,))

    with refused("bad_offer_line"):
        week.offer("ghent", flex(10, number=2))
    week.offer("ghent", flex(10))
    assert list(statuses(week)) == [1, 3]
    week.offer("ghent", flex(7), replace=True)
    assert list(statuses(week)) == [4]


def test_a_second_round_goes_on_with_the_numbers_of_the_first(week):
    week.offer("ghent", line(FCR_200=(5, "3")), line(FCR_200=(9, "3")), auction=WEEK)
    week.reach("ended", WEEK)

    week.offer("ghent", line(FCR_200=(5, "3")), auction=f"{WEEK}-2")

    assert list(statuses(week, f"{WEEK}-2")) == [3]


def test_a_save_is_taken_whole_or_not_at_all(week):
    week.offer("ghent", flex(5))

    with refused("bad_offer_line"):
        week.offer("ghent", flex(8), flex(9, not_with=(77,)), delete=(1,))

    assert statuses(week) == {1: "received"}


def test_a_deleted_offer_leaves_the_lists_that_named_it(week):
    week.offer("ghent", flex(5), flex(5, tariff="P", not_with=(1,)))

    week.offer("ghent", delete=(1,))

    assert week.star.auctions[MONTH].offers["ghent"][2].line.not_with == ()


def test_an_offer_is_received_checked_at_the_gate_and_accepted_as_the_review_ends(week):
    week.offer("ghent", flex(5))
    seen = [statuses(week)[1]]
    for stage in ("reviewing", "selected"):
        week.reach(stage)
        seen.append(statuses(week)[1])

    assert seen == ["received", "checked", "accepted"]


@pytest.mark.parametrize(
    ("change", "left"), [({"offers": (flex(4, number=1),)}, (1, 2)), ({"delete": (1,)}, (2,))]
)
def test_a_change_resets_every_r3_offer_of_its_delivery_type(week, change, left):
    week.offer("ghent", flex(5), flex(10), flex(5, delivery_type=CIPU), check=True)
    week.send(ReviewOffers(MONTH, "ghent", True, (2,)))

    week.send(SaveOffers(MONTH, **change), by="ghent")

    assert statuses(week) == dict.fromkeys(left, "received") | {3: "checked"}


def test_an_offer_that_changes_its_fcr_type_resets_both_types(week):
    types = ("FCR_200", "FCR_200", "FCR_100", "FCR_UP")
    lines = (line(**{name: (mw, "3")}) for mw, name in enumerate(types, 1))
    week.offer("ghent", *lines, auction=WEEK, check=True)

    week.offer("ghent", line(FCR_100=(1, "3"), number=1), auction=WEEK)

    assert statuses(week, WEEK) == {1: "received", 2: "received", 3: "received", 4: "checked"}


def test_saving_an_offer_as_it_stands_resets_nothing(week):
    week.offer("ghent", flex(5), check=True)

    week.offer("ghent", flex(5, number=1))

    assert statuses(week) == {1: "checked"}


def test_a_set_with_a_gap_is_rejected_cannot_be_accepted_and_can_be_mended(week):
    week.offer("ghent", flex(10), flex(30), check=True)
    assert statuses(week) == {1: "rejected", 2: "rejected"}
    with refused("bad_review"):
        week.send(ReviewOffers(MONTH, "ghent", accept=True))

    week.offer("ghent", flex(20))
    week.send(CheckOffers(MONTH), by="ghent")

    assert set(statuses(week).values()) == {"checked"}


def test_a_rejection_needs_a_reason_which_goes_into_the_chat_and_it_outlasts_the_gate(week):
    week.offer("ghent", flex(5), flex(10, "300"))
    with refused("bad_review"):
        week.send(ReviewOffers(MONTH, "ghent", False, (2,)))

    week.send(ReviewOffers(MONTH, "ghent", False, (2,), "The price is a slip."))
    week.reach("selected")

    assert statuses(week) == {1: "accepted", 2: "rejected"}
    assert [each.text for each in week.logged(ChatMessageSent)] == [
        "Rejected 2: The price is a slip."
    ]
    with refused("out_of_stage"):
        week.send(ReviewOffers(MONTH, "ghent", accept=True))


def test_the_operator_enters_offers_for_a_supplier_that_it_names_and_nobody_else_can(week):
    week.supplier("ghent")
    command = SaveOffers(MONTH, (flex(5),), organisation="ghent")

    with refused("not_yours"):
        week.send(command, by=week.supplier("liege"))
    with refused("supplier_not_named"):
        week.send(SaveOffers(MONTH, (flex(5),)))
    week.send(command)

    assert statuses(week) == {1: "received"}


def test_both_rounds_of_a_delivery_period_share_one_chat_with_each_supplier(week):
    week.send(SendChatMessage(WEEK, "Is the gate at ten?"), by=week.supplier("ghent"))
    week.reach("ended", WEEK)

    week.send(SendChatMessage(f"{WEEK}-2", "Can you offer more?", "ghent"))

    said = [(e.period, e.organisation, e.from_operator) for e in week.logged(ChatMessageSent)]
    assert said == [(WEEK, "ghent", False), (WEEK, "ghent", True)]
    with refused("not_yours"):
        week.send(SendChatMessage(WEEK, "Hello.", "ghent"), by=week.supplier("liege"))
