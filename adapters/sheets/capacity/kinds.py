"""The capacity market's kinds of sheet."""

from typing import Any

from gatebook.adapters.sheets.capacity import auction, data, plans, qualification
from gatebook.adapters.sheets.kinds import Importable, SheetKind, by_period, by_row
from gatebook.domain.capacity.auction.offers import SubmitCapacityOffer
from gatebook.domain.capacity.qualification.applications import ApplyToQualify
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.settlement.data import RecordMeterData, RecordReferencePrices

KINDS: tuple[SheetKind[Any], ...] = (
    by_period(data.PRICES, RecordReferencePrices, "prices"),
    by_period(data.METER_DATA, RecordMeterData, "volumes"),
    by_row(
        qualification.CANDIDATES,
        lambda s, c: qualification.read_candidates(s, c.reading),
        RegisterCandidate,
    ),
    by_row(
        qualification.APPLICATIONS,
        lambda s, c: qualification.read_applications(s, c.reading),
        ApplyToQualify,
    ),
    Importable(
        plans.OFFERS,
        lambda s, c: auction.read_offers(s, c.reading),
        SubmitCapacityOffer.roles,
        lambda client, offers, choices: plans.plan_offers(client, offers),
    ),
    SheetKind(
        auction.PLACED_OFFERS._replace(name="capacity-auction-offers"),
        lambda s, c: auction.read_offers(s, c.reading, placed=True),
        what_if="clear capacity",
    ),
    SheetKind(
        auction.DEMAND._replace(name="capacity-auction-demand"),
        lambda s, c: auction.read_demand(s, c.reading),
        what_if="clear capacity",
    ),
    SheetKind(
        auction.CONSTRAINTS._replace(name="capacity-auction-constraints"),
        lambda s, c: auction.read_constraints(s, c.reading),
        what_if="clear capacity",
    ),
)
