"""The asset class that serves all of NARA's lead assets."""

import math
from typing import Any

from msgspec import Struct

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Factor
from gridvigil.models.nara.component import Component
from gridvigil.models.nara.forecast import asset_years_to_end_of_life, eol_by_year
from gridvigil.models.nara.parameters import Nara
from gridvigil.models.nara.pof import MODES, pof_at, relative_pof
from gridvigil.models.network.outlook import Outlook, outlook_of
from gridvigil.models.wording import as_given, number
from gridvigil.streams.assets.evaluation import Context, Evaluation, Figures, Tracker
from gridvigil.streams.assets.nara import notes
from gridvigil.streams.assets.nara.appraisal import COMPONENTS, NaraScores, appraise
from gridvigil.streams.assets.nara.findings import findings
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.nara.trackers import tracker_of
from gridvigil.streams.assets.site.transformer import with_life_cycle
from gridvigil.streams.history.history import History

NARA_TYPES = tuple(COMPONENTS)
_COMPONENT_FIELDS = (
    "eol",
    "eol_initial",
    "eol_intermediate",
    "eol_dga",
    "eol_furan",
    "degree_of_polymerisation",
    "age_years",
    "expected_life_years",
    "ageing_rate",
    "years_to_end_of_life",
    "driver",
)


class NaraAsset:
    watches_site = False

    def evaluate(self, history: History, context: Context) -> Evaluation:
        inputs = NaraInputs(history, context)
        appraisal = appraise(inputs)
        figures = _figures(appraisal, inputs.nara)
        evaluation = Evaluation(
            figures,
            [*inputs.findings, *findings(inputs, appraisal)],
            list(dict.fromkeys(inputs.missing)),
            notes.Assumptions(inputs, appraisal),
            lambda: _detail(inputs, appraisal, figures),
            lambda: _explanation(appraisal),
        )
        return with_life_cycle(evaluation, history, appraisal, context.profile)

    def tracker(self, history: History, kind: str, component: str, profile: Profile) -> Tracker | None:
        return tracker_of(history, kind, component, profile)


class ForecastInputs(Struct, frozen=True):
    """What planning needs of one asset."""

    components: tuple[Component, ...]
    outlook: Outlook
    # The class's, for an asset with no replacement_cost.
    reference_replacement_cost: float


def forecast_inputs(
    history: History, context: Context, action: str | None = None, component: str = ""
) -> ForecastInputs | None:
    """None unless it is a NARA asset with an age and any length it needs. With `action`, just after it."""
    if history.type not in COMPONENTS:
        return None
    inputs = NaraInputs(history, context)
    if action:
        after_s = math.nextafter(max(context.as_of_s, history.newest_s() or -math.inf), math.inf)
        inputs.resets.suppose(action, component, after_s)
    found = appraise(inputs)
    if (outlook := _outlook(found)) is None or found.consequences is None:
        return None
    reference_cost = outlook.units * found.consequences.reference_replacement_cost
    return ForecastInputs(tuple(found.components), outlook, reference_cost)


def _outlook(found: NaraScores) -> Outlook | None:
    if not found.units or not found.consequences:
        return None
    return outlook_of(found.family, found.units, found.components, found.failures, found.consequences.by_mode)


def _figures(appraisal: NaraScores, nara: Nara) -> Figures:
    eol, rates, consequences = appraisal.eol, appraisal.pof, appraisal.consequences
    least, most = nara.ageing.eol_new, nara.ageing.eol_most_today
    at_least = max(part.eol_at_least for part in appraisal.components) if eol is None else eol
    return Figures(
        badness=None if eol is None and at_least == least else (at_least - least) / (most - least),
        eol=eol,
        health_category=None if eol is None else nara.health_category.lookup(eol),
        years_to_end_of_life=asset_years_to_end_of_life(appraisal.components),
        pof=rates.total if rates else None,
        risk=appraisal.risk,
        outlook=_outlook(appraisal),
        criticality=consequences.criticality if consequences else None,
        high_impact_low_probability=bool(
            consequences and rates and consequences.high_impact_low_probability(rates.by_mode)
        ),
    )


def _detail(inputs: NaraInputs, appraisal: NaraScores, figures: Figures) -> dict[str, Any]:
    return {
        "eol": figures.eol,
        "health_category": figures.health_category,
        "years_to_end_of_life": figures.years_to_end_of_life,
        "variant": inputs.nara.variant,
        "components": {
            part.name: {name: getattr(part, name) for name in _COMPONENT_FIELDS}
            | ({"compartment": part.compartment} if part.compartment else {})
            for part in appraisal.components
        },
        "pof": appraisal.pof,
        "failure_probability": None if figures.pof is None else -math.expm1(-figures.pof),
        "risk": appraisal.risk,
        "criticality": figures.criticality,
        "high_impact_low_probability": figures.high_impact_low_probability,
        "consequences": appraisal.consequences.detail() if appraisal.consequences else None,
        "forecast": _forecast(appraisal, inputs.nara),
        "interventions": inputs.resets.shown(),
        **{name: shown() for name, shown in inputs.detail.items()},
    }


def _forecast(appraisal: NaraScores, nara: Nara) -> list[dict[str, Any]] | None:
    if (eols := eol_by_year(appraisal.components, nara.forecast.years, nara.ageing)) is None:
        return None
    years, curve = [], appraisal.failures.curve
    for eol, relative in zip(
        eols.tolist(), relative_pof(eols, curve.c, curve.eol_limit).tolist(), strict=True
    ):
        rates = pof_at(relative, appraisal.failures, appraisal.units) if appraisal.units else None
        risk = appraisal.consequences.risk(rates.by_mode) if appraisal.consequences and rates else None
        years.append({"eol": eol, "pof": rates, "risk": risk})
    return years


def _explanation(appraisal: NaraScores) -> list[Factor]:
    weights = [f"{as_given(part.weight)} × {part.name}" for part in appraisal.components if part.weight]
    note = " + ".join(weights) + ", or a part that is found to be bad" if weights else "the worst component"
    tree = [
        Factor(
            "EoL", appraisal.eol, note=note, parts=tuple(part.explanation for part in appraisal.components)
        )
    ]
    if rates := appraisal.pof:
        curve, k = appraisal.failures.curve, appraisal.failures.k
        modes = tuple(
            Factor(mode, rate, source=k.source, basis=k.basis, note=f"K is {number(getattr(k, mode), 5)}")
            for mode, rate in zip(MODES, rates.by_mode, strict=True)
        )
        note = (
            f"failures a year, with c = {as_given(curve.c)}, and constant up "
            f"to EoL {as_given(curve.eol_limit)}"
        )
        tree.append(
            Factor("PoF", rates.total, source=curve.source, basis=curve.basis, note=note, parts=modes)
        )
    if appraisal.consequences:
        tree.append(appraisal.consequences.explain())
    return tree
