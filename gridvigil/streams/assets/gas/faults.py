"""A diagnosis in words."""

from gridvigil.models.dga.diagnosis import Diagnosis, Family, NoFaultReason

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
    "arcing_in_oil": "arcing outside the vacuum interrupter",
}
_FAMILIES: dict[Family | None, str] = {
    "discharge": "a discharge",
    "partial_discharge": "partial discharge",
    "thermal": "a thermal fault",
}
REASONS: dict[NoFaultReason | None, str] = {
    "no_sample": "There is no gas sample that counts.",
    "normal_levels": "No gas is high enough to suggest a fault.",
    "too_little_gas": "There is too little gas to name a fault.",
    "gases_missing": "The gases measured do not show the kind of fault.",
    "normal_switching": "The gases are those of normal switching.",
}


def fits(subject: str, diagnosis: Diagnosis) -> str:
    """Whole sentences, with a space after them."""
    if diagnosis.fault is None:
        return f"{REASONS[diagnosis.reason or 'gases_missing']} "
    words = f"{subject} fits {FAULTS[diagnosis.fault]} ({diagnosis.fault})"
    if diagnosis.subtype in _SUBTYPES:
        words += f", possibly {_SUBTYPES[diagnosis.subtype]}"
    if diagnosis.decided_by == "key_gas":
        words += ", going by the key gas alone"
    if diagnosis.family_confidence == diagnosis.confidence:
        return f"{words}. Confidence is {diagnosis.confidence}. "
    return (
        f"{words}. Confidence is {diagnosis.family_confidence} that it is {_FAMILIES[diagnosis.family]}, "
        f"and {diagnosis.confidence} that it is {diagnosis.fault}. "
    )
