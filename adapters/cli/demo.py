"""`demo`: a market's story from beginning to end."""

import os
import sys
from pathlib import Path
from tempfile import mkdtemp
from typing import Annotated, Literal

from cyclopts import Parameter

from gatebook.adapters.cli.options import Format, Output
from gatebook.adapters.cli.reading import DEFAULT_READING, Reading
from gatebook.adapters.problems import UnusableError


def demo(
    *,
    directory: Annotated[Path | None, Parameter(name="--dir")] = None,
    market: str = "dassa",
    bids: Path | None = None,
    requirements: Path | None = None,
    pricing: Literal["uniform", "zonal"] | None = None,
    qualities: str | None = None,
    serve: bool = False,
    format: Format = "table",  # noqa: A002
    output: Output = None,
    reading: Reading = DEFAULT_READING,
) -> None:
    """Play a market from bids to statements through a real NATS server, on a simulated clock.

    The options for bids, requirements, pricing, qualities and reading sheets are DASSA's alone.

    Parameters
    ----------
    directory
        Where to create the venue. By default, a new temporary directory.
    market
        One of dassa, capacity, star, flex and curtailment.
    bids
        A sheet of bids, as for `clear dassa`. By default, those of a made-up island.
    requirements
        The sheet of requirements that goes with the bids.
    pricing
        One price for all zones, which is the default, or its own for a zone whose limit binds.
    qualities
        The sheets' qualities from lowest to highest, such as `static,dynamic`.
    serve
        Stay up afterwards, with something left to do, such as books to trade in.
    """
    from gatebook.adapters.cli.markets import check_markets
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.progress import progress
    from gatebook.adapters.cli.running import run_async, stop_signal
    from gatebook.adapters.cli.web import invitation_link
    from gatebook.adapters.creation import create_venue
    from gatebook.adapters.demo import story_of
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.logs import log_to_standard_error
    from gatebook.adapters.wiring import serving
    from gatebook.domain.compiled import CORE

    check_destination(format, output)
    check_markets(market)
    options = {}
    if market == "dassa":
        options["cast"] = _dassa_cast(bids, requirements, pricing or "uniform", qualities, reading)
    elif bids or requirements or pricing or qualities or reading != DEFAULT_READING:
        raise UnusableError(
            "--bids, --requirements, --pricing, --qualities and the options for reading sheets "
            f"are for the demo of dassa, not of {market}."
        )
    story = story_of(market)

    os.environ.setdefault("GATEBOOK_LOG_LEVEL", "warning")
    log_to_standard_error()
    venue = VenueDirectory(directory or Path(mkdtemp(prefix="gatebook-demo-")))
    settings = create_venue(venue, "demo", simulated_from=story.STARTS_AT, markets=[market])

    async def play() -> None:
        async with serving(venue, settings, web=serve, progress=progress):
            tables, facts = await story.play(venue, _say, serve, **options)
            write_result(format, output, tables, facts)
            _say(f"\nThis was played on the {CORE} core.")
            _say(f"Look further with: gatebook show --dir {venue.path}")
            _say(f"Or: gatebook statement S1 --dir {venue.path} --format pdf --output S1.pdf")
            if serve:
                stop = stop_signal()
                _say(
                    f"Serving on {settings.nats_url} and {settings.console_url}. Ctrl-C stops it.\n"
                    f"Credentials are in {venue.credentials('operator').parent}. For example:\n"
                    f"  gatebook send commands.jsonl --dir {venue.path} --as {story.USERS[1]}"
                )
                _say("To use the console, choose a password for any of these users:")
                for user in story.USERS:
                    _say(f"  {user:<10} {invitation_link(venue, settings, user)}")
                await stop.wait()

    run_async(play())


def _dassa_cast(
    bids: Path | None,
    requirements: Path | None,
    pricing: str,
    qualities: str | None,
    reading: Reading,
) -> object:
    from gatebook.adapters.demo.dassa import cast
    from gatebook.adapters.what_if.dassa.auction import read_auction
    from gatebook.adapters.what_if.dassa.rules import rules_for
    from gatebook.domain.dassa.rules import Pricing

    if bids and requirements:
        offered, required = read_auction(bids, requirements, reading)
        rules = rules_for(offered, required, pricing=Pricing(pricing), qualities=qualities)
        return cast.from_sheets(rules, offered, required)
    if bids or requirements:
        raise UnusableError("--bids and --requirements go together.")
    return cast.island(Pricing(pricing))


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
