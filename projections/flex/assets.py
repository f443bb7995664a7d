"""What the sites behind a contract can import and export. Its buyer sees only these sums."""

from gatebook.projections.flex.auctions import AUCTIONS, IN_AREA
from gatebook.projections.flex.results import CONTRACTS
from gatebook.projections.flex.sites import SITES
from gatebook.projections.kinds import MW
from gatebook.projections.projection import Projection
from gatebook.projections.views import PRIVATE, Column, View, columns, total

projection = Projection()

_contract, _site = CONTRACTS.c, SITES.c

projection.shows(
    View(
        "flex_asset_capacity",
        "The most that a contract's sites can import and export, by the days they are held.",
        PRIVATE,
        CONTRACTS,
        [
            *columns(CONTRACTS, "auction", "provider"),
            *columns(SITES, "from_day", "last_day"),
            Column("import_mw", MW, total(_site.import_kw)),
            Column("export_mw", MW, total(_site.export_kw)),
        ],
        owners=("provider", "buyer"),
        where=[
            SITES.true_then,
            *IN_AREA,
            AUCTIONS.c.auction == _contract.auction,
            _site.organisation == _contract.provider,
            _site.from_day <= AUCTIONS.c.last_day,
        ],
        group_by=[_contract.auction, _contract.provider, _site.from_day, _site.last_day],
        # The databases differ on where an empty day sorts.
        order_by=[_contract.auction, _contract.provider, _site.from_day, _site.last_day.is_(None)],
    )
)
