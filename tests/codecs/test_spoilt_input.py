"""A little of what `fuzz.py` does at length, without its sanitizer, and a search for leaks."""

import gc
import sys

import pytest
from msgspec import Struct

from gatebook.domain.book import Side
from gatebook.domain.compiled import COMPILED
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.transfers import Traded
from gatebook.engine.records import Entry
from tests.codecs.oracle import outcome
from tests.codecs.samples import PLAIN_DATES, PLAIN_TEXTS

if not COMPILED:
    pytest.skip("The core is interpreted.", allow_module_level=True)

from tests.codecs.trials import TRIALS, compare, inputs_for


@pytest.mark.parametrize("name", TRIALS)
def test_spoilt_input_has_the_outcome_that_msgspec_gives(name):
    counts = compare(name, inputs_for(name, seed=0, samples=40))

    assert min(counts["taken"], counts["declined"]) > 20


@pytest.mark.parametrize("name", TRIALS)
def test_no_memory_or_reference_is_leaked_whether_input_is_taken_or_declined(name):
    inputs, product = inputs_for(name, seed=1, samples=8), TRIALS[name][1]
    watched = [Entry, PlaceOrder, Traded, *Side, *PLAIN_DATES, *PLAIN_TEXTS[4:]]
    watched += [each for each in inputs if isinstance(each, Struct | list | bytes) and each != b""]

    def counts_after(passes):
        for each in inputs * passes:
            outcome(product, each)
        # What earlier tests left can take several collections to go.
        while gc.collect():
            pass
        return sys.getallocatedblocks(), sum(map(sys.getrefcount, watched))

    # The first passes fill the caches. After them, one leak in one input would count 20.
    blocks, references = counts_after(4)
    later_blocks, later_references = counts_after(20)

    assert later_blocks - blocks < 20
    assert later_references == references
