"""`template`: a blank sheet to fill in."""

from typing import Literal

from gatebook.adapters.cli.options import Output
from gatebook.adapters.problems import UnusableError


def template(
    kind: str | None = None,
    /,
    *,
    format: Literal["csv", "xlsx"] | None = None,  # noqa: A002
    output: Output = None,
) -> None:
    """Write a blank sheet for `import` or for a what-if. With no kind, list the kinds.

    Parameters
    ----------
    kind
        Such as `bids` or `capacity-auction-demand`.
    format
        By default `csv`, or `xlsx` if `--output` ends in that. A workbook explains each column.
    """
    from gatebook.adapters.cli.output import check_destination, opened, write_result
    from gatebook.adapters.sheets.catalogue import KINDS
    from gatebook.adapters.sheets.templates import listing, write_template

    chosen = format or ("xlsx" if output and output.suffix.lower() == ".xlsx" else None)
    if kind is None:
        write_result(chosen or "table", output, [listing(KINDS.values())])
        return
    if kind not in KINDS:
        raise UnusableError(f"There is no kind {kind[:80]!r}. There are: {', '.join(KINDS)}.")
    check_destination(chosen or "csv", output)
    with opened(output) as stream:
        write_template(stream, KINDS[kind], chosen or "csv")
