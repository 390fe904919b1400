"""A bay's evidence in words, with the likely fault and the next step for each."""

from typing import NamedTuple

from gridvigil.models.gis.bay import CodedIndicator
from gridvigil.models.gis.susceptibility import BayExposure
from gridvigil.models.wording import as_given, number
from gridvigil.streams.assets.sf6.findings import LEAK_ADVICE, NAMES_AND_UNITS


class FaultWords(NamedTuple):
    likely: str
    advice: str
    # For a bay that is out of service, where the advice speaks of its load or of live measurements.
    before_return: str = ""


_CONTACTS = FaultWords(
    "The main contacts are likely worn.", "Measure the contacts' resistance and plan an internal inspection."
)
_DISCHARGE = FaultWords(
    "Discharge inside the enclosure is likely.",
    "Locate the discharge with a UHF or acoustic survey.",
    "Locate the discharge in a high-voltage test, or open the enclosure.",
)
_WET = FaultWords(
    "Water may condense on the spacers.",
    "Repeat the moisture test, then dry the gas and renew the absorbent.",
)
_DRIVE = FaultWords("The drive may fail to operate.", "Inspect and test the mechanism.")
_CONTROLS = FaultWords("The controls may fail when called on.", "Clean, repair and test the local cubicle.")
_SURFACE = FaultWords("Flanges may begin to leak.", "Clean and treat the enclosure, and check it for leaks.")
_LEAK = FaultWords("An aged seal or a corroded flange is likely.", LEAK_ADVICE)
FAULT_WORDS = {
    "short_circuit_current": _CONTACTS,
    "short_circuit_count": _CONTACTS,
    "contact_resistance": FaultWords(
        "A contact is likely degraded.",
        "Take a thermal image and plan the contact's repair.",
        "Measure the contact's resistance again, and repair it.",
    ),
    "hot_spot": FaultWords(
        "A conductor joint is likely failing.",
        "Take the load off the bay and open the enclosure.",
        "Open the enclosure and repair the joint.",
    ),
    "pressure_leak": _LEAK,
    "density_leak": _LEAK,
    "purity": FaultWords(
        "Air has likely got in.", "Repeat the purity test, then reclaim or replace the gas."
    ),
    "so2": _DISCHARGE,
    "by_products": _DISCHARGE,
    "partial_discharge": _DISCHARGE,
    "humidity": _WET,
    "dew_point": _WET,
    "operations": FaultWords(
        "The drive is nearing or past its rated endurance.", "Plan the drive's overhaul."
    ),
    "compressor": FaultWords(
        "The drive's seals are likely leaking.", "Find the drive's leak before the stored energy is lost."
    ),
    "contact_timing": _DRIVE,
    "contact_travel": _DRIVE,
    "motor_current": _DRIVE,
    "cubicle_corrosion": _CONTROLS,
    "cubicle_dust": _CONTROLS,
    "cubicle_hot_spot": FaultWords(
        "A connection in the cubicle is likely loose.", "Find and remake the loose connection."
    ),
    "control_check": _CONTROLS,
    "corrosion": _SURFACE,
    "pollution": _SURFACE,
    "foundation": FaultWords("The enclosures may be pulled out of line.", "Have the foundation surveyed."),
}
FLAG_WORDS = {
    "pollution": FaultWords("Corrosion sets in early here.", "Clean and inspect the flanges more often."),
    "lightning": FaultWords(
        "A surge could break down the insulation.", "Test the arresters and renew any that are worn."
    ),
    "interruptions": FaultWords(
        "Switching wears the drive and stresses the insulation.", "Look into what causes the interruptions."
    ),
    "service_time": FaultWords("Failures grow more likely from this age.", "Plan an overhaul."),
    "maintenance": FaultWords(
        "A flaw that keeps returning may end in a failure.", "Find the cause of the flaw."
    ),
    "seal": FaultWords("Single seals leak sooner.", "Follow the gas pressure closely."),
    "absorbent": FaultWords("The gas will be wetter.", "Test the gas's humidity more often."),
    "make": FaultWords("", "Ask the maker what caused those failures, and inspect for it."),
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
