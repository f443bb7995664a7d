"""The curtailment market's slow work."""

from gatebook.engine.jobs.table import Work

WORK = Work({}, lambda state, run: None, lambda *_: iter(()))
