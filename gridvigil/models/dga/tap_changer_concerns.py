"""What is wrong with the gas in a tap changer's compartment, judged against its own past."""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

from gridvigil.models.dga.gases import ACETYLENE, ETHYLENE, PpmByGas
from gridvigil.models.dga.tap_changer import TapGasInterpretation

_Severity = Literal["info", "warning", "critical"]
Trend = Literal["no_past", "grown", "falling", "standing", "moved"]
_MILDER: dict[_Severity, _Severity] = {"critical": "warning", "warning": "info", "info": "info"}


class Concern(NamedTuple):
    kind: Literal["coking", "zone", "acetylene", "own_limit"]
    severity: _Severity
    # The gases that `ppm` is the sum of.
    gases: tuple[str, ...]
    ppm: float
    limit_ppm: float
    trend: Trend


def concerns(ppm: PpmByGas, taps: TapGasInterpretation, own_limits: PpmByGas) -> Iterator[Concern]:
    """A gas with a limit of its own is a warning above it, and no concern below it."""
    excused = {gas for gas, limit in own_limits.items() if ppm.get(gas, 0.0) <= limit}
    for gas, limit in own_limits.items():
        if gas not in excused:
            yield Concern("own_limit", "warning", (gas,), ppm[gas], limit, _trend((gas,), ppm, taps))
    if not _is_excused(ppm, taps, excused) and (heating := _heating(ppm, taps)):
        yield heating
    if ACETYLENE not in excused and (arcing := _acetylene(ppm, taps)):
        yield arcing


def _is_excused(ppm: PpmByGas, taps: TapGasInterpretation, excused: Collection[str]) -> bool:
    return max(taps.rules.heating_gases, key=lambda gas: ppm.get(gas, 0.0)) in excused


def _heating(ppm: PpmByGas, taps: TapGasInterpretation) -> Concern | None:
    rules, heating_ppm, zone = taps.rules, taps.heating_ppm(ppm), taps.triangle.diagnose(ppm)
    if zone is None or zone not in rules.severities or heating_ppm <= rules.least_heating_ppm:
        return None
    severity, trend = rules.severities[zone], _trend(rules.heating_gases, ppm, taps)
    # A compartment loses gas all the time, so this much stands only while it is being made.
    coked = ppm.get(ETHYLENE, 0.0) >= rules.coked_ethylene_ratio * ppm.get(ACETYLENE, 0.0)
    if coked and heating_ppm > rules.coked_heating_ppm and severity != "info":
        return Concern("coking", "critical", rules.heating_gases, heating_ppm, rules.coked_heating_ppm, trend)
    if trend == "standing":
        # A move into the worst zone is news even with no more gas, as when the switch has stopped arcing.
        before = taps.triangle.diagnose(taps.usual_ppm)
        was_sound = before is not None and rules.severities.get(before, "info") == "info"
        was_sound |= taps.arcs_in_oil and before == "X3"
        severity, trend = ("warning", "moved") if severity == "critical" and was_sound else ("info", trend)
    elif severity == "critical" and heating_ppm <= rules.critical_heating_ppm:
        severity = "warning"
    if trend == "falling":
        severity = _MILDER[severity]
    return Concern("zone", severity, rules.heating_gases, heating_ppm, rules.least_heating_ppm, trend)


def _acetylene(ppm: PpmByGas, taps: TapGasInterpretation) -> Concern | None:
    most = taps.rules.most_acetylene_ppm
    if most is None or not taps.has_acetylene(ppm):
        return None
    trend, gained = _trend((ACETYLENE,), ppm, taps), ppm[ACETYLENE] - taps.usual_ppm.get(ACETYLENE, 0.0)
    severity: _Severity = "critical" if taps.is_heavy_arcing(gained) else "warning"
    if trend == "standing":
        severity = "info"
    # Gas seeps into a selector from the diverter for years, so only growth shows that it arcs.
    elif trend == "falling" or (trend == "no_past" and taps.compartment == "selector"):
        severity = _MILDER[severity]
    return Concern("acetylene", severity, (ACETYLENE,), ppm[ACETYLENE], most, trend)


def _trend(gases: tuple[str, ...], ppm: PpmByGas, taps: TapGasInterpretation) -> Trend:
    now, usual, peak = (
        sum(each.get(gas, 0.0) for gas in gases) for each in (ppm, taps.usual_ppm, taps.peak_ppm)
    )
    has_past = all(gas in taps.usual_ppm for gas in gases)
    if has_past and now <= max(taps.grown_above_ppm(gas, usual) for gas in gases):
        return "standing"
    if now * taps.past.growth_ratio < peak:
        return "falling"
    return "grown" if has_past else "no_past"
