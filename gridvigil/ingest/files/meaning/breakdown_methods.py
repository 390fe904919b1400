"""The methods of the breakdown voltage test, as headings and cells name them."""

import re

# The first that has a value in a row is taken.
BEST_FIRST = ("iec60156", "d1816_2mm", "d877", "d1816_1mm")
# Any standard's number, with the electrode gap that may follow it.
STANDARD = re.compile(
    r"\b(?:(?:astm ?)?d ?\d{3,4}|(?:(?:iec|cei|nbr|iso|une|en|bs|din|abnt|astm) ?)+\d{3,5})"
    r"(?: ?(?:[12](?: 0)?(?: ?mm)?|2 5 ?mm|0 0[48]0?(?: ?in(?:ch)?)?)(?: gap)?)?\b"
)
_ONE_MM = re.compile(r"1816 ?(1|0 04)|\b1(?: 0)? ?mm\b")
_TWO_MM = re.compile(r"1816 ?(2|0 08)|\b2(?: 0)? ?mm\b")


def breakdown_method(text: str) -> tuple[str, bool] | None:
    """The method that some plain words name, and whether its gap had to be assumed."""
    if "1816" in text:
        # The limits for 2 mm are the higher, so assuming that gap never flatters the oil.
        return ("d1816_1mm", False) if _ONE_MM.search(text) else ("d1816_2mm", not _TWO_MM.search(text))
    if re.search(r"(?<!\d)877(?!\d)", text):
        return "d877", False
    if re.search(r"(?<!\d)(60)?156(?!\d)|^iec$", text):
        return "iec60156", False
    return None
