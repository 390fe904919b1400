import pytest

from gridvigil.streams.delivery.markup import plain_text
from tests.support.markup import MARKED_UP, ORDINARY, markup_in, random_names


@pytest.mark.parametrize("name", MARKED_UP)
def test_markup_in_a_name_stays_text(name):
    assert markup_in(name)
    assert markup_in(plain_text(f"WARNING: {name}: eol is high")) == []


@pytest.mark.parametrize("text", ORDINARY)
def test_ordinary_text_is_unchanged(text):
    assert plain_text(text) == text


def test_no_mix_of_signs_makes_markup_or_loses_a_letter():
    for name in random_names(5000):
        shown = plain_text(name)
        assert markup_in(shown) == [], name
        assert list(filter(str.isalnum, shown)) == list(filter(str.isalnum, name))
