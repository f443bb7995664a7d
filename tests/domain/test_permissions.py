import pytest
from msgspec import structs

from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.domain.shared.users import AddUser
from gatebook.domain.venue import COMMANDS, Venue
from gatebook.engine.founding import AUTHORITY
from tests.local_venue import LocalVenue
from tests.trading_day import refused

KEY_HOLDERS = set(Role) - {Role.WORKER, Role.SYSTEM, Role.WEB}

SENDERS = {
    tag: roles
    for roles, tags in [
        (KEY_HOLDERS, "issue_credential revoke_credential set_contact_details"),
        (
            {Role.OPERATOR, Role.PARTICIPANT},
            "add_user remove_user dassa.cancel_order dassa.cancel_all",
        ),
        (
            {Role.WORKER},
            "dassa.record_clearing dassa.record_final_assignment record_lines finish_run",
        ),
        (
            {Role.OPERATOR, Role.SETTLEMENT, Role.PARTICIPANT},
            "dassa.notify_output dassa.declare_availability dassa.record_recharge",
        ),
        (
            {Role.OPERATOR, Role.SETTLEMENT},
            """dassa.record_frequency_event dassa.set_scalar dassa.set_line_limit
            dassa.record_conditions dassa.settle_month dassa.settle_indicatively set_exchange_rate
            record_payment resolve_dispute""",
        ),
        (
            {Role.PARTICIPANT},
            """dassa.submit_bids dassa.withdraw_bids dassa.place_order dassa.place_orders
            dassa.amend_order dassa.keep_alive dassa.propose_trade dassa.approve_trade
            dassa.decline_trade dassa.self_lapse dassa.accede_to_code dassa.apply
            dassa.provide_information dassa.withdraw_application""",
        ),
        ({Role.PARTICIPANT, Role.NETWORK}, "raise_dispute withdraw_dispute"),
        (
            {Role.OPERATOR},
            """advance_clock register_organisation suspend_organisation reinstate_organisation
            define_zone register_unit suspend_unit reinstate_unit post_notice erase_personal_data
            dassa.set_rules dassa.qualify_unit dassa.set_distribution_cap dassa.set_requirements
            dassa.abandon_auction dassa.declare_scarcity dassa.sell_shortfall
            dassa.set_trading_limits dassa.halt_trading dassa.resume_trading dassa.recall_trade
            dassa.dispatch dassa.withdraw_instruction dassa.request_information
            dassa.confirm_complete dassa.approve_application dassa.refuse_application""",
        ),
        (
            {Role.SYSTEM},
            """create_venue start_engine dassa.close_auction dassa.publish_auction
            dassa.give_up_auction dassa.close_trading dassa.end_day dassa.expire_order
            dassa.cancel_silent_user dassa.run_out_clock dassa.start_due_run dassa.close_month
            mark_overdue""",
        ),
    ]
    for tag in tags.split()
}


def test_each_command_is_open_to_just_the_roles_whose_business_it_is():
    assert {tag: set(COMMANDS[tag].roles) for tag in SENDERS} == SENDERS


def test_an_auditor_changes_nothing_but_its_own_credentials_and_contact_details():
    allowed = {tag for tag, kind in COMMANDS.items() if Role.AUDITOR in kind.roles}

    assert allowed == {"issue_credential", "revoke_credential", "set_contact_details"}


def test_network_users_share_no_organisation_with_those_who_see_others_business(tmp_path):
    venue = LocalVenue(tmp_path, "2027-01-11 09:00", ["dassa"])
    grid = venue.party("grid", Role.NETWORK)

    venue.send(AddUser("grid-night", grid, Role.NETWORK))
    for mixed in (AddUser("a", AUTHORITY, Role.NETWORK), AddUser("b", grid, Role.SETTLEMENT)):
        assert venue.refusal(mixed).code == "network_stands_apart"
    venue.log.close()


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
