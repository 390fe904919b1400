"""A measured temperature, kept as its difference from the model so that it moves with the load."""

import math

from msgspec import Struct
from msgspec.structs import replace

from gridvigil.models.ages import HOUR_S
from gridvigil.models.heat.parameters import ReadingRules


class Sensor(Struct, frozen=True, gc=False):
    time_s: float
    value_c: float
    # The newest reading less the model, and as much of that as other readings confirm.
    offset_k: float
    confirmed_k: float | None
    # When the next reading is due. From then on the offsets fade, as any heat in the oil would.
    due_s: float
    # The model's temperature when the value last changed.
    model_then_c: float

    def shifted(self, by_k: float) -> "Sensor":
        """For a model that has been started again, or has stopped."""
        confirmed_k = None if self.confirmed_k is None else self.confirmed_k + by_k
        return replace(
            self,
            offset_k=self.offset_k + by_k,
            confirmed_k=confirmed_k,
            model_then_c=self.model_then_c - by_k,
        )


def read(
    last: Sensor | None,
    time_s: float,
    value_c: float,
    model_c: float | None,
    manual: bool,
    rules: ReadingRules,
) -> Sensor:
    """The sensor after a new reading. With no load there is no model, and an offset is the temperature."""
    offset_k, jump_k = value_c - (model_c or 0.0), rules.temperature_jump_k
    hours = (time_s - last.time_s) / HOUR_S if last else math.inf
    known_k = last.confirmed_k if last and hours <= rules.stale_hours else None
    if known_k is None and model_c is not None:
        known_k = 0.0
    confirmed_k: float | None
    # Someone who reads a gauge on their round has checked it.
    if (known_k is not None and abs(offset_k - known_k) <= jump_k) or (manual and hours > rules.gap_hours):
        confirmed_k = offset_k
    elif last is None or hours > rules.stale_hours:
        confirmed_k = known_k
    elif abs(offset_k - last.offset_k) <= jump_k:
        confirmed_k = offset_k
    elif known_k is None:
        confirmed_k = min(offset_k, last.offset_k)
    else:
        confirmed_k = sorted((known_k, last.offset_k, offset_k))[1]
    due_s = time_s + hours * HOUR_S if hours <= rules.gap_hours else time_s
    model_then_c = last.model_then_c if last and last.value_c == value_c else model_c or 0.0
    return Sensor(time_s, value_c, offset_k, confirmed_k, due_s, model_then_c)
