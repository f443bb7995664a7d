"""`gatebook backing`."""

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output


def backing(
    activation: str,
    /,
    *,
    site: str = "",
    seq: int | None = None,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Show how a dispatch or an envelope was measured: each meter's days, baseline and energy.

    Parameters
    ----------
    activation
        Such as FD3 or FE1.
    site
        Only this meter, with its half hours.
    seq
        The assessment that stood at this entry. By default, the latest.
    """
    from gatebook.adapters.backing import backing_of
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory

    check_destination(format, output)
    venue = VenueDirectory.existing(directory)
    with (
        caught_up(venue) as views,
        backing_of(activation, None, views, venue.readings, site=site, seq=seq) as found,
    ):
        write_result(format, output, found.tables, found.facts)
