"""Writing a report to a binary stream, which is left open."""

from typing import IO

from gatebook.adapters.files.writers import write_csv, write_json, write_xlsx
from gatebook.adapters.offer_report.contents import Report


def write_report(stream: IO[bytes], report: Report) -> None:
    if report.file_format == "pdf":
        # The PDF library takes a while to load, and the other formats do without it.
        from gatebook.adapters.offer_report.printed import write_pdf

        write_pdf(stream, report)
        return
    with report.table() as table:
        if report.file_format == "csv":
            write_csv(stream, table)
        elif report.file_format == "xlsx":
            write_xlsx(stream, [table])
        else:
            write_json(stream, [table], {"seq": report.seq})
