from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy.exc import IntegrityError

from gatebook.adapters.vault.contacts import Contact, Contacts
from gatebook.adapters.vault.erasure import erase_user
from gatebook.adapters.vault.outbox import Channel, Letter, Outbox
from gatebook.adapters.vault.passes import Kind, Passes
from tests.trading_day import refused

MAIL = Channel.MAIL


def letter(seq, user="ada", channel=MAIL):
    return Letter(f"N{seq}.1", user, channel, seq, "2027-01-11T09:00:00Z", "Hello", "Text", "/")


@pytest.fixture
def outbox(vault, clock):
    made = Outbox(vault, clock)
    Contacts(vault).set("ada", Contact.checked("ada@example.com", ""), 1)
    made.cursor("outbox")
    return made


def test_of_two_that_collect_the_same_entries_one_adds_the_letters(outbox):
    for _ in range(2):
        outbox.advance("outbox", 0, 5, [letter(5)])

    assert (outbox.cursor("outbox"), outbox.backlog("ada").waiting) == (5, 1)


def test_the_cursor_stays_if_its_letters_cannot_be_stored(outbox):
    with pytest.raises(IntegrityError):
        outbox.advance("outbox", 0, 5, [letter(5), letter(5)])

    assert (outbox.cursor("outbox"), outbox.backlog("ada").waiting) == (0, 0)


def test_a_letter_needs_an_address_that_was_there_before_it(outbox):
    outbox.advance("outbox", 0, 5, [letter(1), letter(2, "bob"), letter(2, channel=Channel.SMS)])

    assert outbox.backlog("ada").waiting == outbox.backlog("bob").waiting == 0


def test_senders_that_race_claim_each_letter_once(outbox, vault, clock):
    outbox.advance("outbox", 0, 50, map(letter, range(2, 42)))
    with ThreadPoolExecutor(4) as threads:
        batches = threads.map(lambda _: Outbox(vault, clock).claim(MAIL, 4), range(12))

    assert sorted(claim.letter.seq for batch in batches for claim in batch) == [*range(2, 42)]


def test_a_dead_senders_letter_is_claimed_again_when_its_lease_ends(outbox, clock):
    outbox.advance("outbox", 0, 5, [letter(5)])
    (first,) = outbox.claim(MAIL, 1)
    clock.now += 89
    assert outbox.claim(MAIL, 1) == []
    clock.now += 1
    assert [claim.letter for claim in outbox.claim(MAIL, 1)] == [letter(5)]

    outbox.put_back(first, "It woke late.")
    clock.now += 10
    assert outbox.claim(MAIL, 1) == []


def test_retries_wait_twice_as_long_each_time_up_to_five_minutes(outbox, clock):
    outbox.advance("outbox", 0, 5, [letter(5)])
    for wait in (1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300):
        (claim,) = outbox.claim(MAIL, 1)
        outbox.put_back(claim, "It is down.")
        clock.now += wait - 0.5
        assert outbox.claim(MAIL, 1) == []
        clock.now += 0.5


def test_one_process_at_a_time_holds_a_cursor(outbox, vault, clock):
    other = Outbox(vault, clock)
    assert (outbox.hold("outbox", 0, 10), other.hold("outbox", 0, 10)) == (True, False)
    clock.now += 10
    assert other.hold("outbox", 0, 10)


def test_erasure_leaves_no_trace_in_the_file_and_spares_others(outbox, vault, vault_file):
    contacts = Contacts(vault)
    contacts.set("bob", Contact.checked("bob@example.com", ""), 2)
    outbox.advance("outbox", 0, 5, [letter(5), letter(5, "bob")])
    token, salt = Passes(vault).issue("ada", Kind.TOKEN), contacts.of("ada").salt

    assert erase_user(vault, "ada") == 3
    assert not any(each.encode() in vault_file.read_bytes() for each in ("ada@example", salt))
    assert Passes(vault).find(token, Kind.TOKEN) is None
    assert [claim.address for claim in outbox.claim(MAIL, 9)] == ["bob@example.com"]


@pytest.mark.parametrize(
    "details",
    [("a@b.ie\r\nBcc: c@d.ie", ""), ("a@b.ie, c@d.ie", ""), ("<a@b.ie>", ""), ("", "087 123 4567")],
)
def test_contact_details_are_one_address_and_one_full_number(details):
    with refused("bad_text"):
        Contact.checked(*details)
