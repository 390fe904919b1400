"""The whole assessment of an asset or a site, as `assess`, the API and the topic give it."""

import logging
import math
from collections.abc import Iterable
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.streams.events.event import MAIN_TANK
from gridvigil.streams.events.quantities import iso
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import Summary
from gridvigil.streams.processing.totals import Counters, totals_of

_log = logging.getLogger(__name__)
SiteAssessment = dict[str, Any]


def assessment_of(asset: Asset, profile: Profile | None = None) -> dict[str, Any]:
    """Worked out afresh from the history, as of the moment of the stored figures, so the two agree."""
    history, profile = asset.counted, profile or asset.profile
    as_of_s = max(asset.state.as_of_s, history.newest_s() or -math.inf)
    assessment: dict[str, Any] = {
        "asset": history.asset,
        "type": history.type,
        "site": history.registration.get("site"),
        "circuit": history.registration.get("circuit"),
        "retired": bool(history.registration.get("retired")),
        "in_service": history.in_service,
        "as_of": iso(as_of_s),
        "profile": profile.label,
        "currency": profile.money.currency,
        "events": history.events,
    }
    try:
        evaluation = asset.evaluate(as_of_s, profile)
        assessment |= {"missing": list(evaluation.missing), "assumed": list(evaluation.assumed)}
        assessment |= evaluation.detail()
        assessment["explanation"] = [_explained(factor) for factor in evaluation.explanation()]
    except Exception as error:
        # One asset's fault must not take down a list of them, nor block the topic.
        _log.exception("Could not assess %r in full", history.asset)
        assessment |= {"missing": assessment.get("missing", []), "error": f"{type(error).__name__}: {error}"}
    assessment["registration"] = history.registration
    assessment["latest"] = history.newest_events()
    return assessment


def site_of(name: str, counters: Counters, watchers: Iterable[Asset]) -> SiteAssessment:
    """`watchers` are the site's assets that answer for the site as a whole: its substations."""
    substations = {asset.history.asset: assessment_of(asset) for asset in watchers}
    return {"site": name, **totals_of(counters), "substations": substations}


def row_of(summary: Summary) -> dict[str, Any]:
    """The short form, for lists."""
    figures = summary.figures
    return {
        "asset": summary.asset,
        "type": summary.type,
        "site": summary.site,
        "circuit": summary.circuit,
        "retired": summary.retired,
        "alert": summary.alert,
        "eol": figures.eol,
        "health_category": figures.health_category,
        "years_to_end_of_life": figures.years_to_end_of_life,
        "health_index": figures.health_index,
        "confidence": figures.confidence,
        "fsi": figures.fsi or None,
        "pof": None if figures.pof is None else {"total": figures.pof},
        "risk": figures.risk,
        "criticality": figures.criticality,
        "high_impact_low_probability": figures.high_impact_low_probability,
        "gauges": figures.gauges,
    }


def rank_of(summary: Summary) -> float:
    """Lower is worse. Assets with no figure come after those with one, and retired ones last."""
    if summary.retired:
        return 2.0
    return 1.0 if summary.figures.badness is None else -float(summary.figures.badness)


def _explained(factor: Factor) -> dict[str, Any]:
    step: dict[str, Any] = {"name": factor.name, "value": factor.value}
    if reading := factor.reading:
        step["input"] = reading.value
        step["event"] = {"kind": reading.kind, "time": iso(reading.time_s), "source": reading.source}
        if reading.component or reading.kind in ("dga", "oil"):
            step["event"]["component"] = reading.component or MAIN_TANK
    for name in ("band", "source", "basis", "minimum", "cap", "note"):
        if (value := getattr(factor, name)) is not None:
            step[name] = value
    if factor.parts:
        step["parts"] = [_explained(part) for part in factor.parts]
    return step
