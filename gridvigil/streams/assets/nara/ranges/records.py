"""Reads the latest results in a model's record, and makes a copy of it with other results."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from msgspec import structs

from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.breaker import BreakerRecord
from gridvigil.models.nara.classes.transformer import CompartmentRecord
from gridvigil.models.nara.condition.gas import SCORED_GASES
from gridvigil.models.nara.condition.oil import OilTests
from gridvigil.models.nara.condition.service import ServiceRecord
from gridvigil.models.nara.condition.standard_tests import StandardTestOutcome
from gridvigil.models.oil.methods import breakdown_method
from gridvigil.models.oil.water import saturation_pct
from gridvigil.models.samples import Samples

Results = dict[str, Reading[Any]]
AGE_YEARS = "age_years"
# The `source` of a result that was worked out with an assumed number.
ASSUMED_SOURCE = "assumed"
_OIL = ("moisture_pct", "breakdown_kv", "acidity_mg_koh_g", "tan_delta")
_SF6 = ("humidity_ppmv", "purity_pct", "so2_ppmv")


def services_of(record: object) -> dict[str, ServiceRecord]:
    """By field. A record is a `ServiceRecord`, or a dataclass that holds some."""
    if isinstance(record, ServiceRecord):
        return {"": record}
    held = ((name, getattr(record, name)) for name in getattr(record, "__dataclass_fields__", ()))
    return {name: each for name, each in held if isinstance(each, ServiceRecord)}


def latest_results(record: object, oil: OilTests) -> Results:
    """By field, however old. Oil results are in the units that NARA scores."""
    results: Results = {}
    services = services_of(record).values()
    for service in services:
        results |= service.facts
    if (ages := [service.age_years for service in services]) and None not in ages:
        results[AGE_YEARS] = Reading(ages[0], math.inf, "asset")
    if isinstance(record, CompartmentRecord):
        results |= _latest(record.gas, SCORED_GASES) | _oil_results(record.oil, oil) | _furan(record.furan)
        for test, outcomes in record.outcomes.items():
            if outcomes:
                results[f"{test}_result"] = max((each.result for each in outcomes), key=_time_s)
    elif isinstance(record, BreakerRecord):
        for of_pole in (*(_oil_results(each, oil) for each in record.oil), *map(_sf6_results, record.sf6)):
            for field, result in of_pole.items():
                results[field] = max(results.get(field, result), result, key=_time_s)
    return results


def supposing(record: Any, supposed: Results, known: Results) -> Any:
    """The record with these results added. `known` is its `latest_results`."""
    if not supposed:
        return record
    services = {name: _with_facts(each, supposed) for name, each in services_of(record).items()}
    if isinstance(record, ServiceRecord):
        return services[""]
    changes: dict[str, Any] = {}
    oil = _sample("oil", _OIL, supposed, known)
    if isinstance(record, CompartmentRecord):
        changes["outcomes"] = _with_outcomes(record, supposed, known)
        if gas := _sample("dga", SCORED_GASES, supposed, known):
            changes |= {"gas": _with_sample(record.gas, gas), "degassed": False}
        if oil:
            changes["oil"] = oil
        if furan := _sample("oil", ("furan_ppb",), supposed, known):
            changes["furan"] = furan
    elif isinstance(record, BreakerRecord):
        # As one more pole, because the worst pole counts.
        if oil:
            changes["oil"] = [oil] if len(record.oil) < 2 else [*record.oil, oil]
        if not supposed.keys().isdisjoint(_SF6):
            changes["sf6"] = [*record.sf6, {each: supposed[each] for each in _SF6 if each in supposed}]
    return replace(record, **services, **changes)


def _time_s(reading: Reading[Any]) -> float:
    return reading.time_s


def _latest(samples: Samples, fields: tuple[str, ...]) -> Results:
    return {field: reading for field in fields if (reading := samples.latest(field))}


def _oil_results(samples: Samples, tests: OilTests) -> Results:
    results = _latest(samples, _OIL)
    if kv := results.get("breakdown_kv"):
        method = breakdown_method(samples.condition_of_latest("breakdown_method"))
        results["breakdown_kv"] = structs.replace(kv, value=kv.value * tests.breakdown_to_iec.ratio(method))
    pct, ppm = results.get("moisture_pct"), samples.latest("moisture_ppm")
    if ppm and (pct is None or pct.time_s < ppm.time_s):
        temp_c = float(samples.column("oil_temp_c")[~np.isnan(samples.column("moisture_ppm"))][-1])
        if math.isnan(temp_c):
            temp_c, ppm = tests.sampling.default_temp_c, structs.replace(ppm, source=ASSUMED_SOURCE)
        results["moisture_pct"] = structs.replace(
            ppm, value=saturation_pct(ppm.value, temp_c, tests.saturation)
        )
    return results


def _furan(samples: Samples) -> Results:
    """The highest result, as that is what NARA scores, with the time of the latest."""
    if (latest := samples.latest("furan_ppb")) is None:
        return {}
    return {"furan_ppb": structs.replace(latest, value=float(np.nanmax(samples.column("furan_ppb"))))}


def _sf6_results(levels: Mapping[str, Reading[Any]]) -> Results:
    results = {field: levels[field] for field in _SF6 if field in levels}
    if dew_point := levels.get("dew_point_c"):
        # It is the same test as humidity. Its own value is still scored, so only its time is needed.
        dry = structs.replace(dew_point, value=0.0)
        results["humidity_ppmv"] = max(results.get("humidity_ppmv", dry), dry, key=_time_s)
    return results


def _with_facts(service: ServiceRecord, supposed: Results) -> ServiceRecord:
    age = supposed.get(AGE_YEARS) if service.age_years is None else None
    age_years = age.value if age else service.age_years
    return structs.replace(service, age_years=age_years, facts={**service.facts, **supposed})


def _sample(kind: str, fields: tuple[str, ...], supposed: Results, known: Results) -> Samples | None:
    """One sample, of the supposed results and the latest of its other fields. None if none is supposed."""
    if (one := next((supposed[field] for field in fields if field in supposed), None)) is None:
        return None
    results = (supposed.get(field) or known.get(field) for field in fields)
    row = [result.value if result else math.nan for result in results]
    return Samples(kind, "", fields, np.array([one.time_s]), np.array([row], float), np.zeros(1, bool))


def _with_sample(earlier: Samples, sample: Samples) -> Samples:
    """The earlier samples stay, because Eq 28 compares the new one with their mean."""
    if not len(earlier):
        return sample
    return Samples(
        sample.kind,
        sample.component,
        sample.fields,
        np.concatenate([earlier.times_s, np.maximum(sample.times_s, earlier.times_s[-1])]),
        np.concatenate([earlier.columns(sample.fields), sample.values]),
        np.concatenate([earlier.online, sample.online]),
    )


def _with_outcomes(record: CompartmentRecord, supposed: Results, known: Results) -> object:
    outcomes = dict(record.outcomes)
    for test, earlier in record.outcomes.items():
        fields = f"{test}_result", f"{test}_classification"
        if not supposed.keys().isdisjoint(fields):
            result, classification = (supposed.get(field) or known.get(field) for field in fields)
            if result:
                outcomes[test] = [*earlier, StandardTestOutcome(result, classification)]
    return outcomes
