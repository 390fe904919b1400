"""The overload question."""

from typing import Annotated

from pydantic import AfterValidator, Field

from gridvigil.models.heat.parameters import Loading
from gridvigil.models.site.load import YEAR_HOURS
from gridvigil.studies.request import RequestModel

# No limit in a profile is higher, so a larger number was meant as a percentage or as MVA.
_MOST_LOAD = 5


def _as_share(load: float) -> float:
    if load > _MOST_LOAD:
        raise ValueError(f"must be a share of the rating, up to {_MOST_LOAD}: for 120 %, give 1.2")
    return load


class OverloadRequest(RequestModel):
    """`load` is a share of the rating. Without `loading`, the `hours` decide which limits apply."""

    asset: str
    load: Annotated[float, Field(gt=0, json_schema_extra={"maximum": _MOST_LOAD}), AfterValidator(_as_share)]
    hours: Annotated[float, Field(gt=0, le=YEAR_HOURS)]
    ambient_c: Annotated[float, Field(ge=-60, le=60)] | None = None
    loading: Loading | None = None
