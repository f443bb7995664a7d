"""What a process of `forks.py` would otherwise load or work out for itself."""

import gc
import sys
from importlib import import_module


class WithoutPydantic:
    """Users lack it, as only a test tool brings it. Litestar would load it at each start."""

    def find_spec(self, name, *_):
        if name == "pydantic":
            raise ModuleNotFoundError(name=name)


sys.meta_path.insert(0, WithoutPydantic())
gc.disable()
for module in (
    *(f"gatebook.adapters.{each}" for each in ("cli.main", "cli.venue", "cli.processes")),
    *(f"gatebook.adapters.{each}" for each in ("wiring", "http.app", "nats.worker", "logs")),
    *("gatebook.projections.projector", "gatebook.engine.clearing.dassa"),
    *("uvloop", "xlsxwriter", "fpdf", "tests.forks"),
):
    import_module(module)
import_module("gatebook.projections.checkpoint").layout()
templates = import_module("gatebook.adapters.console.rendering").TEMPLATES
for name in templates.list_templates():
    templates.get_template(name)
gc.freeze()
gc.enable()
