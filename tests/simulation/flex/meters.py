"""Readings whose low bits name their site, so that any sum says which sites are in it."""

from contextlib import closing
from unittest.mock import patch

import numpy as np

from gatebook.domain.flex.custody import permit_for
from gatebook.domain.flex.history import WATTS_PER_WH
from gatebook.domain.quantities import HALF_HOUR
from gatebook.engine.founding import OPERATOR
from gatebook.engine.readings import intake, store
from gatebook.engine.readings.series import ABSENT, Series
from gatebook.engine.stores import readings_beside

SITES = tuple(f"1000000000{number}" for number in range(8))
HISTORY_SLOTS = 22 * 48


def sites_in(metered_wh):
    return [site for number, site in enumerate(SITES) if metered_wh >> number & 1]


class Meters:
    """A batch is stored before its command is sent, and so some are stored and never logged."""

    def __init__(self, random):
        self._random, self._read_to, self._uploads = random, 0, 0
        self.log_path = None

    def read(self, flex):
        """What is new since last time, with gaps, and corrections to up to a day before that."""
        random, core = self._random, flex.core
        end = core.now // HALF_HOUR
        first = max(end - HISTORY_SLOTS, min(end, self._read_to) - random.randint(1, 48))
        self._read_to, self._uploads = end, self._uploads + 1
        permit = permit_for(flex, core.parties.users[OPERATOR], SITES, core.now)
        series = [self._series(site, first, end) for site in SITES if permit.custodies[site]]
        upload, where = f"upload-{self._uploads}", readings_beside(self.log_path)
        with (
            closing(store.ReadingStore(where, writable=True)) as stored,
            patch.object(store, "token_bytes", random.randbytes),
        ):
            intake.stage(stored, upload, series, permit)
            return intake.seal(stored, upload, OPERATOR, permit.time_zone)

    def _series(self, site, first, end):
        levels = np.frombuffer(self._random.randbytes(end - first), np.uint8).astype(np.int32)
        powers = np.full((2, end - first), ABSENT, np.int32)
        wh = levels % 32 * 256 + 2 ** SITES.index(site)
        powers[0] = np.where(levels, wh * WATTS_PER_WH, ABSENT)
        return Series.of(site, first, powers)
