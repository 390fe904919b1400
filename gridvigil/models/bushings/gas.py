"""Gas in a bushing's own oil, by IEC 60599, Tables A.10 and A.11."""

from typing import Literal

from gridvigil.models.bushings.parameters import BushingGasTables, GasRatios
from gridvigil.models.dga.gases import ACETYLENE, ETHANE, ETHYLENE, FAULT_GASES, HYDROGEN, METHANE, PpmByGas

BushingFault = Literal["PD", "D", "T", "TP"]
FAULT_WORDS: dict[BushingFault, str] = {
    "PD": "partial discharge",
    "D": "arcing",
    "T": "overheated oil",
    "TP": "overheated paper",
}
_MONOXIDE, _DIOXIDE = "co_ppm", "co2_ppm"


def high_gases(ppm: PpmByGas, limits_ppm: PpmByGas, share: float = 1.0) -> list[str]:
    return [gas for gas, value in ppm.items() if value > share * limits_ppm[gas]]


def faults(ppm: PpmByGas, high: list[str], ratios: GasRatios) -> list[BushingFault]:
    """Table A.10. Several may apply. A ratio counts only if a gas that its fault makes is high."""

    def over(top: str, ratio: float, bottom: str) -> bool:
        return top in high and bottom in ppm and ppm[top] > ratio * ppm[bottom]

    found: dict[BushingFault, bool] = {
        "PD": over(HYDROGEN, 1 / ratios.pd_ch4_h2_below, METHANE),
        "D": over(ACETYLENE, ratios.discharge_c2h2_c2h4_above, ETHYLENE),
        "T": over(ETHYLENE, ratios.thermal_c2h4_c2h6_above, ETHANE),
        "TP": over(_MONOXIDE, 1 / ratios.paper_co2_co_below, _DIOXIDE)
        or over(_DIOXIDE, ratios.paper_co2_co_above, _MONOXIDE),
    }
    return [fault for fault, fits in found.items() if fits]


def gas_level(
    ppm: PpmByGas, limits_ppm: PpmByGas, tables: BushingGasTables, share: float = 1.0
) -> Literal["info", "warning", "critical"] | None:
    """`share` lowers the limits, for a deadband. The carbon oxides alone are only watched."""
    high = high_gases(ppm, limits_ppm, share)
    far_over = high_gases(ppm, limits_ppm, share * tables.alerts.critical_times)
    if "D" in faults(ppm, high, tables.ratios) or set(far_over) & set(FAULT_GASES):
        return "critical"
    return "warning" if set(high) & set(FAULT_GASES) else "info" if high else None
