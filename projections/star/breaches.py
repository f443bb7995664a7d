"""What the last check of the bidding obligations found. A change to the offers clears it."""

from gatebook.domain.star.submissions import ObligationsChecked, OffersSaved
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.star.lines import FlatLine, flat, in_words, numbers_text
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class StarBreach(Row):
    auction: str
    organisation: str
    breach: int
    obligation: int
    message: str
    at_fault: str
    rejected: str
    remedy: str


class Remedy(FlatLine):
    auction: str
    organisation: str
    breach: int


_KEY = ["auction", "organisation"]
BREACHES = projection.keeps(History("star_breaches", StarBreach, key=_KEY))
REMEDIES = projection.keeps(History("star_remedies", Remedy, key=_KEY))


def _clear(store: Store, auction: str, supplier: str) -> None:
    store.clear(StarBreach, auction, supplier)
    store.clear(Remedy, auction, supplier)


@projection.on(OffersSaved)
def saved(store: Store, event: OffersSaved) -> None:
    if event.offers or event.deleted:
        _clear(store, event.auction, event.organisation)


@projection.on(ObligationsChecked)
def checked(store: Store, event: ObligationsChecked) -> None:
    auction, supplier = event.auction, event.organisation
    _clear(store, auction, supplier)
    for number, each in enumerate(event.breaches, 1):
        what = (each.obligation, each.message)
        offers = (numbers_text(each.at_fault), numbers_text(each.rejected))
        remedy = in_words(each.remedy) if each.remedy else ""
        store.add(StarBreach(auction, supplier, number, *what, *offers, remedy))
        if line := each.remedy:
            store.add(Remedy(auction=auction, organisation=supplier, breach=number, **flat(line)))


projection.shows(
    View(
        "star_breaches",
        "Each bidding obligation that a supplier's offers failed at their last check.",
        SEALED,
        BREACHES,
        columns(BREACHES),
    ),
    View(
        "star_remedies",
        "For a breach that is a gap, an offer line that would close it.",
        SEALED,
        REMEDIES,
        columns(REMEDIES, *_KEY, "breach") + columns(REMEDIES)[:-3],
    ),
)
