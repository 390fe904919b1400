"""The numbers that read an SF6 enclosure's gas and discharge signals: the profile's `sf6` table."""

from pydantic import Field, PositiveFloat

from gridvigil.models.signals.monitored import DifferenceThreshold, SiteTestComparison
from gridvigil.models.signals.pd import PdGrowthRules
from gridvigil.models.signals.sf6_leak import LeakRules
from gridvigil.models.signals.sf6_moisture import Magnus
from gridvigil.models.tables import Parameters, Sourced
from gridvigil.models.thresholds import Thresholds


class DifferenceThresholds(Sourced):
    humidity_ppmv: DifferenceThreshold
    dew_point_c: DifferenceThreshold
    purity_pct: DifferenceThreshold
    so2_ppmv: DifferenceThreshold
    magnitude_pc: DifferenceThreshold
    # Pressure or density.
    gauge: DifferenceThreshold


class TopUpRule(Sourced):
    """This many within this long mean a leak, whatever the pressures say."""

    count: int = Field(ge=1)
    within_days: PositiveFloat


class Sf6Signals(Parameters):
    leakage: LeakRules
    leak_alert: Thresholds
    top_ups: TopUpRule
    magnus: Magnus
    pd_growth: PdGrowthRules
    comparison: SiteTestComparison
    differences: DifferenceThresholds
