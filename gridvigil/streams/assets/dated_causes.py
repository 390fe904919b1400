"""Causes that also know when they were found, and what to do about each."""

import math
from typing import Any

from gridvigil.models.evidence import Reading
from gridvigil.streams.alerts.causes import CauseList

_MOST_STEPS = 3


class DatedCauses(CauseList):
    def __init__(self) -> None:
        super().__init__()
        # Each piece of advice, with the time of the newest reading that calls for it.
        self._advised_s: dict[str, float] = {}

    def note(self, reading: Reading[Any], advice: str) -> None:
        # A registration says nothing of when its facts were found.
        time_s = -math.inf if reading.kind == "asset" else reading.time_s
        self._advised_s[advice] = max(time_s, self._advised_s.get(advice, -math.inf))

    @property
    def newest_s(self) -> float | None:
        time_s = max(self._advised_s.values(), default=-math.inf)
        return None if time_s == -math.inf else time_s

    def advice(self, *first: str) -> str:
        """`first`, and then the advice on the newest causes."""
        newest_first = sorted(self._advised_s, key=lambda advice: (-self._advised_s[advice], advice))
        return " ".join(list(dict.fromkeys([*first, *newest_first]))[:_MOST_STEPS])
