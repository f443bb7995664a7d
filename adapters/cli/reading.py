"""The flags of every command that reads a sheet: `reading: Reading = DEFAULT_READING`."""

from typing import Annotated

from cyclopts import Parameter

from gatebook.adapters.files.sources import DEFAULT_READING, ReadingOptions

__all__ = ["DEFAULT_READING", "Reading"]

Reading = Annotated[ReadingOptions, Parameter(name="*", group="Reading sheets", negative=())]
