"""The thresholds of `eol`, `pof` and `risk` for one asset."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.models.nara.forecast import asset_eol
from gridvigil.models.nara.method.component import AGE
from gridvigil.models.nara.pof import relative_pof
from gridvigil.models.thresholds import Thresholds
from gridvigil.streams.assets.nara.scores import NaraScores
from gridvigil.streams.assets.own_limits import OwnLimit, with_own_limit


class Level(NamedTuple):
    rule: str
    value: float
    thresholds: Thresholds


def levels(scores: NaraScores, profile: Profile, own_eol: OwnLimit | None) -> Iterator[Level]:
    """Each rule that applies, with its figure."""
    if (eol := scores.eol) is None:
        return
    alerts = profile.nara.alerts
    eol_thresholds = with_own_limit(alerts.eol, own_eol)
    yield Level("eol", eol, eol_thresholds)
    if scores.pof is None or (alerts.policy.need_evidence and not _worn(scores, eol, profile)):
        return
    # PoF and risk follow from the EoL, so they would undo a limit that accepts a higher one.
    if eol_thresholds.warning > alerts.eol.warning and not eol_thresholds.level(eol):
        return
    # With a fitted K or a costly asset, fair condition passes these thresholds. That is never critical.
    urgent = not alerts.policy.need_evidence or bool(alerts.eol.held(eol))
    units, family = scores.units or 1.0, scores.family
    yield Level("pof", scores.pof.total, _scaled(alerts.pof[family], units, urgent))
    if scores.risk is not None:
        in_currency = units * profile.money.gbp.rate
        yield Level("risk", scores.risk.total, _scaled(alerts.risk[family], in_currency, urgent))


def _worn(scores: NaraScores, eol: float, profile: Profile) -> bool:
    """Whether evidence has raised the PoF well above what age alone gives."""
    c, limit = scores.failures.curve.c, scores.failures.curve.eol_limit
    if scores.worst.driver == AGE or eol <= limit:
        return False
    by_age = asset_eol([replace(part, eol=part.eol_initial) for part in scores.components]) or 0.0
    return bool(
        relative_pof(eol, c, limit) >= profile.nara.alerts.policy.pof_rise * relative_pof(by_age, c, limit)
    )


@lru_cache(maxsize=64)
def _scaled(thresholds: Thresholds, times: float, urgent: bool) -> Thresholds:
    critical = thresholds.critical * times if urgent else math.inf
    return thresholds.model_copy(update={"warning": thresholds.warning * times, "critical": critical})
