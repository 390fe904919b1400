"""A bay's evidence in words, with the likely fault and the next step for each."""

from gridvigil.models.gis.bay import CodedIndicator
from gridvigil.models.gis.susceptibility import BayExposure
from gridvigil.models.wording import as_given, number
from gridvigil.streams.assets.sf6.findings import LEAK_ADVICE, NAMES_AND_UNITS

_CONTACTS = "The main contacts are likely worn. Measure their resistance and plan an internal inspection."
_DISCHARGE = "Discharge inside the enclosure is likely. Locate it with a UHF or acoustic survey."
_WET = "Water may condense on the spacers. Repeat the test, then dry the gas and renew the absorbent."
_DRIVE = "The drive may fail to operate. Inspect and test the mechanism."
_CONTROLS = "The controls may fail when called on. Clean, repair and test the local cubicle."
_SURFACE = "Flanges may begin to leak. Clean and treat the enclosure, and check it for leaks."
ADVICE = {
    "short_circuit_current": _CONTACTS,
    "short_circuit_count": _CONTACTS,
    "contact_resistance": "A contact is likely degraded. Take a thermal image and plan its repair.",
    "hot_spot": "A conductor joint is likely failing. Take the load off the bay and open the enclosure.",
    "pressure_leak": LEAK_ADVICE,
    "density_leak": LEAK_ADVICE,
    "purity": "Air has likely got in. Repeat the test, then reclaim or replace the gas.",
    "so2": _DISCHARGE,
    "by_products": _DISCHARGE,
    "partial_discharge": _DISCHARGE,
    "humidity": _WET,
    "dew_point": _WET,
    "operations": "The drive is nearing or past its rated endurance. Plan its overhaul.",
    "compressor": "The drive's seals are likely leaking. Find the leak before the stored energy is lost.",
    "contact_timing": _DRIVE,
    "contact_travel": _DRIVE,
    "motor_current": _DRIVE,
    "cubicle_corrosion": _CONTROLS,
    "cubicle_dust": _CONTROLS,
    "cubicle_hot_spot": "A connection in the cubicle is likely loose. Find and remake it.",
    "control_check": _CONTROLS,
    "corrosion": _SURFACE,
    "pollution": _SURFACE,
    "foundation": "The enclosures may be pulled out of line. Have the foundation surveyed.",
}
FLAG_ADVICE = {
    "pollution": "Corrosion sets in early here. Clean and inspect the flanges more often.",
    "lightning": "A surge could break down the insulation. Test the arresters and renew any that are worn.",
    "interruptions": "Switching wears the drive and stresses the insulation. Look into what causes them.",
    "service_time": "Failures grow more likely from this age. Plan an overhaul.",
    "maintenance": "A flaw that keeps returning may end in a failure. Find its cause.",
    "seal": "Single seals leak sooner. Follow the gas pressure closely.",
    "absorbent": "The gas will be wetter. Test its humidity more often.",
    "make": "Ask the maker what caused those failures, and inspect for it.",
}


def spaced(name: str) -> str:
    return name.replace("_", " ")


def evidence(coded: CodedIndicator) -> str:
    """Such as 'G9 humidity 2500 ppmV (code 100)'."""
    value, note, name = coded.reading.value, coded.note or "", spaced(coded.indicator)
    field, _, rest = note.partition(",")
    if isinstance(value, bool):
        phrase = f"{name} {'found' if value else 'not sound'}" if coded.code > 1 else f"{name} sound"
    elif isinstance(value, str):
        phrase = f"{name}: {spaced(value)}"
    elif field in NAMES_AND_UNITS:
        quantity, unit = NAMES_AND_UNITS[field]
        phrase = f"{quantity} {as_given(value)} {unit}{',' + rest if rest else ''}"
    elif note.startswith("%"):
        phrase = f"{name} {number(value)} {note}"
    elif " " in note:
        phrase = f"{name} {as_given(value)}, {note}"
    else:
        phrase = (
            f"{spaced(note).removesuffix(' pct')} {as_given(value)}{' %' if note.endswith('_pct') else ''}"
        )
    return f"{coded.enclosure} {phrase} (code {coded.code})".lstrip()


def flag_evidence(flag: str, bay: BayExposure) -> str:
    def known(value: object, form: str = "") -> str:
        return "unknown" if value is None else format(value, form)

    def either(value: bool | None, yes: str, no: str) -> str:
        return f"unknown whether {yes}" if value is None else yes if value else no

    flashes = None if bay.lightning_per_km2_year is None else as_given(bay.lightning_per_km2_year)
    place = either(bay.indoor, "indoors", "outdoors")
    return {
        "pollution": f"{place}, area {known(bay.area)}",
        "lightning": f"{either(bay.overhead_line, 'an overhead line enters the site', 'no overhead line')}, "
        f"flashes per km² a year {known(flashes)}, arrester {known(bay.arrester)}",
        "interruptions": f"interruptions a year {known(bay.interruptions_per_year, '.2f')}",
        "service_time": f"years in service {known(bay.service_years, '.1f')}, {place}",
        "maintenance": either(bay.unsolved_maintenance, "a repair is unsolved", "no repair is unsolved"),
        "seal": f"seals per flange {known(bay.seals)}",
        "absorbent": either(bay.absorbent, "every enclosure has absorbent", "an enclosure has no absorbent"),
        "make": either(bay.early_failures, "this make has failed early", "this make has not failed early"),
    }[flag]
