"""The profile's tables for heat."""

from typing import Literal

Paper = Literal["normal", "upgraded"]
