"""The profile's `dga` table."""

import math
from collections.abc import Collection
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from gridvigil.models.dga.activity import GasActivityTables
from gridvigil.models.dga.baseline import BaselineWindow, RiseMargins
from gridvigil.models.dga.fluids import OTHER_FLUIDS, FluidGasTables
from gridvigil.models.dga.gases import ByGas, Gas, PpmByGas
from gridvigil.models.dga.guide import DgaGuide
from gridvigil.models.dga.methods import DiagnosisMethods
from gridvigil.models.dga.zones import Zone
from gridvigil.models.tables import Parameters, Sourced, one_for_each


class DgaAlertRules(Sourced):
    agreement_ratio: float = Field(ge=1)
    level_deadband: float = Field(ge=0, lt=1)
    critical_levels: tuple[Gas, ...]
    critical_rises: tuple[Gas, ...]
    size_step_ratio: float = Field(ge=1.01)

    def stepped(self, ppm: float) -> float:
        """Rounded down to a step, so that most readings leave it unchanged."""
        return self.size_step_ratio ** int(math.log(max(ppm, 1.0), self.size_step_ratio))


class CompanionGases(Sourced):
    """The most of each other gas that a fault makes, for each ppm of its leading gas."""

    most_per_ppm: dict[Gas, dict[Gas, PositiveFloat]]

    @model_validator(mode="after")
    def _has_no_cycle(self) -> Self:
        try:
            TopologicalSorter(self.most_per_ppm).prepare()
        except CycleError as error:
            raise ValueError(f"{error.args[1][0]} may not be a companion of its own companion") from error
        return self

    def explain(self, gas: str, leading: Collection[str], gained_ppm: PpmByGas) -> bool:
        """Whether the rise of one of the `leading` gases accounts for this one's."""
        return any(
            lead in leading and other == gas and gained_ppm[gas] <= most * gained_ppm[lead]
            for lead, others in self.most_per_ppm.items()
            for other, most in others.items()
        )


class DgaSourceRules(Sourced):
    """How a laboratory and a monitor are weighed against each other."""

    lab_counts_days: NonNegativeFloat
    monitor_counts_days: NonNegativeFloat
    mismatch_ratio: float = Field(gt=1)
    mismatch_floor_ppm: ByGas[PositiveFloat]
    # O2/N2 is the highest of this many of the latest lab samples.
    oxygen_samples: int = Field(ge=1)


class TapChangerRules(Sourced):
    heating_gases: tuple[Gas, ...] = Field(min_length=1)
    # Gases of arcing whose rise is an alert too.
    arcing_gases: tuple[Gas, ...] = ()
    least_heating_ppm: PositiveFloat
    # For a pattern that is new or growing.
    severities: dict[Zone, Literal["info", "warning", "critical"]]
    # With less of the heating gases than this, no zone is more than a warning.
    critical_heating_ppm: PositiveFloat
    # This much, with this many ppm of ethylene for each of acetylene, is critical however long it has stood.
    coked_heating_ppm: PositiveFloat
    coked_ethylene_ratio: PositiveFloat
    # Where arcing is not normal: the most acetylene, and the gain over its own past that is critical.
    most_acetylene_ppm: PositiveFloat | None = None
    critical_acetylene_ppm: PositiveFloat | None = None


class TapChangerPast(Sourced):
    """What a compartment's gas is compared with."""

    from_days: PositiveFloat
    to_days: PositiveFloat
    growth_ratio: float = Field(gt=1)
    # A lab sample is compared with the one before, and with the median of this many before it.
    lab_samples: int = Field(ge=1)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.from_days <= self.to_days:
            raise ValueError("from_days must be more than to_days")
        return self


class TapChangerDgaTables(Parameters):
    rules: TapChangerRules
    margins: RiseMargins


class DgaTables(Parameters):
    methods: DiagnosisMethods
    guide: DgaGuide
    baseline: BaselineWindow
    margins: RiseMargins
    alerts: DgaAlertRules
    activity: GasActivityTables
    companions: CompanionGases
    sources: DgaSourceRules
    tap_changer: TapChangerDgaTables
    selector: TapChangerDgaTables
    vacuum_tap_changer: TapChangerDgaTables
    tap_changer_past: TapChangerPast
    fluids: Annotated[dict[str, FluidGasTables], one_for_each(OTHER_FLUIDS)]

    def for_fluid(self, fluid: str) -> "DgaTables":
        """With that fluid's levels and triangle in place of mineral oil's."""
        return self._by_fluid[fluid] if fluid in self.fluids else self

    @cached_property
    def _by_fluid(self) -> dict[str, "DgaTables"]:
        return {
            name: self.model_copy(
                update={
                    "guide": own.guide(self.guide),
                    "methods": own.methods(self.methods),
                    "activity": own.activity(self.activity),
                    "fluids": {},
                }
            )
            for name, own in self.fluids.items()
        }
