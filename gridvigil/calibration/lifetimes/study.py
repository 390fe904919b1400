"""Everything that a set of lifetime records can tell, in the form that `calibrate lifetime` prints."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import get_args

from msgspec import Struct

from gridvigil.calibration.lifetimes.distributions import (
    ConfidenceLimits,
    DistributionFamily,
    DistributionFit,
    LifeDistribution,
    fit,
)
from gridvigil.calibration.lifetimes.goodness import GoodnessOfFit, expected_next_year, goodness
from gridvigil.calibration.lifetimes.kaplan_meier import KaplanMeier, kaplan_meier
from gridvigil.calibration.lifetimes.modifiers import HazardModifier, hazard_modifiers
from gridvigil.calibration.lifetimes.rates import FailureRateEstimate, failure_rate
from gridvigil.calibration.lifetimes.records import CONFIDENCE, Lifetime, LifetimeData, NoFit, Z
from gridvigil.models.wording import as_given, p_value

B_PERCENTS = (1, 5, 10, 50)
FEW_FAILURES = 10


class BLife(Struct, frozen=True):
    """The age by which a given percentage of units has failed, with its confidence limits."""

    age: float
    limits: ConfidenceLimits


class FittedLifeCurve(Struct, frozen=True, kw_only=True):
    """The figures that every fitted life curve has."""

    mean_life: float
    # B10 is the age by which a tenth have failed.
    b_lives: dict[str, BLife]
    expected_next_year: float
    goodness: GoodnessOfFit


class WeibullCurve(FittedLifeCurve, frozen=True):
    """A fitted Weibull life curve."""

    shape: float
    scale: float
    shape_limits: ConfidenceLimits
    scale_limits: ConfidenceLimits


class LognormalCurve(FittedLifeCurve, frozen=True):
    """A fitted lognormal life curve."""

    mu: float
    sigma: float
    mu_limits: ConfidenceLimits
    sigma_limits: ConfidenceLimits


class ExponentialCurve(FittedLifeCurve, frozen=True):
    """A fitted life curve with a constant failure rate."""

    rate: float


class LifetimeStudy(Struct, frozen=True):
    """What was fitted to a set of lifetime records. A curve that is None has its reason in `no_fit`."""

    units: int
    failures: int
    late_entries: int
    confidence: float
    failure_rate: FailureRateEstimate
    failure_rate_by_mode: dict[str, FailureRateEstimate]
    weibull: WeibullCurve | None
    lognormal: LognormalCurve | None
    exponential: ExponentialCurve | None
    # By AIC, where there is more than one curve to choose from.
    best: DistributionFamily | None
    no_fit: dict[str, str]
    modifiers: tuple[HazardModifier, ...]
    notes: tuple[str, ...]
    kaplan_meier: KaplanMeier

    @property
    def curves(self) -> dict[DistributionFamily, FittedLifeCurve]:
        return {family: curve for family in get_args(DistributionFamily) if (curve := getattr(self, family))}

    def distributions(self) -> list[LifeDistribution]:
        found = []
        if self.weibull:
            found.append(LifeDistribution("weibull", math.log(self.weibull.scale), 1 / self.weibull.shape))
        if self.lognormal:
            found.append(LifeDistribution("lognormal", self.lognormal.mu, self.lognormal.sigma))
        if self.exponential:
            found.append(LifeDistribution("exponential", -math.log(self.exponential.rate), 1.0))
        return found


def study_lifetimes(lifetimes: Sequence[Lifetime], modifier_columns: Sequence[str] = ()) -> LifetimeStudy:
    """Raises ValueError if no unit was observed for any time."""
    records = LifetimeData.of(lifetimes)
    if not records.exposure:
        raise ValueError("no unit was watched for any time")
    estimate = kaplan_meier(records)
    curves: dict[DistributionFamily, FittedLifeCurve] = {}
    no_fit: dict[str, str] = {}
    for family in get_args(DistributionFamily):
        try:
            curves[family] = _curve(fit(family, records), records, estimate)
        except NoFit as reason:
            no_fit[family] = f"no finite fit exists: {reason}"

    modifiers: tuple[HazardModifier, ...] = ()
    complete = [each for each in lifetimes if all(name in each.modifiers for name in modifier_columns)]
    if modifier_columns:
        try:
            modifiers = hazard_modifiers(complete, modifier_columns)
        except NoFit as reason:
            no_fit["modifiers"] = f"no finite fit exists: {reason}"

    best = min(curves, key=lambda family: curves[family].goodness.aic) if len(curves) > 1 else None
    notes = _notes(records, estimate, curves[best] if best else None)
    if len(complete) < len(lifetimes):
        notes.append(f"The modifiers leave out {len(lifetimes) - len(complete)} units that lack a value.")
    modes = Counter(each.mode or "not stated" for each in lifetimes if each.failed)
    named = sorted(modes) if any(each.mode for each in lifetimes if each.failed) else []
    weibull, lognormal, exponential = (curves.get(family) for family in get_args(DistributionFamily))
    return LifetimeStudy(
        units=len(lifetimes),
        failures=records.failures,
        late_entries=int((records.entries > 0).sum()),
        confidence=CONFIDENCE,
        failure_rate=failure_rate(records.failures, records.exposure),
        failure_rate_by_mode={mode: failure_rate(modes[mode], records.exposure) for mode in named},
        weibull=weibull if isinstance(weibull, WeibullCurve) else None,
        lognormal=lognormal if isinstance(lognormal, LognormalCurve) else None,
        exponential=exponential if isinstance(exponential, ExponentialCurve) else None,
        best=best,
        no_fit=no_fit,
        modifiers=modifiers,
        notes=tuple(notes),
        kaplan_meier=estimate,
    )


def _curve(fitted: DistributionFit, records: LifetimeData, estimate: KaplanMeier) -> FittedLifeCurve:
    life = fitted.distribution
    if abs(life.location) > 500:
        raise NoFit("the scale is beyond any number")
    shared = {
        "mean_life": life.mean(),
        "b_lives": {f"B{pct}": BLife(*fitted.life(life.z_at(pct / 100))) for pct in B_PERCENTS},
        "expected_next_year": expected_next_year(life, records),
        "goodness": goodness(life, records, estimate),
    }
    narrowest, widest = fitted.spread_limits()
    if life.family == "weibull":
        scale, limits = fitted.life(0.0)
        return WeibullCurve(1 / life.spread, scale, (1 / widest, 1 / narrowest), limits, **shared)  # type: ignore[arg-type]
    if life.family == "lognormal":
        margin = Z * math.sqrt(fitted.covariance[0, 0])
        limits = life.location - margin, life.location + margin
        return LognormalCurve(life.location, life.spread, limits, (narrowest, widest), **shared)  # type: ignore[arg-type]
    return ExponentialCurve(math.exp(-life.location), **shared)  # type: ignore[arg-type]


def _notes(records: LifetimeData, estimate: KaplanMeier, best: FittedLifeCurve | None) -> list[str]:
    notes = []
    oldest = float(records.times.max())
    if estimate.median is None:
        survival = estimate.steps[-1].survival if estimate.steps else 1.0
        notes.append(
            f"The median is not reached: {survival:.0%} survive to the oldest age on record, "
            f"{as_given(oldest)}. A fitted life beyond that age is an extrapolation."
        )
    if 0 < records.failures < FEW_FAILURES:
        notes.append(f"With fewer than {FEW_FAILURES} failures, a fitted curve and its limits are rough.")
    ended = next((step for step in estimate.steps if not step.survival), None)
    if ended and ended.age < oldest:
        notes.append(
            f"Kaplan-Meier falls to 0 at age {as_given(ended.age)}, when all {ended.at_risk} then watched "
            "had failed, though older units entered later. The fitted curves do not suffer from this."
        )
    if best and best.goodness.p_value is not None and best.goodness.p_value < 1 - CONFIDENCE:
        notes.append(
            f"Even the best curve departs from the failures seen by age "
            f"(p-value {p_value(best.goodness.p_value)}). The records may mix populations or failure modes."
        )
    return notes
