"""The sheet of bids for one flexibility auction."""

from gatebook.adapters.files.columns import NAME, POWER, PRICE, Column, Layout
from gatebook.adapters.files.problems import Problem
from gatebook.adapters.files.sheets import problem_at, whole_sheet
from gatebook.adapters.files.sources import ReadingOptions, Source
from gatebook.adapters.files.spellings import Spellings
from gatebook.domain.flex.clearing import FlexBid, check_bid
from gatebook.domain.refusals import RefusedError

BIDS = Layout("bids", (Column("provider", NAME), Column("mw", POWER), Column("price", PRICE)))


def read_bids(
    source: Source, cap_cents: int | None, options: ReadingOptions
) -> tuple[list[FlexBid], list[Problem]]:
    """With them, those over the cap. As in a venue, the auction goes on without these."""
    bids, refused = [], []
    with whole_sheet(source, BIDS, options, Spellings("provider")) as sheet:
        for row in sheet.rows:
            try:
                check_bid(row["mw"], row["price"], cap_cents)
            except RefusedError as error:
                if row["mw"] > 0:
                    refused.append(problem_at(sheet.file, row.number, "price", error))
                else:
                    sheet.refuse(row.number, "mw", error)
            else:
                bids.append(FlexBid(row["provider"], row["mw"], row["price"]))
    return bids, refused
