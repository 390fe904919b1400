"""Numbers as a message or a note gives them: never as 1.75e+03."""

import math
from functools import lru_cache

# Only bad input is larger, and it is clearer with an exponent.
_LARGEST = 1e15
_MOST_DECIMALS = 12


# Most are a table's numbers, which come again and again.
@lru_cache(maxsize=4096)
def number(value: float, figures: int = 3) -> str:
    """So many significant figures, or all of a larger whole number, with thousands marked: 1,750."""
    if not abs(value) < _LARGEST:
        return str(value)
    first = -math.floor(math.log10(abs(value))) if value else 0
    # A tiny number is long enough with two figures.
    decimals = min(first + figures - 1, max(2 * figures, first + 1), _MOST_DECIMALS)
    text = f"{value:z,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(amount: float, currency: str = "") -> str:
    """Three figures, as no input supports more, and no pence: 2,160,000 GBP."""
    text = f"{float(f'{amount:.3g}' if abs(amount) >= 100 else amount):z,.0f}"
    return f"{text} {currency}" if currency else text


def as_given(value: float) -> str:
    """An input or a table's number, as someone would have typed it: 2500."""
    return number(value, 6).replace(",", "")


def p_value(value: float) -> str:
    return "< 0.0001" if value < 0.0001 else number(value, 2)
