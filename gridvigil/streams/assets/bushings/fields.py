"""The bushings' nameplates, as a registration gives them."""

from typing import Annotated

from pydantic import Field

from gridvigil.models.bushings.parameters import BushingType
from gridvigil.streams.events.fields.quantities import MAX_COMPONENTS, FieldGroup, Name

_Capacitance = Annotated[float, Field(gt=0, le=1e6)]
_TanDelta = Annotated[float, Field(gt=0, le=1)]


class Nameplate(FieldGroup):
    """Of the main insulation, C1, unless the name says C2. Tan δ is a ratio."""

    type: BushingType | None = None
    capacitance_pf: _Capacitance | None = None
    tan_delta: _TanDelta | None = None
    c2_capacitance_pf: _Capacitance | None = None
    c2_tan_delta: _TanDelta | None = None


class BushingRegistration(FieldGroup):
    # By the bushing's name.
    bushings: Annotated[dict[Name, Nameplate], Field(max_length=MAX_COMPONENTS)] | None = None
