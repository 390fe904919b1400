"""The registration fields of the thermal model."""

from typing import Annotated

from pydantic import Field

from gridvigil.models.heat.parameters import Paper
from gridvigil.streams.events.fields.quantities import FieldGroup


class HeatRunFields(FieldGroup):
    """The rises are at rated load, as the heat run found them."""

    paper: Paper | None = None
    top_oil_rise_k: Annotated[float, Field(ge=1, le=150)] | None = None
    # Over top oil.
    hot_spot_rise_k: Annotated[float, Field(ge=1, le=100)] | None = None
    # Load loss at rated load, over no-load loss.
    loss_ratio: Annotated[float, Field(gt=0, le=10_000)] | None = None
