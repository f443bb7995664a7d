"""An endless stream of the commands that belong to no market: users, keys, money and disputes."""

from datetime import UTC, date, datetime, timedelta

from gatebook.domain.keys import with_checksum
from gatebook.domain.messages import Role
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.disputes import RaiseDispute, ResolveDispute, WithdrawDispute
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.notices import ErasePersonalData, PostNotice, SetContactDetails
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.payments import RecordPayment
from gatebook.domain.shared.runs import FinishRun
from gatebook.domain.shared.units import DefineZone
from gatebook.domain.shared.users import AddUser, IssueCredential, RemoveUser, RevokeCredential
from gatebook.engine.founding import OPERATOR

_USER_KEY = bytes([20 << 3])


def back_office(random, look):
    while True:
        yield random.choice((_access, _money, _money))(random, look().core)


def _access(random, core):
    """Only guests come and go, so that the markets' own users can always send."""
    guest = f"guest-{random.randrange(6)}"
    organisation = random.choice(list(core.parties.organisations))
    held = core.parties.users[guest].credentials if guest in core.parties.users else ()
    return OPERATOR, random.choice(
        [
            *[AddUser(guest, organisation, random.choice((Role.PARTICIPANT, Role.AUDITOR)))] * 2,
            *[IssueCredential(guest, with_checksum(_USER_KEY + random.randbytes(32)))] * 2,
            RevokeCredential(guest, next(iter(held), "nonesuch")),
            RemoveUser(guest),
            RegisterOrganisation(f"firm-{random.randrange(2)}", "A firm"),
            DefineZone(f"Isle {random.randrange(2)}"),
            PostNotice("Notice", "As the seed has it.", random.choice((None, organisation, guest))),
            SetContactDetails(random.randbytes(32).hex()),
            ErasePersonalData(guest),
            FinishRun("R1", 0),
            SettleCycle("nonesuch", date(2027, 1, 1)),
        ]
    )


def _money(random, core):
    ledger, users = core.ledger, core.parties.users.values()
    day = datetime.fromtimestamp(core.now // 10**6, UTC).date() - timedelta(random.randrange(6))
    name = random.choice(list(ledger.statements) or ["S0"])
    dispute = random.choice(list(ledger.disputes) or ["Q0"])
    owed = ledger.statements.get(name)
    due_cents = owed.total_cents - owed.paid_cents if owed else 100

    def user_of(party):
        own = (u.id for u in users if party and u.organisation == party.organisation and u.active)
        return next(own, OPERATOR)

    rate_ppm = random.choice((0, 850_000, 871_234, 900_001))
    amount_cents = random.choice((due_cents, due_cents // 2, due_cents + 1, -100))
    return random.choice(
        [
            (OPERATOR, SetExchangeRate(day, rate_ppm, day + timedelta(random.randint(-1, 5)))),
            (OPERATOR, RecordPayment(name, amount_cents, "Transfer")),
            (user_of(owed), RaiseDispute(name, "Too little.", (random.randrange(9),))),
            (user_of(ledger.disputes.get(dispute)), WithdrawDispute(dispute)),
            (OPERATOR, ResolveDispute(dispute, random.random() < 0.5, "As the seed has it.")),
        ]
    )
