"""A diagnosis in words."""

from gridvigil.models.dga.diagnosis import Diagnosis

FAULTS = {
    "PD": "partial discharge",
    "D1": "low-energy discharge",
    "D2": "high-energy discharge",
    "T1": "a thermal fault below 300 °C",
    "T2": "a thermal fault of 300 to 700 °C",
    "T3": "a thermal fault above 700 °C",
    "DT": "a mixed thermal and electrical fault",
}
_SUBTYPES = {
    "stray_gassing": "stray gassing of the oil",
    "mild_overheating": "mild overheating",
    "carbonised_paper": "carbonised paper",
    "ageing_paper": "ageing or overheated paper",
    "abnormal_arcing": "abnormal arcing",
    "coking_or_heavy_arcing": "coking or heavy arcing",
    "coked_contacts": "coked contacts",
    "arcing_or_seepage": "arcing at the contacts, or gas that has seeped in from the diverter",
}


def fits(subject: str, diagnosis: Diagnosis) -> str:
    if diagnosis.fault is None:
        return "The gases measured do not show the kind of fault. "
    words = f"{subject} fits {FAULTS[diagnosis.fault]} ({diagnosis.fault})"
    if diagnosis.subtype in _SUBTYPES:
        words += f", possibly {_SUBTYPES[diagnosis.subtype]}"
    return words + (", going by the key gas alone. " if diagnosis.decided_by == "key_gas" else ". ")
