"""What a transformer's failure costs, with the chance of a second one before it is repaired."""

import math
from dataclasses import dataclass

from msgspec import Struct

from gridvigil.models.ages import YEAR_DAYS
from gridvigil.models.lifecycle.parameters import LifeCycleTables


@dataclass(frozen=True, slots=True)
class SiteExposure:
    """The load that a unit's failure puts at risk, and how likely another at its site is to fail."""

    # The other units' hazards, summed.
    others_failure_rate: float
    # The mean load not supplied with this unit and one more out, and with this unit alone out.
    second_loss_mw: float
    first_loss_mw: float
    value_per_mwh: float
    # How long the first loss lasts, if supply is restored before the unit is.
    first_loss_hours: float = math.inf


class FailureCost(Struct, frozen=True):
    """The cost of a transformer's failure, by part."""

    outage_days: float
    restoration: float
    first_lost_load: float
    second_failure_probability: float
    second_failure_cost: float
    total: float


def failure_cost(
    replacement_cost: float, spare: bool, exposure: SiteExposure, tables: LifeCycleTables
) -> FailureCost:
    days = tables.outage_days.with_spare if spare else tables.outage_days.without_spare
    repair = replacement_cost * tables.costs.repair_share
    restoration = replacement_cost * tables.costs.install_spare_share if spare else repair
    per_mw = days * 24 * exposure.value_per_mwh
    first = exposure.first_loss_mw * min(days * 24, exposure.first_loss_hours) * exposure.value_per_mwh
    probability = -math.expm1(-exposure.others_failure_rate * days / YEAR_DAYS)
    # A second failure comes on average half way through the outage, and finds the spare gone.
    second = repair + max(exposure.second_loss_mw - exposure.first_loss_mw, 0.0) * per_mw / 2
    return FailureCost(
        days, restoration, first, probability, second, restoration + first + probability * second
    )
