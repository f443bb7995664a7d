from collections.abc import Sequence

from gatebook.projections.history import Row
from gatebook.projections.writer import Cells, Coding

class CompiledEncoder:
    def __init__(self, kind: type[Row], columns: Sequence[Coding]) -> None: ...
    def cells(self, rows: list[Row]) -> Cells: ...
