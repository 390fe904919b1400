"""The limits to draw on the charts of an asset's measurements."""

from typing import Any

from msgspec import Struct, structs

from gridvigil.calibration.profile import Profile
from gridvigil.models.oil.grading import FIELDS
from gridvigil.models.oil.limits import Limit
from gridvigil.models.oil.methods import breakdown_method
from gridvigil.models.oil.paper import PaperTables
from gridvigil.models.tables import Bands
from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.assets.heat.analysis import HeatAnalysis
from gridvigil.streams.assets.oil.analysis import BREAKER, grader_of
from gridvigil.streams.assets.own_limits import own_limits
from gridvigil.streams.assets.registry import bands_of
from gridvigil.streams.assets.types import reactor, transformer
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.kinds import series_fields
from gridvigil.streams.history.history import History

_WITH_HEAT = transformer.DESCRIPTOR.name, reactor.DESCRIPTOR.name
_WORST_BANDS: tuple[tuple[str, Severity], ...] = (("bad", "warning"), ("very bad", "critical"))


class ChartLimit(Struct, frozen=True):
    """A line on a chart, where a band of bad readings begins."""

    value: float
    name: str
    severity: Severity
    # Whether it is a low reading that passes it.
    low: bool
    # Whether it was set for this asset, in place of the profile's.
    own: bool = False


def chart_limits(
    history: History, kind: str, component: str, profile: Profile
) -> dict[str, list[ChartLimit]]:
    """By field, the milder first. The percentiles of gases are not here, but in the assessment."""
    if kind == "bushing" or (kind in ("dga", "oil") and history.is_bushing(component)):
        return _of_bushing(history, kind, component, profile)
    if (kind, component) == ("temperature", WHOLE) and history.type in _WITH_HEAT:
        return _of_heat(HeatAnalysis(history, profile))
    tables = bands_of(history, kind, component, profile)
    limits = {field: _worst_bands(table) for field, table in tables.items()}
    if kind == "oil":
        return _with_oil_grades(limits, history, component, profile)
    own = own_limits(history, component)
    return limits | {field: [_own(own[field].value, False)] for field in series_fields(kind) if field in own}


def _of_heat(heat: HeatAnalysis) -> dict[str, list[ChartLimit]]:
    return {
        field: [
            ChartLimit(getattr(heat.warning, field), "warning", "warning", False),
            ChartLimit(getattr(heat.critical, field), "critical", "critical", False),
        ]
        for field in ("top_oil_c", "hot_spot_c")
    }


def _of_bushing(history: History, kind: str, component: str, profile: Profile) -> dict[str, list[ChartLimit]]:
    """Only its gas has lines. The limits of its tests apply once the weather is taken out."""
    own, typical = own_limits(history, component), profile.bushings.gas.typical.ppm if kind == "dga" else {}
    return {
        gas: [_own(own[gas].value, False) if gas in own else ChartLimit(ppm, "high", "warning", False)]
        for gas, ppm in typical.items()
    }


def _with_oil_grades(
    scored: dict[str, list[ChartLimit]], history: History, component: str, profile: Profile
) -> dict[str, list[ChartLimit]]:
    """Adds the edges of the grades for the tests that no band scores, and the asset's own limits."""
    limits, grader = dict(scored), grader_of(history, component, profile)
    if "breakdown_kv" in limits:
        limits["breakdown_kv"] = _by_latest_method(limits["breakdown_kv"], history, component, profile)
    for test, (field, *_) in FIELDS.items():
        # These limits do not depend on the result, so any will do.
        graded = grader.result(test, {field: 0.0}, 0.0, False)
        assert graded
        if field in grader.own:
            limits[field] = [_own(graded.limit.poor, graded.limit.falling)]
        elif field in ("moisture_ppm", "ift_mn_m"):
            limits[field] = _grades(graded.limit)
    if component == WHOLE and history.type != BREAKER:
        limits["furan_ppb"] = _grades(_furan_limit(profile.oil_quality.paper))
    return limits


def _by_latest_method(
    limits: list[ChartLimit], history: History, component: str, profile: Profile
) -> list[ChartLimit]:
    """NARA's breakdown bands are for IEC 60156, and the chart judges the latest result by them."""
    oil = history.online("oil", component).merged(history.manual("oil", component))
    method = breakdown_method(oil.condition_of_latest("breakdown_method"))
    ratio = profile.nara.oil.breakdown_to_iec.ratio(method)
    return [structs.replace(each, value=each.value / ratio) for each in limits]


def _furan_limit(paper: PaperTables) -> Limit:
    """Chendong's equation, solved for the furan in ppb at which the paper changes grade."""
    edges = paper.limits
    good, poor = (
        1000 * 10 ** (paper.chendong.intercept - paper.chendong.slope * dp)
        for dp in (edges.good_dp, edges.poor_dp)
    )
    return Limit(good, poor, False, edges.source)


def _grades(limit: Limit) -> list[ChartLimit]:
    fair = [] if limit.good == limit.poor else [ChartLimit(limit.good, "fair", "info", limit.falling)]
    return [*fair, ChartLimit(limit.poor, "poor", "warning", limit.falling)]


def _own(value: float, low: bool) -> ChartLimit:
    return ChartLimit(value, "own limit", "warning", low, own=True)


def _worst_bands(table: Bands[Any]) -> list[ChartLimit]:
    """Where its two worst bands begin."""
    low = table.values[0] > table.values[-1]
    edges = table.up_to[::-1] if low else table.up_to
    names = _WORST_BANDS[-len(edges) :]
    return [ChartLimit(edge, *name, low) for edge, name in zip(edges[-2:], names, strict=False)]
