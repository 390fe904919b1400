"""The figures of one of NARA's assets that a substation or a bay needs."""

from gridvigil.calibration.profile import Profile
from gridvigil.models.money import RISK_PARTS, Risk
from gridvigil.models.nara.consequences.costs import monetised_risk
from gridvigil.models.nara.method.ageing import ageing_rate
from gridvigil.streams.assets.nara.scores import NaraScores


def lead_asset_figures(scores: NaraScores, profile: Profile) -> dict[str, float]:
    """The fields of `LeadAssetFacts`. Empty if it has no risk."""
    if not (scores.consequences and scores.pof and scores.eol):
        return {}
    costs = [
        Risk.of(lost_load, cost.safety, cost.environment, cost.financial)
        for lost_load, cost in zip(
            scores.consequences.lost_load_by_mode, scores.consequences.by_mode, strict=True
        )
    ]
    risk = monetised_risk(scores.pof.by_mode, costs)
    figures = {f"risk_{kind}": getattr(risk, kind) for kind in RISK_PARTS}
    if any(rates := scores.failures.non_condition.times(1.0)):
        random = monetised_risk(rates, costs)
        figures |= {f"random_{kind}": getattr(random, kind) for kind in RISK_PARTS}
    ageing, parts = profile.nara.ageing, scores.components
    fastest = max(part.initial_rate for part in parts)
    figures |= {"eol": scores.eol, "new_ageing_rate": ageing_rate(ageing.eol_new, 0.0, fastest, ageing)}
    if all(part.ageing_rate is not None for part in parts):
        for prefix, part in zip(("", "second_"), parts, strict=False):
            figures |= {f"{prefix}eol": part.eol, f"{prefix}ageing_rate": part.ageing_rate}
    return figures
