"""The readings behind a factor, in an engineer's words."""

from typing import Any

from gridvigil.models.dga.gases import NAMES
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.oil import OIL_TESTS, SATURATED_PCT
from gridvigil.models.nara.condition.sf6 import SF6_TESTS
from gridvigil.models.nara.method.factors import steps
from gridvigil.models.wording import number
from gridvigil.streams.alerts.words import day, listed

_MOST_QUOTED = 3
_COUNTED = ("defects", "fault history")
# By the name of a step: what was measured, and its unit.
_MEASURED = {
    **{gas: (name, "ppm") for gas, name in NAMES.items()},
    "furan": ("furan", "ppb"),
    "moisture_pct": ("moisture", "% of saturation"),
    "breakdown_kv": ("breakdown voltage", "kV"),
    "acidity_mg_koh_g": ("acidity", "mg KOH/g"),
    "tan_delta": ("tan δ", ""),
    "humidity_ppmv": ("SF6 humidity", "ppmV"),
    "dew_point_c": ("the dew point", "°C"),
    "purity_pct": ("SF6 purity", "%"),
    "so2_ppmv": ("SO2", "ppmV"),
    "top-ups": ("the count of recent SF6 top-ups", ""),
    "leak rate, % a year": ("the SF6 leak rate", "% a year"),
    "gas replaced, % a year": ("the SF6 replaced", "% a year"),
    "after-fault wear": ("contact wear", "clearances at the rated current"),
    "weighted litres per √km": ("the fluid topped up", "litres per √km"),
    "hot_joint_rise_c": ("the hottest joint", "°C over ambient"),
    "midspan_joints": ("the count of mid-span joints", ""),
    "ductor_change_pct": ("the change in joint resistance", "%"),
    "rusted_area_pct": ("the rusted area", "%"),
    "magnitude_pc": ("partial discharge", "pC"),
    "defect_score": ("the sum of the recent defects' severities", ""),
}
# `{}` is the grade.
_GRADED = {
    "reliability": "its family is rated {} of 4 for unreliability",
    "restriction": "a restriction of severity {} is in force",
    "defect": "a defect of severity {} was reported",
    "fault": "a {} has faulted",
    "external_wear": "the outside shows {} wear",
    "excavated_rating": "an excavation rated it {} of 5",
    "repair": "its last {} has aged",
    "thermography": "thermography is {}",
    "indoor_environment": "the indoor environment is {}",
    "leakage": "leakage is {}",
    "armour": "the armour is {}",
    "conductor_sample": "a sample is graded {}",
    "corrosion_survey": "a corrosion survey is graded {}",
    "trip_test_failed": "the trip test failed",
    "poor_leak_history": "it has a history of leaks",
    "sheath_crystallised": "the lead sheath has crystallised",
    "flashover_marks": "there are flashover marks",
}
_SPELT = {
    "pd": "partial discharge",
    "ir": "insulation resistance",
    "hv_connections": "HV connections",
    "lv_connections": "LV connections",
    "ancillary": "ancillaries",
    "insulator_electrical": "insulators (electrical)",
    "insulator_mechanical": "insulators (mechanical)",
}
_RESULTS = {1: "passed", 2: "is suspect", 3: "failed"}
_SAMPLED = {"dga": "lab sample", "oil": "lab sample", "inspection": "inspection"}
# By the name of a factor.
_NEXT_STEP = {
    "gas": "Confirm with a new lab sample.",
    "furan": "The paper is ageing: confirm with a second sample, and plan for replacement.",
    "oil": "Sample the oil again, and plan its treatment.",
    "sampling": "Plan to replace the conductor.",
    "tests": "Repeat the test, and locate the fault.",
    "defects": "Review the defects, and plan their repair.",
    "restrictions": "Check that the restriction is being kept.",
    "reliability": "Bring forward the next inspection of this family.",
    "after-fault wear": "Maintain the contacts.",
    "SF6 condition": "Test the gas again, and plan its treatment.",
    "SF6 leaks": "Find and seal the leak.",
    "leak history": "Find and seal the leak.",
    "fault history": "Test the section, and review whether to replace it.",
}
# The factor that a reading belongs to.
_FACTOR_OF = {
    **dict.fromkeys(OIL_TESTS, "oil"),
    **dict.fromkeys(SF6_TESTS, "SF6 condition"),
    **dict.fromkeys(("conductor_sample", "corrosion_survey"), "sampling"),
    **dict.fromkeys(("defect", "defect_score"), "defects"),
    **dict.fromkeys(("leakage", "weighted litres per √km", "poor_leak_history"), "leak history"),
    "restriction": "restrictions",
    "fault": "fault history",
}


