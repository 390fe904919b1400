"""A service's replies as typed values."""

from typing import TypeVar

from gridvigil.cli.output import fail
from gridvigil.ingest.client import ServiceError, decoded

T = TypeVar("T")


def decoded_or_fail(reply: object, shape: type[T]) -> T:
    try:
        return decoded(reply, shape)
    except ServiceError as error:
        fail(str(error))
