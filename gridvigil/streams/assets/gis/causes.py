"""The causes of a bay's alerts. They leave out the cost of failure, so a change of costs does not notify."""

from collections.abc import Iterable
from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.causes import CauseQuantity, CauseTables
from gridvigil.models.evidence import Reading
from gridvigil.models.gis.bay import CodedIndicator
from gridvigil.models.gis.indicators import CODES, CONDITIONS
from gridvigil.models.wording import as_given, number
from gridvigil.streams.alerts.causes import CauseList
from gridvigil.streams.assets.gis.condition import BayCondition
from gridvigil.streams.assets.gis.wording import evidence, flag_evidence, spaced
from gridvigil.streams.assets.gis.work import arrester_inspection
from gridvigil.streams.assets.sf6.findings import NAMES_AND_UNITS
from gridvigil.streams.assets.sf6.signals import trusted_samples

_SAME_FAULT = {"dew_point": "humidity", "density_leak": "leak", "pressure_leak": "leak"}
_FIELDS: dict[str, tuple[CauseQuantity, ...]] = {
    "humidity": ("humidity_ppmv", "dew_point_c"),
    "purity": ("purity_pct",),
    "so2": ("so2_ppmv",),
    "by products": ("air_pct", "cf4_pct", "by_products_ppmv"),
    "partial discharge": ("magnitude_pc",),
}


def fault_name(coded: CodedIndicator) -> str:
    """Indicators that see one fault in two ways share a name."""
    return spaced(_SAME_FAULT.get(coded.indicator, coded.indicator))


def bay_causes(codes: Iterable[CodedIndicator], condition: BayCondition, profile: Profile) -> CauseList:
    """Each failing code reached is a cause, so an indicator notifies when it worsens, not when it eases."""
    found, alerts = CauseList(), profile.gis.alerts
    failing = [
        (code, name) for code, name in zip(CODES, CONDITIONS, strict=True) if code >= alerts.failing_code
    ]
    for coded in codes:
        name = f"{coded.enclosure} {fault_name(coded)}".lstrip()
        for code, grade in failing:
            if code <= coded.code:
                found.add(f"{name} {grade}", partial(evidence, coded))
            elif code <= coded.held:
                found.in_deadband.add(f"{name} {grade}")
        if coded.code >= alerts.failing_code:
            _follow(found, name, coded, condition, profile.causes)
    return found


def _follow(
    found: CauseList, name: str, coded: CodedIndicator, condition: BayCondition, tables: CauseTables
) -> None:
    """Tracks a failing indicator's value, because its code stops at 100."""
    reading = coded.reading
    if fields := _FIELDS.get(fault_name(coded)):
        enclosure = next(each for each in condition.enclosures if each.name == coded.enclosure)
        samples = trusted_samples(enclosure.readings[reading.kind], reading.kind, coded.enclosure)
        for field in fields:
            if worst := tables.worst_recent(samples, field):
                words = partial(_level, coded.enclosure, field, worst)
                found.follow(f"{name} {field}", tables.size(field, worst), words)
    elif not isinstance(reading.value, bool | str):
        found.follow(name, abs(reading.value), partial(evidence, coded))


def _level(enclosure: str, field: str, reading: Reading[float]) -> str:
    what, unit = NAMES_AND_UNITS[field]
    return f"{enclosure} {what} {number(reading.value, 4)} {unit}".lstrip()


def flag_causes(flag: str, condition: BayCondition, profile: Profile) -> CauseList:
    """Only two flags rest on evidence that can worsen. The rest follow from age or the registration."""
    found, bay = CauseList(), condition.exposure
    if flag == "interruptions" and bay.interruptions_per_year:
        found.follow(flag, bay.interruptions_per_year, partial(flag_evidence, flag, bay))
    if flag == "lightning":
        seen = arrester_inspection(condition.resets)
        if (hot := seen.get("arrester_hot_spot")) and hot.value:
            found.add("arrester hot spot", lambda: "the arrester has a hot spot")
        surges = seen.get("arrester_surges")
        if surges and profile.gis.fsi.arrester.surges.lookup(surges.value) != "good":
            words = f"the arrester has counted {as_given(surges.value)} surges"
            found.add("arrester surges", lambda: words, size=surges.value)
    return found
