"""`gatebook statement` and `gatebook explain`."""

from typing import Annotated, Literal

from cyclopts import Parameter

from gatebook.adapters.cli.options import DEFAULT_DIRECTORY, Directory, Format, Output
from gatebook.adapters.problems import UnusableError


def statement(
    name: Annotated[str, Parameter(name="ID")],
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Literal["table", "json", "csv", "xlsx", "pdf"] = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Write a statement with its lines, or its invoice.

    Parameters
    ----------
    name
        The statement, such as S3. `gatebook show statements` lists them.
    format
        `pdf` is the invoice. It and `xlsx` need `--output`.
    """
    from gatebook.adapters.cli.output import check_destination, opened, write_result
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.statements import Contents, write_statement

    if format == "pdf" and output is None:
        raise UnusableError("--format pdf needs --output FILE.")
    check_destination("json" if format == "pdf" else format, output)
    with caught_up(VenueDirectory.existing(directory)) as views:
        # This refuses an unknown statement before any file is overwritten.
        contents = Contents(views, None, name)
        if format == "table":
            write_result(format, output, [contents.lines()], contents.heading)
        else:
            with opened(output) as stream:
                write_statement(views, None, name, format, stream)


def explain(
    subject: Annotated[str, Parameter(name="ID")],
    /,
    *,
    directory: Directory = DEFAULT_DIRECTORY,
    format: Format = "table",  # noqa: A002
    output: Output = None,
) -> None:
    """Walk back from a payment or a trade to the rules, data, trades and bids behind it.

    Parameters
    ----------
    subject
        A statement (S3) or one of its lines (S3.17), in any market. Or a DASSA trade (T12), a
        capacity trade (C12) or a STAR award (A12).
    """
    from gatebook.adapters.cli.output import check_destination, write_result
    from gatebook.adapters.cli.views import caught_up
    from gatebook.adapters.directory import VenueDirectory
    from gatebook.adapters.explanations import explanation_table
    from gatebook.replay import explain as explanations

    check_destination(format, output)
    with caught_up(VenueDirectory.existing(directory)) as views:
        found = explanations.explain(views, subject, None)
    table = explanation_table(found, links=format != "table")
    write_result(format, output, [table], {"id": found.subject, "seq": found.seq})
