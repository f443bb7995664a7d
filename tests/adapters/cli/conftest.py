"""The small venue on the command line."""

import json

import pytest

from gatebook.adapters.cli.main import run
from tests.replay import small_venue


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    folder = small_venue.make(tmp_path_factory.mktemp("original"))
    assert run(["rebuild", "--dir", str(folder)]) == 0
    return folder


@pytest.fixture
def small(original, tmp_path):
    return small_venue.copy(original, tmp_path)


@pytest.fixture
def as_json(command_line):
    """Gives the exit status and the document."""

    def call(*arguments):
        result = command_line(*arguments, "--format", "json")
        assert result.out, result.err
        return result.status, json.loads(result.out)

    return call
