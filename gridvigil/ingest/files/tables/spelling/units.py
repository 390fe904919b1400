"""Units as headings and cells spell them, and their conversion to a field's own."""

from typing import NamedTuple

ATMOSPHERE_BAR = 1.01325
_PSI_BAR = 0.0689475729


class Unit(NamedTuple):
    """A value in this unit, times `scale`, plus `offset`, is in the field's own."""

    label: str
    scale: float = 1.0
    offset: float = 0.0

    def convert(self, value: float) -> float:
        if self.scale == 1 and not self.offset:
            return value
        # Rounded so that 0.07 ppm is 70 ppb exactly, and stays on its side of a band's edge.
        return float(f"{value * self.scale + self.offset:.12g}")


# By their spelling after `words.key`.
Units = dict[str, Unit]


def _units(*rows: tuple[str, Unit]) -> Units:
    return {spelling: unit for spellings, unit in rows for spelling in spellings.split()}


def _pressures() -> Units:
    scales = {"bar": 1, "mbar": 1e-3, "Pa": 1e-5, "hPa": 1e-3, "kPa": 0.01, "MPa": 10, "psi": _PSI_BAR}
    found: Units = {}
    for label, scale in (scales | {"kgf/cm2": 0.980665, "kg/cm2": 0.980665}).items():
        spelling = label.lower().replace("/", "")
        found[spelling] = Unit(f"{label}, taken as absolute", scale)
        for mark in ("a", "abs", "absolute", "absolut", "absolu", "absoluta"):
            found[spelling + mark] = Unit(f"{label} absolute", scale)
        for mark in ("g", "gauge", "rel", "u", "e"):
            found[spelling + mark] = Unit(f"{label} gauge", scale, ATMOSPHERE_BAR)
    return found


_PERCENT = "pct percent"
_BY_MASS = "ppm ppmw ppmwt ppmm mgkg ugg"
_BY_VOLUME = "ppm ppmv ppmvv ppmvol ull umolmol мклл"
_PERCENT_BY_VOLUME = (
    "pctvol volpct pctvv pctv pctbyvol pctbyvolume pctvolume percentbyvolume pctenvolumen pctоб обpct"
)
PERCENT_BY_VOLUME = Unit("% by volume", 1e4)
_SATURATION = "pct percent pctrs rspct rs pctsat pctsaturation pctrh"

# By the suffix of a field's name.
_BY_SUFFIX: dict[str, Units] = {
    "mg_koh_g": _units(("mgkohg mgkoh mgg mgkohgr", Unit("mg KOH/g"))),
    "kg_m3": _units(("kgm3 gl", Unit("kg/m3"))),
    "mn_m": _units(
        ("mnm dyncm dynecm dynescm dinacm dinascm dynes", Unit("mN/m")), ("nm", Unit("N/m", 1000))
    ),
    "ppm": _units((_BY_VOLUME, Unit("ppm")), (_PERCENT_BY_VOLUME, PERCENT_BY_VOLUME)),
    "ppmv": _units((_BY_VOLUME, Unit("ppmv"))),
    "ppb": _units(("ppb ppbw ugkg ugl", Unit("ppb")), (f"{_BY_MASS} mgl", Unit("ppm", 1000))),
    "pct": _units((f"{_PERCENT} pctvol volpct", Unit("%"))),
    "c": _units(
        ("c degc celsius degcelsius oc gradc", Unit("°C")),
        ("f degf fahrenheit degfahrenheit", Unit("°F", 5 / 9, -160 / 9)),
        ("k kelvin", Unit("K", 1, -273.15)),
    ),
    "bar": _pressures(),
    "kv": _units(("kv kv25mm kv2mm", Unit("kV")), ("v", Unit("V", 1e-3))),
    "ka": _units(("ka", Unit("kA")), ("a", Unit("A", 1e-3))),
    "mw": _units(("mw", Unit("MW")), ("kw", Unit("kW", 1e-3)), ("gw", Unit("GW", 1e3))),
    "mva": _units(("mva", Unit("MVA")), ("kva", Unit("kVA", 1e-3))),
    "kg": _units(("kg", Unit("kg")), ("g", Unit("g", 1e-3)), ("lb lbs", Unit("lb", 0.45359237))),
    "km": _units(("km", Unit("km")), ("m", Unit("m", 1e-3)), ("mi mile miles", Unit("miles", 1.609344))),
    "m": _units(("m", Unit("m")), ("ft feet", Unit("ft", 0.3048))),
    "pc": _units(("pc", Unit("pC")), ("nc", Unit("nC", 1e3))),
    "min": _units(
        ("min mins minutes minutos minuten", Unit("minutes")),
        ("s sec seconds", Unit("seconds", 1 / 60)),
        ("h hr hrs hours horas heures stunden", Unit("hours", 60)),
        ("d days dias jours tage", Unit("days", 1440)),
    ),
    "years": _units(
        ("y yr yrs year years anos ans jahre", Unit("years")),
        ("months", Unit("months", 1 / 12)),
        ("d days", Unit("days", 1 / 365.25)),
        ("h hours", Unit("hours", 1 / 8766)),
    ),
}
_RATIO = _units(("abs absolute pu ratio fraction", Unit("a ratio")), (_PERCENT, Unit("%", 0.01)))
_BY_NAME: dict[str, Units] = {
    # Water in percent is of saturation, which no factor turns into ppm.
    "moisture_ppm": _units((_BY_MASS, Unit("ppm"))),
    "moisture_pct": _units((_SATURATION, Unit("% of saturation"))),
    # Of a fault gas, a bare percentage is more often its share in Duval's triangle.
    **dict.fromkeys(
        ("o2_ppm", "n2_ppm"),
        _units((_BY_VOLUME, Unit("ppm")), (f"{_PERCENT} {_PERCENT_BY_VOLUME}", PERCENT_BY_VOLUME)),
    ),
    "tan_delta": _RATIO,
    "capacity_lost": _RATIO,
    "max_demand_ratio": _RATIO,
}
SPELLINGS = frozenset(spelling for units in (*_BY_SUFFIX.values(), *_BY_NAME.values()) for spelling in units)


def suffix_of(field: str) -> str:
    return next((suffix for suffix in _BY_SUFFIX if field.endswith(f"_{suffix}")), "")


def units_of(field: str) -> Units:
    """The units that convert to the one a field's name ends in."""
    return _BY_NAME.get(field) or _BY_SUFFIX.get(suffix_of(field), {})