def next_step(name: str) -> str:
    """For a factor, or for one of its readings."""
    factor = (
        "tests" if name.endswith(("_result", "_classification", "_failed")) else _FACTOR_OF.get(name, name)
    )
    return _NEXT_STEP.get(factor, "Inspect it again, and plan a repair.")


def describe_reading(name: str, reading: Reading[Any]) -> str:
    """One reading, with where and when it was taken."""
    place = reading.component.replace("_", " ")
    about = ", ".join(filter(None, (place, "" if reading.kind == "asset" else _origin(reading))))
    return _phrase(name, reading.value, None) + (f" ({about})" if about else "")


def readings_described(cause: Factor) -> set[str]:
    """The readings that `describe_factor` gives, as `describe_reading` would."""
    if cause.name in _COUNTED:
        return {describe_reading(step.name, step.reading) for step in cause.parts if step.reading}
    return {describe_reading(name, reading) for name, reading in _highest(cause)}


def _origin(reading: Reading[Any]) -> str:
    origin = "monitor, confirmed" if reading.source == "online" else _SAMPLED.get(reading.kind)
    return ", ".join(filter(None, (origin, day(reading.time_s))))


def newest_s(cause: Factor) -> float | None:
    """When the last of its readings was taken. A registration has no such time."""
    taken = (step.reading for step in steps(cause) if step.reading)
    return max((reading.time_s for reading in taken if reading.kind != "asset"), default=None)


def describe_factor(cause: Factor, earlier: Factor | None) -> str:
    """The readings that score highest, and what each was in `earlier`."""
    if cause.name in _COUNTED:
        count, time_s = len(cause.parts), newest_s(cause)
        noun = "defect" if cause.name == "defects" else "fault"
        latest = "" if time_s is None else f" (the latest on {day(time_s)})"
        return f"{count} recent {noun}{'s' * (count != 1)}{latest}"
    highest = _highest(cause)
    if not highest:
        return f"its {cause.name.replace('_', ' ')}"
    before = steps(earlier) if earlier else []
    was = {(step.name, step.reading.component): step.reading.value for step in before if step.reading}
    words = listed(dict.fromkeys(_phrase(name, r.value, was.get((name, r.component))) for name, r in highest))
    newest = max((r for _, r in highest if r.kind != "asset"), key=lambda r: r.time_s, default=None)
    return words if newest is None else f"{words} ({_origin(newest)})"


def _highest(cause: Factor) -> list[tuple[str, Reading[Any]]]:
    scored = [
        (step.value, step.name, step.reading)
        for step in steps(cause)
        if step.reading and isinstance(step.value, int | float) and step.value
    ]
    scored.sort(key=lambda each: each[0], reverse=True)
    # A factor of 1 or less is a good finding.
    bad = [each for each in scored if each[0] > 1] or scored[:1]
    return [(name, reading) for _, name, reading in bad[:_MOST_QUOTED]]


def _phrase(name: str, value: Any, was: Any) -> str:
    if name in _MEASURED:
        what, unit = _MEASURED[name]
        if name == "moisture_pct" and value > SATURATED_PCT:
            unit += ", which means free water"
        if was is None or number(was) == number(value):
            return f"{what} is {number(value)} {unit}".rstrip()
        moved = "rose" if value > was else "fell"
        return f"{what} {moved} from {number(was)} to {number(value)} {unit}".rstrip()
    grade = str(value).replace("_", " ")
    if name in _GRADED:
        return _GRADED[name].format(grade)
    subject, _, ending = name.rpartition("_")
    subject = _SPELT.get(subject, subject.replace("_", " "))
    phrases = {
        "wear": f"{grade} wear on the {subject}",
        "condition": f"grade {grade} of 5 for the {subject}",
        "result": f"the {subject} test {_RESULTS.get(value)}",
        "classification": f"the {subject} test is in class {grade} of 5",
        "rating": f"its design is rated {grade} of 4 for the {subject} test",
    }
    return phrases.get(ending, f"{name.replace('_', ' ')} is {grade}")
