"""Works out the answer to the overload question."""

from dataclasses import replace

import numpy as np
from msgspec import structs

from gridvigil.models.heat.overload import Limit, Limits, PresentHeat, Projection, usual_loading
from gridvigil.streams.assets.heat.analysis import HeatAnalysis
from gridvigil.streams.assets.types import transformer
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.overload import qualifications
from gridvigil.studies.overload.request import OverloadRequest
from gridvigil.studies.overload.result import (
    AmbientSource,
    OverloadCurve,
    OverloadLimits,
    OverloadResult,
    OverloadStart,
)
from gridvigil.studies.overload.wording import reasons, verdict
from gridvigil.studies.request import NoSuchThing, QuestionError

# Every fifth point of a projection is enough to draw it.
_CURVE_STEP = 5
# By this long after the hours asked for, the temperatures have settled.
_SETTLING_HOURS = 24


def overload(fleet: Fleet, request: OverloadRequest) -> OverloadResult:
    asset, load, hours = _transformer(fleet, request.asset), request.load, request.hours
    heat = HeatAnalysis(asset.counted, fleet.profile)
    if not (rating_mva := heat.unit.rating_mva):
        raise QuestionError(
            f"{request.asset!r} has no rating_mva, and a load is a share of that: register its rating"
        )
    present, loading = _present(heat, request.ambient_c), request.loading or usual_loading(hours, heat.tables)
    limits, projection = present.limits(loading), present.project(load, hours)
    allowed = load <= limits.load and projection.passed(limits) is None
    most_load, limit = present.most_load(hours, loading)
    # It is rounded down to a hundredth, which can be below a load that is allowed.
    most_load = max(most_load, load) if allowed else most_load
    ahead = present.project(load, hours + _SETTLING_HOURS) if allowed else projection
    first_passed, minutes = _first_passed(load, ahead, limits)
    faults = qualifications.of_faults(asset)
    result = OverloadResult(
        allowed=allowed,
        peak_hot_spot_c=round(float(projection.hot_spot_c.max()), 1),
        peak_top_oil_c=round(float(projection.top_oil_c.max()), 1),
        life_used_hours=float(f"{present.life_used_hours(projection):.4g}"),
        most_load=most_load,
        limit=limit,
        first_passed=first_passed,
        minutes_to_limit=None if minutes is None else round(max(minutes, 60 * hours * allowed), 1),
        limits=OverloadLimits(loading, **limits._asdict()),
        asset=request.asset,
        as_of=iso(fleet.as_of_s),
        load=load,
        hours=hours,
        rating_mva=rating_mva,
        load_mva=round(load * rating_mva, 4),
        most_load_mva=round(most_load * rating_mva, 4),
        start=_start(heat, present, projection, request),
        has_active_fault=bool(faults),
        qualifications=[
            *faults,
            *qualifications.of_condition(asset, fleet.as_of_s),
            *qualifications.of_readings(heat, fleet.as_of_s),
            *(qualifications.of_a_yes(present, projection, loading, hours) if allowed else ()),
        ],
        assumed=_assumed(heat, request),
        curve=_curve(projection),
    )
    return structs.replace(result, verdict=verdict(result), reasons=list(reasons(result)))


def _transformer(fleet: Fleet, name: str) -> Asset:
    if (asset := fleet.asset(name)) is None:
        raise NoSuchThing(f"no event has come for an asset called {name!r}")
    history = asset.counted
    if history.type is None:
        raise QuestionError(f"{name!r} has no type: register it as a transformer, with its rating_mva")
    if history.type != transformer.DESCRIPTOR.name:
        raise QuestionError(f"{name!r} is not a transformer: its type is {history.type}")
    if history.registration.get("retired"):
        raise QuestionError(f"{name!r} is retired, so it can carry nothing")
    return asset


def _present(heat: HeatAnalysis, ambient_c: float | None) -> PresentHeat:
    """A given ambient follows a measured one, but takes the place of one that was only assumed."""
    present, state, rules = heat.present(), heat.state, heat.tables.readings
    if ambient_c is None:
        return present
    warmer_k = 0.0 if state.has_ambient(rules) else ambient_c - present.ambient_c
    if state.measures(state.oil, rules) or state.measures(state.hot_spot, rules):
        # So much of what a thermometer showed over the model was the weather's doing.
        return replace(
            present, ambient_c=ambient_c, oil_excess_k=max(present.oil_excess_k - max(warmer_k, 0), 0)
        )
    heating = structs.replace(present.heating, air_c=present.heating.air_c + warmer_k)
    return replace(present, ambient_c=ambient_c, heating=heating)


def _first_passed(load: float, projection: Projection, limits: Limits) -> tuple[Limit | None, float | None]:
    """With the minutes until then."""
    if load > limits.load:
        return "current", 0.0
    return projection.passed(limits), projection.minutes_within(limits)


def _start(
    heat: HeatAnalysis, present: PresentHeat, projection: Projection, request: OverloadRequest
) -> OverloadStart:
    state = heat.state
    source: AmbientSource = "site" if heat.tracker.has_site_ambient else "measured"
    source = source if state.has_ambient(heat.tables.readings) else "assumed"
    return OverloadStart(
        time=iso(heat.time_s) if np.isfinite(heat.time_s) else None,
        load=round(state.load, 4) if state.model else None,
        top_oil_c=round(float(projection.top_oil_c[0]), 1),
        hot_spot_c=round(float(projection.hot_spot_c[0]), 1),
        ambient_c=present.ambient_c,
        ambient_source=source if request.ambient_c is None else "given",
    )


def _assumed(heat: HeatAnalysis, request: OverloadRequest) -> list[str]:
    assumed = [each.removeprefix("heat: ") for each in heat.assumptions()]
    if request.ambient_c is not None:
        assumed = [each for each in assumed if not each.startswith("an ambient of")]
    return [*assumed, "the load and the ambient stay the same throughout"]


def _curve(projection: Projection) -> OverloadCurve:
    points = len(projection.minutes)
    kept = sorted({*range(0, points, _CURVE_STEP), int(projection.hot_spot_c.argmax()), points - 1})
    return OverloadCurve(*(each[kept].round(2).tolist() for each in projection))
