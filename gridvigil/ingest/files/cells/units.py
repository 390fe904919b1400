"""Units as headings and cells spell them, and their conversion to a field's own."""

from typing import NamedTuple

ATMOSPHERE_BAR = 1.01325
_PSI_BAR = 0.0689475729


class UnitConversion(NamedTuple):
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
Units = dict[str, UnitConversion]


def _units(*rows: tuple[str, UnitConversion]) -> Units:
    return {spelling: unit for spellings, unit in rows for spelling in spellings.split()}


def _pressures() -> Units:
    scales = {"bar": 1, "mbar": 1e-3, "Pa": 1e-5, "hPa": 1e-3, "kPa": 0.01, "MPa": 10, "psi": _PSI_BAR}
    found: Units = {}
    for label, scale in (scales | {"kgf/cm2": 0.980665, "kg/cm2": 0.980665}).items():
        spelling = label.lower().replace("/", "")
        found[spelling] = UnitConversion(f"{label}, taken as absolute", scale)
        for mark in ("a", "abs", "absolute", "absolut", "absolu", "absoluta"):
            found[spelling + mark] = UnitConversion(f"{label} absolute", scale)
        for mark in ("g", "gauge", "rel", "u", "e"):
            found[spelling + mark] = UnitConversion(f"{label} gauge", scale, ATMOSPHERE_BAR)
    return found


_PERCENT = "pct percent"
_BY_MASS = "ppm ppmw ppmwt ppmm mgkg ugg"
_BY_VOLUME = "ppm ppmv ppmvv ppmvol ull umolmol мклл"
_PERCENT_BY_VOLUME = (
    "pctvol volpct pctvv pctv pctbyvol pctbyvolume pctvolume percentbyvolume pctenvolumen pctоб обpct"
)
PERCENT_BY_VOLUME = UnitConversion("% by volume", 1e4)
_SATURATION = "pct percent pctrs rspct rs pctsat pctsaturation pctrh"

# By the suffix of a field's name.
_BY_SUFFIX: dict[str, Units] = {
    "mg_koh_g": _units(("mgkohg mgkoh mgg mgkohgr", UnitConversion("mg KOH/g"))),
    "kg_m3": _units(("kgm3 gl", UnitConversion("kg/m3"))),
    "mn_m": _units(
        ("mnm dyncm dynecm dynescm dinacm dinascm dynes", UnitConversion("mN/m")),
        ("nm", UnitConversion("N/m", 1000)),
    ),
    "ppm": _units((_BY_VOLUME, UnitConversion("ppm")), (_PERCENT_BY_VOLUME, PERCENT_BY_VOLUME)),
    "ppmv": _units((_BY_VOLUME, UnitConversion("ppmv"))),
    "ppb": _units(
        ("ppb ppbw ugkg ugl", UnitConversion("ppb")), (f"{_BY_MASS} mgl", UnitConversion("ppm", 1000))
    ),
    "pct": _units((f"{_PERCENT} pctvol volpct", UnitConversion("%"))),
    "c": _units(
        ("c degc celsius degcelsius oc gradc", UnitConversion("°C")),
        ("f degf fahrenheit degfahrenheit", UnitConversion("°F", 5 / 9, -160 / 9)),
        ("k kelvin", UnitConversion("K", 1, -273.15)),
    ),
    # A rise is a difference of temperatures, so it has no offset.
    "k": _units(
        ("k kelvin degk", UnitConversion("K")),
        ("c degc celsius degcelsius oc gradc", UnitConversion("°C of difference")),
        ("f degf fahrenheit degfahrenheit", UnitConversion("°F of difference", 5 / 9)),
    ),
    "pf": _units(("pf", UnitConversion("pF")), ("nf", UnitConversion("nF", 1e3))),
    "bar": _pressures(),
    "kv": _units(("kv kv25mm kv2mm", UnitConversion("kV")), ("v", UnitConversion("V", 1e-3))),
    "ka": _units(("ka", UnitConversion("kA")), ("a", UnitConversion("A", 1e-3))),
    "mw": _units(
        ("mw", UnitConversion("MW")), ("kw", UnitConversion("kW", 1e-3)), ("gw", UnitConversion("GW", 1e3))
    ),
    "mva": _units(("mva", UnitConversion("MVA")), ("kva", UnitConversion("kVA", 1e-3))),
    "kg": _units(
        ("kg", UnitConversion("kg")),
        ("g", UnitConversion("g", 1e-3)),
        ("lb lbs", UnitConversion("lb", 0.45359237)),
    ),
    "km": _units(
        ("km", UnitConversion("km")),
        ("m", UnitConversion("m", 1e-3)),
        ("mi mile miles", UnitConversion("miles", 1.609344)),
    ),
    "m": _units(("m", UnitConversion("m")), ("ft feet", UnitConversion("ft", 0.3048))),
    "pc": _units(("pc", UnitConversion("pC")), ("nc", UnitConversion("nC", 1e3))),
    "min": _units(
        ("min mins minutes minutos minuten", UnitConversion("minutes")),
        ("s sec seconds", UnitConversion("seconds", 1 / 60)),
        ("h hr hrs hours horas heures stunden", UnitConversion("hours", 60)),
        ("d days dias jours tage", UnitConversion("days", 1440)),
    ),
    "years": _units(
        ("y yr yrs year years anos ans jahre", UnitConversion("years")),
        ("months", UnitConversion("months", 1 / 12)),
        ("d days", UnitConversion("days", 1 / 365.25)),
        ("h hours", UnitConversion("hours", 1 / 8766)),
    ),
}
_RATIO = _units(
    ("abs absolute pu ratio fraction", UnitConversion("a ratio")), (_PERCENT, UnitConversion("%", 0.01))
)
_BY_NAME: dict[str, Units] = {
    # Water in percent is of saturation, which no factor turns into ppm.
    "moisture_ppm": _units((_BY_MASS, UnitConversion("ppm"))),
    "moisture_pct": _units((_SATURATION, UnitConversion("% of saturation"))),
    # Of a fault gas, a bare percentage is more often its share in Duval's triangle.
    **dict.fromkeys(
        ("o2_ppm", "n2_ppm"),
        _units((_BY_VOLUME, UnitConversion("ppm")), (f"{_PERCENT} {_PERCENT_BY_VOLUME}", PERCENT_BY_VOLUME)),
    ),
    **dict.fromkeys(
        ("tan_delta", "c2_tan_delta"),
        _RATIO | _units(("permille e3", UnitConversion("‰", 1e-3)), ("e4", UnitConversion("10⁻⁴", 1e-4))),
    ),
    "capacity_lost": _RATIO,
    "max_demand_ratio": _RATIO,
}
SPELLINGS = frozenset(spelling for units in (*_BY_SUFFIX.values(), *_BY_NAME.values()) for spelling in units)


def suffix_of(field: str) -> str:
    return next((suffix for suffix in _BY_SUFFIX if field.endswith(f"_{suffix}")), "")


def units_of(field: str) -> Units:
    """The units that convert to the one a field's name ends in."""
    return _BY_NAME.get(field) or _BY_SUFFIX.get(suffix_of(field), {})
