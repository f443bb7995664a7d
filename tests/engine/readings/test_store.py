from contextlib import ExitStack, closing

import numpy as np
import pytest

from gatebook.engine.readings import store as module
from gatebook.engine.readings.series import ABSENT, MOST_SLOTS, Series, series_of
from gatebook.engine.readings.store import ReadingStore, ReadingsUnavailableError
from tests.servers import throwaway_database


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_ROWS_A_PAGE", 2)
    with ExitStack() as stack:
        where = tmp_path / "readings.sqlite"
        if request.param == "postgresql":
            where = stack.enter_context(throwaway_database())
        yield stack.enter_context(closing(ReadingStore(where, writable=True)))


def series(site, *watts):
    return Series.of(site, 100, np.array([watts, [ABSENT] * len(watts)]))


def sealed(store, upload, *given):
    store.stage(upload, [("alpha", each) for each in given])
    (batch,) = store.seal(upload)
    return batch


def read(store, *batches):
    return store.series(list("abc"), 0, 200, store.places_of([each.digest for each in batches]))


def test_only_logged_batches_are_read_in_the_order_of_the_log_and_none_ever_changes(store):
    one, two = sealed(store, "u1", series("a", 1)), sealed(store, "u2", series("a", 2))
    sealed(store, "never logged", series("a", 3))

    assert sealed(store, "u1", series("a", 9), series("b", 9)) == one
    store.discard("u1")
    assert read(store, two, one) == [series("a", 2), series("a", 1)]
    with pytest.raises(ReadingsUnavailableError, match="lacks the batch"):
        store.places_of(["0" * 64])


def test_a_resent_part_is_kept_once_and_a_discarded_upload_not_at_all(store):
    store.stage("bad", [("alpha", series("a", 1))])
    store.discard("bad")
    assert store.is_empty()

    store.stage("good", [("alpha", series("a", 1, ABSENT, 3))])
    assert sealed(store, "good", series("a", 1, ABSENT, 3))[2:] == (100, 103, 1, 2)


def test_an_erased_site_is_gone_and_its_batch_still_has_its_hash_even_in_a_copy(store, tmp_path):
    batch = sealed(store, "u1", series("a", 1), series("b", 2), series("c", 3))

    store.erase("b")

    with closing(ReadingStore(tmp_path / "copy.sqlite", writable=True)) as copy:
        store.copy_to(copy)
        assert store.check(batch.digest) == copy.check(batch.digest) == (batch, {"b"})
        assert sorted(each.site for each in read(copy, batch)) == ["a", "c"]


@pytest.mark.parametrize("most", [127, 128, 32_767, 32_768, 10**9])
def test_readings_survive_packing_whatever_their_size_and_spread(most):
    random = np.random.default_rng(most)
    slots = np.cumsum(random.choice([1, 2, 30, 400], 3000, p=[0.5, 0.1, 0.3995, 0.0005]))
    given = random.integers(ABSENT, most + 1, (2, len(slots)))
    given[0, 0] = most
    found = np.full((2, slots[-1] + 1), ABSENT, np.int32)

    for each in series_of("a", slots, given):
        assert each.is_sound
        each.write_over(found, 0)

    assert slots[-1] > MOST_SLOTS
    assert (found[:, slots] == given).all()
    assert (np.delete(found, slots, axis=1) == ABSENT).all()


@pytest.mark.parametrize("data", [b"", b"\1", b"\1\1", b"\3\1abc", b"\2\1a", b"\1\0a", b"\1\1\xfe"])
def test_a_malformed_series_is_not_sound(data):
    assert not Series("a", 100, data).is_sound
