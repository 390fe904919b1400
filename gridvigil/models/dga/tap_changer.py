"""A tap changer's gas. Arcing is normal in a diverter's oil, but not in a selector's or a vacuum type's."""

from dataclasses import dataclass, field, replace
from statistics import median
from typing import Literal, Self

from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.dga.baseline import RiseMargins
from gridvigil.models.dga.diagnosis import Diagnosis, zone_fault
from gridvigil.models.dga.gases import ACETYLENE, Gas, PpmByGas
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.dga.methods import DiagnosisMethods, Fault
from gridvigil.models.dga.parameters import DgaTables, TapChangerPast, TapChangerRules
from gridvigil.models.dga.triangles import Triangle
from gridvigil.models.dga.zones import Zone
from gridvigil.models.samples import Samples

Compartment = Literal["arcing", "vacuum", "selector"]

_TRIANGLE_2: dict[Zone | None, tuple[Fault, str]] = {
    "D1": ("D1", "abnormal_arcing"),
    "X1": ("T1", "mild_overheating"),
    "X3": ("DT", "coking_or_heavy_arcing"),
    "T2": ("T2", "coked_contacts"),
    "T3": ("T3", "coked_contacts"),
}
_ARCING_SUBTYPES = {"vacuum": "arcing_in_oil", "selector": "arcing_or_seepage"}


@dataclass(frozen=True, slots=True)
class TapGasInterpretation:
    """How the gas of one compartment is judged."""

    compartment: Compartment
    rules: TapChangerRules
    margins: RiseMargins
    methods: DiagnosisMethods
    past: TapChangerPast
    # Each gas's median in earlier years. It lacks a gas that has no such past.
    usual_ppm: PpmByGas = field(default_factory=dict)
    # Each gas's highest lab result since those years.
    peak_ppm: PpmByGas = field(default_factory=dict)

    @property
    def arcs_in_oil(self) -> bool:
        return self.compartment == "arcing"

    @property
    def triangle_name(self) -> str:
        """Triangle 2 treats arcing as normal, so it suits only a switch that arcs in the oil."""
        return "triangle_2" if self.arcs_in_oil else self.methods.main_triangle_name

    @property
    def triangle(self) -> Triangle:
        return self.methods.triangle_2 if self.arcs_in_oil else self.methods.main_triangle

    @property
    def watched_gases(self) -> tuple[Gas, ...]:
        """The gases whose rise is an alert."""
        return self.rules.heating_gases + self.rules.arcing_gases

    def with_past(self, confirmed: Samples, lab: Samples, newest_s: float) -> Self:
        """The periods are whole days, so a monitor's reading changes them only once a day."""
        start_s, end_s = (
            day_start_s(newest_s) - days * DAY_S for days in (self.past.from_days, self.past.to_days)
        )
        samples = confirmed.merged(lab)
        earlier = samples.rows(slice(samples.times_s.searchsorted(end_s))).by_field()
        usual: dict[str, float] = {}
        peak: dict[str, float] = {}
        for gas in dict.fromkeys((*self.triangle.gases, *self.watched_gases)):
            if results := earlier.get(gas):
                # After a long gap, the last sample before it is all the past that there is.
                usual[gas] = median([ppm for time_s, ppm in results if time_s >= start_s] or [results[-1][1]])
            if recent := [ppm for time_s, ppm in lab.by_field().get(gas, ()) if time_s >= end_s]:
                peak[gas] = max(recent)
        return replace(self, usual_ppm=usual, peak_ppm=peak)

    def diagnose(self, ppm: PpmByGas) -> Diagnosis:
        """By one triangle: the other methods rely on hydrogen, which a breathing compartment loses."""
        name, zone = self.triangle_name, self.triangle.diagnose(ppm)
        if self.heating_ppm(ppm) <= self.rules.least_heating_ppm and not self.has_acetylene(ppm):
            return Diagnosis(reason="too_little_gas")
        if zone == "N":
            return Diagnosis(None, "normal_switching", name, None, {name: zone}, reason="normal_switching")
        fault, subtype = _TRIANGLE_2.get(zone, (None, None)) if self.arcs_in_oil else (zone_fault(zone), None)
        if fault is None:
            return Diagnosis(methods={name: zone}, reason="gases_missing")
        if fault in ("T2", "T3"):
            subtype = "coked_contacts"
        elif fault in ("D1", "D2"):
            subtype = _ARCING_SUBTYPES.get(self.compartment, subtype)
        times = self.methods.traces.ample_times
        ample = self.heating_ppm(ppm) >= times * self.rules.least_heating_ppm or self.has_acetylene(
            ppm, times
        )
        # X3 is either heat or arcing, and one triangle cannot be checked against another.
        sure: Literal["low", "medium"] = "medium" if ample and zone != "X3" else "low"
        return Diagnosis(fault, subtype, name, None, {name: zone}, sure, sure)

    def heating_ppm(self, ppm: PpmByGas) -> float:
        return sum(ppm.get(gas, 0.0) for gas in self.rules.heating_gases)

    def has_acetylene(self, ppm: PpmByGas, times: float = 1.0) -> bool:
        """Whether there is more than this kind of compartment should hold."""
        most = self.rules.most_acetylene_ppm
        return most is not None and ppm.get(ACETYLENE, 0.0) > times * most

    def is_heavy_arcing(self, gained_acetylene_ppm: float) -> bool:
        critical = self.rules.critical_acetylene_ppm
        return critical is not None and gained_acetylene_ppm > critical

    def is_switching(self, gained_ppm: PpmByGas) -> bool:
        """Whether new gas has the make-up of arcing, which more operations would explain."""
        return self.arcs_in_oil and self.triangle.diagnose(gained_ppm) in ("N", "D1")

    def grown_above_ppm(self, gas: str, before_ppm: float) -> float:
        return max(before_ppm * self.past.growth_ratio, before_ppm + self.margins.floor_ppm[gas])


def interpretation(dga: DgaTables, switches_load: bool, tap_changer_type: str | None) -> TapGasInterpretation:
    compartment: Compartment = (
        "selector" if not switches_load else "vacuum" if tap_changer_type == "vacuum" else "arcing"
    )
    own = {"arcing": dga.tap_changer, "vacuum": dga.vacuum_tap_changer, "selector": dga.selector}[compartment]
    return TapGasInterpretation(compartment, own.rules, own.margins, dga.methods, dga.tap_changer_past)


def lab_rises(lab: Samples, taps: TapGasInterpretation) -> list[LabRise]:
    """Watched gases that rose in the latest sample by more than switching explains."""
    found, gained = [], {}
    for gas, results in lab.by_field().items():
        if len(results) < 2:
            continue
        (from_s, before), (to_s, after) = results[-2:]
        gained[gas] = max(after - before, 0.0)
        if gas in taps.watched_gases:
            # One sample that lost its gas must not make the next a rise.
            usual = max(before, median(ppm for _, ppm in results[-1 - taps.past.lab_samples : -1]))
            if after > (limit := taps.grown_above_ppm(gas, usual)):
                found.append(LabRise(gas, 3, before, after, from_s, to_s, after - before, limit - before))
    return [] if taps.is_switching(gained) else found
