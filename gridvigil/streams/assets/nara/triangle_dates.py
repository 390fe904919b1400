"""When the gases behind the point on each Duval triangle were measured."""

import numpy as np
from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import day_start_s
from gridvigil.models.dga.baseline import baseline_rows
from gridvigil.models.samples import confirmed_level
from gridvigil.streams.assets.gas.assessment import CompartmentDiagnosis, GasDiagnosis, TriangleDrawing
from gridvigil.streams.assets.gas.evidence import GasSamples
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History


def with_triangle_dates(diagnosis: GasDiagnosis, history: History, profile: Profile) -> GasDiagnosis:
    def dated(each: CompartmentDiagnosis, component: str) -> CompartmentDiagnosis:
        if not isinstance(drawing := each.triangle, TriangleDrawing):
            return each
        samples = GasSamples.of(
            history, component, history.manual("dga", component), history.online("dga", component), profile
        )
        drawn = [gas for gas in drawing.gases if gas in each.gases]
        times_s = [time_s for gas in drawn for time_s in _times_s(gas, each.gases[gas], samples, profile)]
        return replace(each, triangle=replace(drawing, since=iso(min(times_s)), time=iso(max(times_s))))

    others = {name: dated(each, name) for name, each in diagnosis.components.items()}
    return replace(diagnosis, triangle=dated(diagnosis, WHOLE).triangle, components=others)


def _times_s(gas: str, ppm: float, samples: GasSamples, profile: Profile) -> list[float]:
    """A diagnosed gas is the lab's last result, the monitor's confirmed level, or else its baseline."""
    monitor, sources = samples.monitor, []
    rows = np.flatnonzero(~np.isnan(monitor.column(gas)))
    times_s, last_three = monitor.times_s[rows], monitor.column(gas)[rows[-3:]].tolist()
    if (lab := samples.lab.latest(gas)) and lab.value == ppm:
        sources.append([lab.time_s])
    if len(last_three) == 3:
        first, second, third = last_three
        if confirmed_level(first, second, third, profile.dga.alerts.agreement_ratio) == ppm:
            sources.append(times_s[-3:].tolist())
    if sources:
        return max(sources, key=max)
    usual = times_s[baseline_rows(times_s, day_start_s(float(monitor.times_s[-1])), profile.dga.baseline)]
    return [float(usual[0]), float(usual[-1])]
