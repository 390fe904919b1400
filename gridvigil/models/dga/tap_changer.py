"""A tap changer's gas. Arcing is normal in its diverter, but not in its selector, which moves off load."""

from dataclasses import dataclass

import numpy as np

from gridvigil.models.dga.baseline import MonitorBaseline, RiseMargins, rise_limits
from gridvigil.models.dga.diagnosis import (
    Diagnosis,
    DiagnosisMethods,
    diagnose_selector,
    diagnose_tap_changer,
)
from gridvigil.models.dga.gases import Gas, PpmByGas
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.dga.parameters import DgaTables, TapChangerRules
from gridvigil.models.dga.triangles import Triangle
from gridvigil.models.samples import Samples


@dataclass(frozen=True, slots=True)
class TapGasInterpretation:
    """How the gas of one kind of compartment is judged."""

    switches_load: bool
    rules: TapChangerRules
    margins: RiseMargins
    methods: DiagnosisMethods

    @property
    def triangle_number(self) -> int:
        """A selector uses triangle 1, because triangle 2 treats arcing as normal."""
        return 2 if self.switches_load else 1

    @property
    def triangle(self) -> Triangle:
        return self.methods.triangle_2 if self.switches_load else self.methods.triangle_1

    @property
    def watched_gases(self) -> tuple[Gas, ...]:
        """The gases whose rise is an alert."""
        return self.rules.heating_gases + self.rules.arcing_gases

    def diagnose(self, ppm: PpmByGas) -> Diagnosis:
        return (diagnose_tap_changer if self.switches_load else diagnose_selector)(ppm, self.methods)

    def heating_ppm(self, ppm: PpmByGas) -> float:
        return sum(ppm.get(gas, 0.0) for gas in self.rules.heating_gases)

    def is_switching(self, gained_ppm: PpmByGas) -> bool:
        """Whether new gas has the make-up of arcing, which more operations would explain."""
        return self.switches_load and self.triangle.diagnose(gained_ppm) in ("N", "D1")


def interpretation(dga: DgaTables, switches_load: bool, tap_changer_type: str | None) -> TapGasInterpretation:
    tables = dga.tap_changer if switches_load else dga.selector
    return TapGasInterpretation(switches_load, tables.rules, tables.margins, dga.methods)


def lab_rises(lab: Samples, taps: TapGasInterpretation) -> list[LabRise]:
    """Watched gases that rose between the last two samples by more than switching explains."""
    if len(lab) < 2:
        return []
    found, gained = [], {}
    for gas in lab.fields:
        rows = np.flatnonzero(~np.isnan(lab.column(gas)))[-2:]
        if len(rows) < 2:
            continue
        (before, after), (from_s, to_s) = lab.column(gas)[rows].tolist(), lab.times_s[rows].tolist()
        gained[gas] = max(after - before, 0.0)
        if gas in taps.watched_gases:
            limit = rise_limits(gas, MonitorBaseline(before, before, 0.0), taps.margins).rise_ppm
            if after > limit:
                found.append(LabRise(gas, 3, before, after, from_s, to_s, after - before, limit - before))
    return [] if taps.is_switching(gained) else found
