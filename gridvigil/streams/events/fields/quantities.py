"""The types that event fields are made of. Each refuses what no real measurement could be."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, GetPydanticSchema, StringConstraints
from pydantic_core import core_schema

MAX_NAME_CHARACTERS = 200
# For one asset.
MAX_COMPONENTS = 200
MAX_ALIASES = 100

EARLIEST_S = datetime(1880, 1, 1, tzinfo=UTC).timestamp()
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


# A fleet's monitors tend to report at the same few times.
@lru_cache(maxsize=1024)
def seconds(text: str) -> float:
    """An ISO 8601 time as seconds since 1970. No zone means UTC, and a date alone its midnight."""
    try:
        if not _DATE.match(text):
            raise ValueError(text)
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("must be an ISO 8601 time, such as 2024-06-01T09:30:00Z") from None
    time_s = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    if not EARLIEST_S <= time_s < 2e11:
        raise ValueError("must lie between the years 1880 and 8000")
    return time_s


@lru_cache(maxsize=1024)
def iso(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat().replace("+00:00", "Z")


def microseconds_after(time_s: float, count: int) -> float:
    """Counted in whole numbers. A float is so coarse at today's times that two sums can round to one time."""
    return (round(time_s * 1e6) + count) / 1e6


class FieldGroup(BaseModel):
    """A group of an event's fields. Most are optional: an absent one is unknown, not zero."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, extra="ignore", defer_build=True)


def _time_schema(*_: object) -> core_schema.CoreSchema:
    return core_schema.no_info_after_validator_function(
        seconds,
        core_schema.str_schema(strip_whitespace=True, max_length=40),
        serialization=core_schema.plain_serializer_function_ser_schema(iso),
    )


def _whole(number: object) -> object:
    return int(number) if isinstance(number, float) and number.is_integer() else number


# Spreadsheets and data frames write 2 as 2.0.
WholeNumber = Annotated[int, BeforeValidator(_whole)]
OneToThree = Annotated[WholeNumber, Field(ge=1, le=3)]
OneToFour = Annotated[WholeNumber, Field(ge=1, le=4)]
OneToFive = Annotated[WholeNumber, Field(ge=1, le=5)]
# ISO 8601 text in an event, and seconds since 1970 in the program.
Time = Annotated[float, GetPydanticSchema(_time_schema)]
Name = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True, min_length=1, max_length=MAX_NAME_CHARACTERS, pattern=r"^[^\p{Cc}]*$"
    ),
]
NameOrNobody = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=MAX_NAME_CHARACTERS, pattern=r"^[^\p{Cc}]*$")
]
Text = Annotated[str, StringConstraints(max_length=2000)]
# Text that is not blank.
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
SignedAmount = Annotated[float, Field(ge=-1e9, le=1e9)]
Count = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_whole)]
Cost = Annotated[float, Field(ge=0, le=1e11)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Percent = Annotated[float, Field(ge=0, le=100)]
Ppm = Annotated[float, Field(ge=0, le=1e6)]
Celsius = Annotated[float, Field(ge=-273.15, le=2000)]
Picofarads = Annotated[float, Field(ge=0, le=1e6)]
# Leakage over a dirty or wet surface can make it negative.
LossFactor = Annotated[float, Field(ge=-1, le=1)]
