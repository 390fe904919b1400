"""The part of a transformer that a heading, a cell or a file's name speaks of."""

import re
from functools import cache

from gridvigil.ingest.files.cells.words import words
from gridvigil.ingest.files.meaning import vocabulary
from gridvigil.streams.events.components import DIVERTER, SELECTOR, TAP_CHANGER
from gridvigil.streams.events.event import MAIN_TANK


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    """The more particular first: "OLTC selector" is a selector."""
    names = {
        SELECTOR: vocabulary.SELECTOR,
        DIVERTER: vocabulary.DIVERTER,
        TAP_CHANGER: vocabulary.TAP_CHANGER,
        MAIN_TANK: vocabulary.MAIN_TANK,
    }
    return {part: re.compile(rf"\b({'|'.join(vocabulary.listed(text))})\b") for part, text in names.items()}


def split_component(text: str) -> tuple[str | None, str]:
    """The component that some plain words name, and the words that are left."""
    found = []
    for component, pattern in _patterns().items():
        text, count = pattern.subn(" ", text)
        found += [component] if count else []
    if SELECTOR in found and DIVERTER in found:  # One compartment holds both.
        return TAP_CHANGER, text
    return next(iter(found), None), text


def component_in(text: str, beside: frozenset[str] | None = None) -> str | None:
    """With `beside`, only those other words are allowed."""
    component, rest = split_component(" ".join(re.findall(r"[^\d ]+", " ".join(words(text)))))
    return component if beside is None or beside.issuperset(rest.split()) else None
