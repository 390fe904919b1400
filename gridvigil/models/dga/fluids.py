"""The gas limits and the triangle of an ester or of silicone."""

from pydantic import Field, PositiveFloat

from gridvigil.models.dga.activity import GasActivityTables
from gridvigil.models.dga.gases import Gas, PpmByGas
from gridvigil.models.dga.guide import DgaGuide, OxygenClassTables
from gridvigil.models.dga.methods import DiagnosisMethods, FluidMethods
from gridvigil.models.dga.triangles import Triangle
from gridvigil.models.tables import Parameters, Sourced

OTHER_FLUIDS = ("natural_ester", "synthetic_ester", "silicone")


class FluidLevels(Sourced):
    # A gas that is left out keeps mineral oil's limits.
    percentile_90_ppm: dict[Gas, PositiveFloat]


class FluidRules(Sourced):
    percentile_95_times: float = Field(ge=1)
    # The gases that the fluid makes with no fault, the most plentiful first.
    stray_gases: tuple[Gas, ...]
    # Up to this much of such a gas is not high, even if it is over its percentiles.
    stray_up_to_ppm: dict[Gas, PositiveFloat] = Field(default_factory=dict)


class FluidGasTables(Parameters):
    levels: FluidLevels
    rules: FluidRules
    triangle_3: Triangle

    def methods(self, mineral: DiagnosisMethods) -> FluidMethods:
        return FluidMethods(**dict(mineral), triangle_3=self.triangle_3, stray_gases=self.rules.stray_gases)

    def guide(self, mineral: DgaGuide) -> DgaGuide:
        classes = {"low_oxygen": mineral.low_oxygen, "high_oxygen": mineral.high_oxygen}
        return mineral.model_copy(update={name: self._tables(each) for name, each in classes.items()})

    def activity(self, mineral: GasActivityTables) -> GasActivityTables:
        """Mineral oil's, but never tighter than what is usual in the fluid."""
        own: dict[str, float] = dict(self.levels.percentile_90_ppm.items())
        usual = own | dict(self.rules.stray_up_to_ppm.items())
        floors, times_95 = mineral.high.floor_ppm, self.rules.percentile_95_times
        high = {gas: max(ppm, usual.get(gas, 0.0)) for gas, ppm in floors.items()}
        rises = {gas: rise * high[gas] / floors[gas] for gas, rise in mineral.typical.ppm_per_year.items()}
        critical = {
            gas: max(ppm, times_95 * own.get(gas, 0.0)) for gas, ppm in mineral.critical.level_ppm.items()
        }
        return mineral.model_copy(
            update={
                "high": mineral.high.model_copy(update={"floor_ppm": high}),
                "typical": mineral.typical.model_copy(update={"ppm_per_year": rises}),
                "critical": mineral.critical.model_copy(update={"level_ppm": critical}),
            }
        )

    def _tables(self, mineral: OxygenClassTables) -> OxygenClassTables:
        """The fluid's levels hold at every age. Its rises are mineral oil's, widened as its levels are."""
        own, times_95 = self.levels.percentile_90_ppm, self.rules.percentile_95_times
        levels, rises = mineral.levels, mineral.rises
        low: dict[str, tuple[float, ...]] = dict(levels.percentile_90_ppm)
        high: dict[str, tuple[float, ...]] = dict(levels.percentile_95_ppm)
        wider: dict[str, float] = {}
        for gas, ppm in own.items():
            # Never narrower, as mineral oil's rises are already near a laboratory's repeatability.
            wider[gas] = max(ppm / low[gas][0], 1.0)
            low[gas], high[gas] = (ppm,) * len(low[gas]), (ppm * times_95,) * len(high[gas])

        def widened(limits: PpmByGas) -> dict[str, float]:
            return {gas: round(limit * wider.get(gas, 1.0), 1) for gas, limit in limits.items()}

        return OxygenClassTables(
            levels=levels.model_copy(
                update={"source": self.levels.source, "percentile_90_ppm": low, "percentile_95_ppm": high}
            ),
            rises=rises.model_copy(
                update={
                    name: widened(getattr(rises, name))
                    for name in ("change_ppm", "short_ppm_per_year", "long_ppm_per_year")
                }
            ),
        )
