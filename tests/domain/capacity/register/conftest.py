import pytest
from msgspec import msgpack

from gatebook.domain.capacity.state import Capacity
from tests.capacity_project import CapacityProject


@pytest.fixture
def awarded(tmp_path):
    """Makes a `CapacityProject`, and afterwards checks that its state survives a snapshot."""
    made = []
    yield lambda **options: made.append(CapacityProject(tmp_path, **options)) or made[-1]
    for year in made:
        assert msgpack.decode(msgpack.encode(year.capacity), type=Capacity) == year.capacity
        year.close()


@pytest.fixture
def year(awarded):
    return awarded()
