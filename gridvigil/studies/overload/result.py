"""The answer to the overload question."""

from typing import Literal

from msgspec import Struct

from gridvigil.models.heat.overload import Limit
from gridvigil.models.heat.parameters import Loading

AmbientSource = Literal["measured", "site", "assumed", "given"]


class OverloadLimits(Struct, frozen=True):
    """The limits that were used. `by_bubbling` says that the risk of bubbles has lowered the hot spot's."""

    loading: Loading
    hot_spot_c: float
    top_oil_c: float
    load: float
    by_bubbling: bool


class OverloadStart(Struct, frozen=True):
    """The state that the overload starts from. `time` and `load` are null if there is no such reading."""

    time: str | None
    load: float | None
    top_oil_c: float
    hot_spot_c: float
    ambient_c: float
    ambient_source: AmbientSource


class OverloadCurve(Struct, frozen=True):
    """The temperatures at some times from the start."""

    minutes: list[float]
    top_oil_c: list[float]
    hot_spot_c: list[float]


class OverloadResult(Struct, frozen=True, kw_only=True):
    """`allowed` goes by heat and current alone, so read `qualifications`. Loads are shares of the rating."""

    allowed: bool
    peak_hot_spot_c: float
    peak_top_oil_c: float
    life_used_hours: float
    most_load: float
    # What stops it carrying more than `most_load`.
    limit: Limit
    # The first limit that this load would pass, and when. For a yes, that is after the hours asked for.
    first_passed: Limit | None
    minutes_to_limit: float | None
    limits: OverloadLimits
    asset: str
    as_of: str
    load: float
    hours: float
    rating_mva: float
    load_mva: float
    most_load_mva: float
    start: OverloadStart
    # A gas fault or a bad bushing. Its qualification comes first.
    has_active_fault: bool
    qualifications: list[str]
    assumed: list[str]
    curve: OverloadCurve
    # The answer in words: yes or no, and then the figures.
    verdict: str = ""
    reasons: list[str] = []
