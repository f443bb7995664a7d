"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

DEFAULT_DIRECTORY = Path("venue")

Directory = Annotated[Path, Parameter(name="--dir", help="The venue's directory.")]
Flag = Annotated[bool, Parameter(negative=())]
Repeated = Annotated[tuple[str, ...], Parameter(negative=(), show_default=False)]
Format = Annotated[
    Literal["table", "json", "csv", "xlsx"],
    Parameter(name="--format", help="How to write the result. `xlsx` needs `--output`."),
]
Output = Annotated[
    Path | None, Parameter(name="--output", help="Write to this file, not to standard output.")
]
