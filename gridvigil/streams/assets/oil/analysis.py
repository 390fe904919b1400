"""Grades the oil of each compartment of one asset, and its paper."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.evidence import Reading
from gridvigil.models.memo import remembered
from gridvigil.models.oil.grading import FIELDS, Hazard, OilGrader, Result, Results, worst_grade
from gridvigil.models.oil.limits import Grade, Limit
from gridvigil.models.oil.paper import PaperTables, degree_of_polymerisation
from gridvigil.models.samples import Samples
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.oil.assessment import CompartmentOil, OilQuality, OilTestResult, PaperCondition
from gridvigil.streams.assets.own_limits import own_limits
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.history.history import History, of_records

BREAKER = "circuit_breaker"


class GradedOil(NamedTuple):
    results: Results
    hazards: list[Hazard]

    @property
    def grade(self) -> Grade | None:
        return worst_grade([result.grade for result in self.results.values()])


class GradedPaper(NamedTuple):
    grade: Grade
    dp: float
    limit: Limit
    highest: Reading[float]
    latest: Reading[float]


def grader_of(history: History, component: str, profile: Profile) -> OilGrader:
    """A breaker's oil quenches arcs as a tap changer's does, so it is graded as that."""
    fluid, is_breaker = history.registration.get("fluid", "mineral"), history.type == BREAKER
    limits = (own_limits(history) if is_breaker else {}) | own_limits(history, component)
    return OilGrader(
        profile.oil_quality,
        "tap_changer" if is_breaker or is_tap_changer(component) else "main_tank",
        fluid,
        history.registration.get("voltage_kv"),
        profile.nara.oil.of_fluid(fluid).saturation,
        profile.nara.oil.sampling.default_temp_c,
        {field: (own.value, str(own)) for field, own in limits.items()},
    )


class OilAnalysis:
    """`oil` has each component's samples that still count, and `furan` those since the paper was new."""

    def __init__(
        self, history: History, profile: Profile, oil: Mapping[str, Samples], furan: Samples | None = None
    ) -> None:
        self.asset, self.profile = history.asset, profile
        self.whole = BREAKER if history.type == BREAKER else MAIN_TANK
        self.voltage_known = "voltage_kv" in history.registration
        oil = dict(oil)
        if self.whole in oil and WHOLE in oil:
            oil[WHOLE] = oil[WHOLE].merged(oil.pop(self.whole))
        self.compartments = {
            component or self.whole: _graded(history, component, profile, samples)
            for component, samples in oil.items()
        }
        self.paper = _paper(furan, profile.oil_quality.paper) if furan else None

    def origin(self, compartment: str) -> str:
        """NARA scores a breaker's poles together, so their origins begin alike."""
        is_pole = self.whole == BREAKER and compartment != BREAKER
        return f"{BREAKER} oil:{compartment}" if is_pole else f"{compartment} oil"

    def named(self, compartment: str) -> str:
        if self.whole == BREAKER and compartment != BREAKER:
            return f"the oil of {compartment}"
        return f"the {compartment.replace('_', ' ')}'s oil"

    def quality(self) -> OilQuality:
        compartments = {
            name: CompartmentOil(
                oil.grade,
                {test: _shown(oil.results[test]) if test in oil.results else None for test in FIELDS},
            )
            for name, oil in self.compartments.items()
        }
        paper = self.paper
        return OilQuality(
            worst_grade([each.grade for each in compartments.values() if each.grade]),
            compartments,
            PaperCondition(paper.grade, paper.dp, paper.highest.value, day(paper.highest.time_s))
            if paper
            else None,
        )

    def assumptions(self) -> Iterator[str]:
        if not self.voltage_known and any(oil.results for oil in self.compartments.values()):
            yield "the oil is graded for the highest voltage class, as no voltage_kv is registered"
        for name, oil in self.compartments.items():
            breakdown, tan_delta = oil.results.get("breakdown"), oil.results.get("tan_delta")
            if breakdown and breakdown.method is None:
                yield f"{name}: breakdown_kv is by IEC 60156, as it came with no breakdown_method"
            if tan_delta and tan_delta.temp_c is None:
                yield f"{name}: tan_delta is at 90 °C, as it came with no tan_delta_temp_c"


@of_records
def _graded(history: History, component: str, profile: Profile, samples: Samples) -> GradedOil:
    if not len(samples):
        return GradedOil({}, [])
    grader = grader_of(history, component, profile)
    results = grader.latest(samples)
    return GradedOil(results, grader.hazards(samples, results))


@remembered
def _paper(furan: Samples, tables: PaperTables) -> GradedPaper | None:
    """From the highest result: paper does not recover, though its furan may leave the oil."""
    if (latest := furan.latest("furan_ppb")) is None:
        return None
    highest = furan.reading("furan_ppb", int(np.fmax(furan.column("furan_ppb"), -1.0).argmax()))
    dp, limits = degree_of_polymerisation(highest.value, tables), tables.limits
    limit = Limit(limits.good_dp, limits.poor_dp, True, limits.source, limits.basis)
    return GradedPaper(limit.grade(dp), dp, limit, highest, latest)


def _shown(result: Result) -> OilTestResult:
    return OilTestResult(
        grade=result.grade,
        field=result.field,
        value=result.value,
        limit=result.limit.good,
        poor_limit=result.limit.poor,
        limit_source=result.limit.source,
        limit_basis=result.limit.basis,
        date=day(result.time_s),
        source="online" if result.online else "manual",
        method=result.method,
        temp_c=result.temp_c,
        saturation_pct=result.saturation_pct,
    )
