"""One thing that is wrong with a bushing. Its concerns together make its finding."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import Severity

Topic = Literal["step", "capacitance", "tan_delta", "gas", "trend", "c2"]


class Concern(NamedTuple):
    topic: Topic
    # None inside the deadband.
    severity: Severity | None
    holds: Severity | None
    # Whole sentences, but for the first capital.
    words: Callable[[], str]
    value: float
    threshold: float | None
    evidence_s: float
    online: bool
    # If it grows markedly, that is news.
    size: float | None = None


def percent(tan_delta: float) -> str:
    return f"{number(100 * tan_delta)} %"
