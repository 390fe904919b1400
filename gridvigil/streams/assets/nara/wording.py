"""The readings behind a factor, in an engineer's words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gridvigil.models.dga.gases import NAMES
from gridvigil.models.evidence import Factor, Reading
from gridvigil.models.nara.condition.oil import OIL_TESTS
from gridvigil.models.nara.condition.sf6 import SF6_TESTS
from gridvigil.models.nara.method.component import AGE
from gridvigil.models.nara.method.factors import steps
from gridvigil.models.oil.water import SATURATED_PCT
from gridvigil.models.wording import number
from gridvigil.streams.alerts.words import day, listed

_MOST_QUOTED = 3
_COUNTED = ("defects", "fault history")
# A type's `Wording` adds to these three, which are for the series and the records that any type may have.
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
    "magnitude_pc": ("partial discharge", "pC"),
    "defect_score": ("the sum of the recent defects' severities", ""),
}
_GRADED = {
    "reliability": "its family is rated {} of 4 for unreliability",
    "restriction": "a restriction of severity {} is in force",
    "defect": "a defect of severity {} was reported",
}
_NEXT_STEPS = {
    AGE: "Inspect it, and plan its refurbishment or replacement.",
    "gas": "Sample its gas again, and allow for its EoL when planning replacements.",
    "furan": "Confirm the furan with a second sample, and plan for replacement.",
    **dict.fromkeys(("oil", *OIL_TESTS), "Sample the oil again, and plan its treatment."),
    **dict.fromkeys(("SF6 condition", *SF6_TESTS), "Test the gas again, and plan its treatment."),
    "tests": "Repeat the test, and locate the fault.",
    **dict.fromkeys(("defects", "defect", "defect_score"), "Review the defects, and plan their repair."),
    **dict.fromkeys(("restrictions", "restriction"), "Check that the restriction is being kept."),
    "reliability": "Bring forward the next inspection of this family.",
}
SEAL_THE_LEAK = "Find and seal the leak."
_SPELT = {"pd": "partial discharge", "ir": "insulation resistance"}
_RESULTS = {1: "passed", 2: "is suspect", 3: "failed"}
_SAMPLED = {"dga": "lab sample", "oil": "lab sample", "inspection": "inspection"}


@dataclass(frozen=True, kw_only=True)
class Wording:
    """One type's own words, by the name of a step in its score. Any other step is worded from its name."""

    # What was measured, and its unit.
    measured: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # A phrase in which `{}` is the grade.
    graded: Mapping[str, str] = field(default_factory=dict)
    # What to do about a factor, or about one of its readings.
    next_steps: Mapping[str, str] = field(default_factory=dict)


def next_step(wording: Wording, name: str) -> str:
    """For a factor, or for one of its readings."""
    shared = "tests" if name.endswith(("_result", "_classification", "_failed")) else name
    return wording.next_steps.get(name) or _NEXT_STEPS.get(shared, "Inspect it again, and plan a repair.")


def describe_reading(wording: Wording, name: str, reading: Reading[Any]) -> str:
    """One reading, with where and when it was taken."""
    place = reading.component.replace("_", " ")
    about = ", ".join(filter(None, (place, "" if reading.kind == "asset" else _origin(reading))))
    return _phrase(wording, name, reading.value, None) + (f" ({about})" if about else "")


def readings_described(wording: Wording, cause: Factor) -> set[str]:
    """The readings that `describe_factor` gives, as `describe_reading` would."""
    if cause.name in _COUNTED:
        return {describe_reading(wording, step.name, step.reading) for step in cause.parts if step.reading}
    return {describe_reading(wording, name, reading) for name, reading in _highest(cause)}


def _origin(reading: Reading[Any]) -> str:
    origin = "monitor, confirmed" if reading.source == "online" else _SAMPLED.get(reading.kind)
    span = reading.asset and f"taken on {reading.asset}"
    return ", ".join(filter(None, (origin, span, day(reading.time_s))))


def newest_s(cause: Factor) -> float | None:
    """When the last of its readings was taken. A registration has no such time."""
    taken = (step.reading for step in steps(cause) if step.reading)
    return max((reading.time_s for reading in taken if reading.kind != "asset"), default=None)


def describe_factor(wording: Wording, cause: Factor, earlier: Factor | None) -> str:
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
    words = listed(
        dict.fromkeys(_phrase(wording, name, r.value, was.get((name, r.component))) for name, r in highest)
    )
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


def _phrase(wording: Wording, name: str, value: Any, was: Any) -> str:
    if measured := wording.measured.get(name) or _MEASURED.get(name):
        what, unit = measured
        if name == "moisture_pct" and value > SATURATED_PCT:
            unit += ", which means free water"
        if was is None or number(was) == number(value):
            return f"{what} is {number(value)} {unit}".rstrip()
        moved = "rose" if value > was else "fell"
        return f"{what} {moved} from {number(was)} to {number(value)} {unit}".rstrip()
    grade = str(value).replace("_", " ")
    if graded := wording.graded.get(name) or _GRADED.get(name):
        return graded.format(grade)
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
