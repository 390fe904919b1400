"""What the requests of all questions have in common, and the error for one that cannot be answered."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

MAX_PAGE_ITEMS = 1_000_000


class QuestionError(ValueError):
    """The question cannot be answered for this fleet. The message says why."""

    status = 422


class NoSuchThing(QuestionError):
    """The question names an asset or a site that the fleet does not have."""

    status = 404


class RequestModel(BaseModel):
    """The parameters of a question, or a part of them. The command line and the API both build these."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class PageRequest(RequestModel):
    """Asks for one page of a list."""

    limit: Annotated[int, Field(ge=0, le=MAX_PAGE_ITEMS)] = 100
    offset: Annotated[int, Field(ge=0, le=1_000_000_000)] = 0


class PagedRequest(PageRequest):
    """For a result that has a page of `items` and their `total`. The command line asks for all of them."""


def describe_faults(error: ValidationError) -> str:
    faults = []
    for fault in error.errors(include_url=False)[:5]:
        message = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
        faults.append(f"{'.'.join(map(str, fault['loc']))}: {message}" if fault["loc"] else message)
    return "; ".join(faults)
