import pytest

from gatebook.domain.names import LABEL, OPTIONAL_LABEL, PROSE, SLUG
from tests.trading_day import refused


@pytest.mark.parametrize(
    "text", ["", "Cork", "a.b", "a*", "a>", "a b", "../a", "-a", "a\n", 'a"', "é", "a" * 65]
)
def test_an_id_holds_nothing_that_a_subject_path_or_config_would_interpret(text):
    with refused("bad_text"):
        SLUG.parse(text)


@pytest.mark.parametrize("text", ["", " a", "a ", "a\n", "a\tb", "a\x00", "a\x9bb", "a" * 65])
def test_a_label_has_no_padding_and_no_control_characters(text):
    with refused("bad_text"):
        LABEL.parse(text)


@pytest.mark.parametrize("text", ["", "a\x1b[2J", "a" * 2001])
def test_a_reason_is_printable_and_bounded(text):
    with refused("bad_text"):
        PROSE.parse(text)


@pytest.mark.parametrize(
    ("shape", "text"),
    [
        (SLUG, "9_cork-wind"),
        (SLUG, "a" * 64),
        (LABEL, "Dún Laoghaire <GU_400>"),
        (LABEL, "a" * 64),
        (OPTIONAL_LABEL, ""),
        (PROSE, "Two lines.\nThe second."),
    ],
)
def test_text_that_fits_is_kept_as_it_is(shape, text):
    assert shape.parse(text) == text
