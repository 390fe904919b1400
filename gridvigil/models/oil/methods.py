"""The methods of the breakdown voltage test."""

import math
from typing import Literal, get_args

# A series stores a choice as its place in this list, so new ones go at the end.
BreakdownMethod = Literal["iec60156", "d877", "d1816_1mm", "d1816_2mm"]
BREAKDOWN_METHODS: tuple[BreakdownMethod, ...] = get_args(BreakdownMethod)
METHOD_NAMES: dict[BreakdownMethod, str] = {
    "iec60156": "IEC 60156",
    "d877": "ASTM D877",
    "d1816_1mm": "ASTM D1816 (1 mm)",
    "d1816_2mm": "ASTM D1816 (2 mm)",
}


def breakdown_method(stored: float | None) -> BreakdownMethod:
    """With none stated it is IEC 60156, whose limits are the highest."""
    return "iec60156" if stored is None or math.isnan(stored) else BREAKDOWN_METHODS[int(stored)]
