"""The limits that an engineer has set for one asset, in place of the profile's."""

from typing import Annotated, Self

from pydantic import BeforeValidator, ConfigDict, Field, StringConstraints, model_validator

from gridvigil.streams.events.fields.quantities import MAX_COMPONENTS, FieldGroup, Name, Positive

_Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]


class AssetLimits(FieldGroup):
    """With no `component`, they are the main tank's, or the whole asset's."""

    # A misspelt limit must not pass for one that is in force.
    model_config = ConfigDict(extra="forbid")

    by: Name
    reason: _Reason
    component: Name | None = None
    h2_ppm: Positive | None = None
    ch4_ppm: Positive | None = None
    c2h2_ppm: Positive | None = None
    c2h4_ppm: Positive | None = None
    c2h6_ppm: Positive | None = None
    co_ppm: Positive | None = None
    co2_ppm: Positive | None = None
    breakdown_kv: Positive | None = None
    moisture_ppm: Positive | None = None
    acidity_mg_koh_g: Positive | None = None
    ift_mn_m: Positive | None = None
    tan_delta: Positive | None = None
    leak_pct_per_year: Positive | None = None
    eol: Annotated[float, Field(gt=0.5, le=10)] | None = None
    sample_interval_days: Annotated[float, Field(ge=1, le=3660)] | None = None

    @model_validator(mode="after")
    def _eol_of_whole_asset(self) -> Self:
        if self.eol is not None and self.component is not None:
            raise ValueError("must give eol in an entry with no component, as it is the whole asset's")
        return self


_Several = Annotated[list[AssetLimits], Field(max_length=MAX_COMPONENTS)]


def _as_list(limits: object) -> object:
    if isinstance(limits, dict):
        return [limits] if limits else []
    return limits


OwnLimits = Annotated[_Several, BeforeValidator(_as_list, json_schema_input_type=AssetLimits | _Several)]
