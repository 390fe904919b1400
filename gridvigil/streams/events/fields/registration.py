"""The registration fields that any class of asset may carry."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from gridvigil.streams.events.fields.own_limits import OwnLimits
from gridvigil.streams.events.fields.quantities import (
    MAX_ALIASES,
    MAX_COMPONENTS,
    Amount,
    Cost,
    FieldGroup,
    Name,
    Positive,
    Text,
    Time,
    WholeNumber,
)

_FEED_KINDS = ("dga", "oil", "sf6", "pd", "load", "temperature", "bushing")


def _check_feed(subject: str) -> str:
    if subject.rpartition(" ")[2] not in _FEED_KINDS:
        raise ValueError('must be the subject of a feed_silent alert, such as "dga" or "G0 sf6"')
    return subject


def _number_as_text(serial: object) -> object:
    return str(serial) if type(serial) is int else serial


FeedName = Annotated[Text, AfterValidator(_check_feed)]


class RegistrationFields(FieldGroup):
    # The parser narrows this to the types that have a descriptor.
    type: str | None = None
    site: Name | None = None
    circuit: Name | None = None
    installed: Time | None = None
    retired: bool | None = None
    ended_feeds: Annotated[list[FeedName], Field(max_length=len(_FEED_KINDS) * MAX_COMPONENTS)] | None = None
    voltage_kv: Annotated[float, Field(gt=0, le=2000)] | None = None
    indoor: bool | None = None
    average_life_years: Annotated[float, Field(ge=1, le=500)] | None = None
    coast_km: Amount | None = None
    altitude_m: Annotated[float, Field(ge=-11000, le=9000)] | None = None
    # NARA's zone 0 is 'not known'.
    corrosion_zone: Annotated[WholeNumber, Field(ge=0, le=5)] | None = None
    environment: Literal["normal", "poor", "bad"] | None = None
    reliability: Annotated[WholeNumber, Field(ge=1, le=4)] | None = None
    replacement_cost: Cost | None = None
    length_km: Annotated[float, Field(gt=0, le=20000)] | None = None
    rating_mva: Positive | None = None
    serial: Annotated[Name, BeforeValidator(_number_as_text)] | None = None
    manufacturer: Name | None = None
    # Other ids of the same asset.
    aliases: Annotated[list[Name], Field(max_length=MAX_ALIASES)] | None = None
    fluid: Literal["mineral", "natural_ester", "synthetic_ester", "silicone"] | None = None
    cooling: Literal["ONAN", "ONAF", "OF", "OD"] | None = None
    in_service: bool | None = None
    # Whether it is held in reserve, energised or not, and so supplies nobody.
    spare: bool | None = None
    limits: OwnLimits | None = None
