"""Network risk year by year, with and without a plan of interventions (NARA §9)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridvigil.models.network.outlook import FAILURES
from gridvigil.models.samples import Floats
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.studies.planning.baseline import Baseline, baseline_of
from gridvigil.studies.planning.horizon import Horizon, risk_in, total_risk
from gridvigil.studies.planning.prospects import by_asset
from gridvigil.studies.planning.requests import ForecastRequest, Work


def forecast(fleet: Fleet, request: ForecastRequest) -> dict[str, Any]:
    """Raises `Unanswerable`."""
    horizon = Horizon(fleet, request.years or fleet.profile.nara.forecast.years)
    base = baseline_of(fleet.summaries(request.type, request.site), horizon, request.by)
    result: dict[str, Any] = horizon.heading() | {
        "assets": base.coverage(),
        "by": request.by,
        **_course(base, horizon),
        "with_plan": None,
        "notes": base.notes(),
    }
    if request.plan is not None:
        result["with_plan"] = _with_plan(request.plan, base, fleet, request, horizon, result["notes"])
    return result


def _with_plan(
    plan: Sequence[Work],
    base: Baseline,
    fleet: Fleet,
    request: ForecastRequest,
    horizon: Horizon,
    notes: list[str],
) -> dict[str, Any]:
    planned = Baseline(base.figures.copy(), base.at_end_of_life.copy(), dict(base.groups))
    end_of_life = horizon.profile.nara.ageing.eol_end_of_life
    spend, done = np.zeros(horizon.years + 1), []
    within = [work for work in plan if (work.year or 0) <= horizon.last_year]
    for prospects, works in by_asset(within, fleet, request, horizon):
        _refuse_repeats(works, horizon)
        eol, figures = prospects.after(works)
        planned.figures += figures - prospects.figures
        planned.at_end_of_life += (eol >= end_of_life).astype(float) - (prospects.eol >= end_of_life)
        group = getattr(prospects.summary, request.by)
        planned.groups[group] = planned.groups.get(group, 0.0) + total_risk(figures - prospects.figures)
        for work in works:
            done.append(prospects.shown(work))
            spend[prospects.year_of(work)] += done[-1]["cost"] or 0.0
    if skipped := len(plan) - len(done):
        notes.append(f"Work outside the years or the assets asked for is left out: {skipped} of {len(plan)}.")
    notes += cost_notes(done)
    course = _course(planned, horizon)
    for year, cost in zip(course["years"], spend.tolist(), strict=True):
        year["cost"] = cost
    return course | {
        "cost": float(spend.sum()),
        "discounted_cost": float(spend @ horizon.discount),
        "discounted_risk_removed": horizon.present_value(total_risk(base.figures - planned.figures)),
        "interventions": sorted(done, key=lambda work: work["year"]),
    }


def cost_notes(works: Sequence[dict[str, Any]]) -> list[str]:
    notes = []
    for basis, words in (
        (None, "No cost is known, and none is counted, for"),
        ("reference", "With no replacement_cost, the class's reference cost is used for"),
    ):
        if names := list(dict.fromkeys(work["asset"] for work in works if work["cost_basis"] == basis)):
            more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
            notes.append(f"{words} work on {', '.join(names[:5])}{more}.")
    return notes


def _refuse_repeats(works: Sequence[Work], horizon: Horizon) -> None:
    seen = set()
    for work in works:
        if (same := (work.action, work.component, work.year or horizon.first_year)) in seen:
            raise work.refusal("it is listed twice for that year")
        seen.add(same)


def _course(totals: Baseline, horizon: Horizon) -> dict[str, Any]:
    def risks(by_year: Floats) -> list[float]:
        listed: list[float] = np.maximum(by_year, 0.0).tolist()
        return listed

    groups = sorted(totals.groups.items(), key=lambda item: (-item[1][-1], item[0] or ""))
    return {
        "discounted_risk": max(horizon.present_value(total_risk(totals.figures)), 0.0),
        "years": [
            {
                "year": horizon.first_year + year,
                "risk": risk_in(totals.figures, year),
                "failures": max(float(totals.figures[FAILURES, year]), 0.0),
                "assets_at_end_of_life": round(totals.at_end_of_life[year]),
            }
            for year in range(horizon.years + 1)
        ],
        "groups": [{"name": name, "risk": risks(by_year)} for name, by_year in groups],
    }
