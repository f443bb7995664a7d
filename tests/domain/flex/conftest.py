import pytest

from tests.flex_winter import FlexWinter


@pytest.fixture
def winter(tmp_path):
    return FlexWinter(tmp_path)
