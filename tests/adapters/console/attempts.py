"""Commands and forms that name Canary's things, and the check that they changed none."""

import msgspec

from gatebook.adapters.commands import READERS
from gatebook.adapters.vault.passes import Kind, Passes
from gatebook.domain.messages import Role
from gatebook.projections.catalogue import VIEWS
from tests.adapters.console import canary
from tests.adapters.console.canary import BIDDING, TRADING, UNIT, is_played

PLAYED_VIEWS = list(filter(is_played, VIEWS))
OWNED_VIEWS = [name for name in PLAYED_VIEWS if Role.PARTICIPANT in VIEWS[name].access.own_rows]


def fields(venue):
    """A value for each field of any command. Whatever can be Canary's is."""
    terms = {"day": str(TRADING), "service": "POR", "periods": [39], "mw": "1"}
    row = {"first_period": 39, "last_period": 39}
    particulars = {"unit": UNIT, "zone": "IE", "technology": "storage", "capacity_mw": "200"}
    step = {"price": "1", "up_to_mw": "1"}
    (credential,) = (
        venue.users["canary"].get("/api/v1/views/credentials?user=canary").json()["rows"]
    )
    return {
        **terms,
        **particulars,
        **dict.fromkeys(("reason", "grounds", "finding", "information", "missing"), "Words."),
        **dict.fromkeys(("name", "subject", "body", "reference", "test_report", "version"), "1.0"),
        **dict.fromkeys(("to", "starts_at", "ends_at"), "2027-02-02T18:00:00Z"),
        **dict.fromkeys(("price", "amount", "rate", "value", "output_mw"), "1"),
        "organisation": "canary",
        "user": "canary-night",
        "market": "dassa",
        "order": "canary-order",
        "statement": venue.statement,
        "dispute": "Q1",
        "application": "A1",
        "proposal": "P1",
        "trade": "T1",
        "instruction": "D1",
        "credential": credential["credential"],
        "role": "participant",
        "side": "sell",
        "scalar": "availability",
        "cause": "suspended",
        "period": 39,
        "timeout_seconds": 600,
        "upheld": True,
        "digest": "0" * 64,
        "requirements": [],
        "responses": [],
        "conditions": [],
        "limits": {},
        "public_key": canary.public_key(),
        "particulars": particulars | {"capabilities": [{"service": "POR", "mw": "1"}]},
        "bids": [{"service": "POR", "period": 39, "steps": [step]}],
        "deal": terms | {"seller": UNIT, "buyer": "athlone-gas"},
        "notifications": [row | {"output_mw": "1"}],
        "availability": [row | {"service": "POR", "mw": "1"}],
    }


def commands(venue):
    values = fields(venue)
    own = {
        "add_user": {"user": "mole"},
        "revoke_credential": {"user": "canary"},
        "dassa.submit_bids": {"day": str(BIDDING)},
        "dassa.withdraw_bids": {"day": str(BIDDING)},
        "dassa.place_order": {"order": "new"},
        "dassa.place_orders": {"order": "new"},
    }
    for wire in READERS:
        tag = wire.__struct_config__.tag
        if not is_played(tag):
            continue
        names = [
            each.encode_name
            for each in msgspec.structs.fields(wire)
            if each.required or each.encode_name in ("unit", "organisation", "price")
        ]
        yield {"type": tag} | {name: values[name] for name in names} | own.get(tag, {})


def form(venue):
    if not hasattr(venue, "form"):
        flat = {k: v for k, v in fields(venue).items() if isinstance(v, str | int)}
        with venue.web.vault() as vault:
            token = Passes(vault).of("canary", Kind.TOKEN)[0].id
        extra = {"first": 39, "last": 39, "price_1": 1, "mw_1": 1, "other_unit": "athlone-gas"}
        venue.form = flat | extra | {"token": token, "days": 1, "mw of POR": 1, "_back": "/units"}
    return venue.form


class Untouched:
    """Within the block, no accepted entry names Canary, and nothing that it holds changes."""

    def __init__(self, venue):
        self.venue = venue

    def holdings(self):
        client, last = self.venue.users["canary"], len(self.venue.entries())
        views = (client.get(f"/api/v1/views/{view}?wait_for={last}") for view in OWNED_VIEWS)
        return [view.json()["rows"] for view in views], client.get("/api/v1/contact-details").text

    def __enter__(self):
        self.count, self.before = len(self.venue.entries()), self.holdings()

    def __exit__(self, kind, *_):
        if kind is None:
            accepted = [each for each in self.venue.entries()[self.count :] if not each.refusal]
            assert not [each for each in accepted if "canary" in repr(each)]
            assert self.holdings() == self.before
