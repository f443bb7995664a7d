import pytest
from msgspec import structs

from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.domain.venue import COMMANDS, Venue
from tests.trading_day import refused

KEY_HOLDERS = {Role.OPERATOR, Role.PARTICIPANT, Role.SETTLEMENT, Role.AUDITOR}

SENDERS = {
    tag: roles
    for roles, tags in [
        (KEY_HOLDERS, "issue_credential revoke_credential"),
        ({Role.OPERATOR, Role.PARTICIPANT}, "dassa.cancel_order dassa.cancel_all"),
        ({Role.WORKER}, "dassa.record_clearing"),
        (
            {Role.PARTICIPANT},
            """dassa.submit_bids dassa.withdraw_bids dassa.place_order dassa.place_orders
            dassa.amend_order dassa.keep_alive dassa.propose_trade dassa.approve_trade
            dassa.decline_trade dassa.self_lapse""",
        ),
        (
            {Role.OPERATOR},
            """advance_clock register_organisation suspend_organisation reinstate_organisation
            add_user remove_user define_zone register_unit suspend_unit reinstate_unit
            dassa.set_rules dassa.qualify_unit dassa.set_distribution_cap dassa.set_requirements
            dassa.abandon_auction dassa.declare_scarcity dassa.sell_shortfall
            dassa.set_trading_limits dassa.halt_trading dassa.resume_trading dassa.recall_trade
            dassa.dispatch""",
        ),
        (
            {Role.SYSTEM},
            """create_venue start_engine dassa.close_auction dassa.publish_auction
            dassa.give_up_auction dassa.close_trading dassa.end_day dassa.expire_order
            dassa.cancel_silent_user""",
        ),
    ]
    for tag in tags.split()
}


def test_each_command_is_open_to_just_the_roles_whose_business_it_is():
    assert {tag: set(COMMANDS[tag].roles) for tag in SENDERS} == SENDERS


def test_an_auditor_changes_nothing_but_its_own_credentials():
    allowed = {tag for tag, kind in COMMANDS.items() if Role.AUDITOR in kind.roles}

    assert allowed == {"issue_credential", "revoke_credential"}


def test_no_user_may_send_what_the_system_sends():
    senders = {kind.roles for kind in COMMANDS.values() if Role.SYSTEM in kind.roles}

    assert senders == {(Role.SYSTEM,)}


@pytest.mark.parametrize("role", Role)
def test_a_command_from_any_other_role_is_refused_before_it_is_read(role):
    venue = Venue()
    for kind in COMMANDS.values():
        if role not in kind.roles:
            blank = kind(*(None for _ in structs.fields(kind)))
            with refused("not_permitted"):
                venue.execute(User("someone", "somewhere", role), blank, [])
