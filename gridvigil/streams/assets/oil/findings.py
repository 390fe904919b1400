"""The `oil_quality` rule: one finding for each compartment's oil, and one for the paper."""

from collections.abc import Collection, Sequence
from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.oil.grading import Cause, Result, Test
from gridvigil.models.oil.methods import METHOD_NAMES
from gridvigil.models.wording import as_given, number
from gridvigil.streams.alerts.causes import CauseList
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, Severity
from gridvigil.streams.alerts.words import day, listed
from gridvigil.streams.assets.oil.analysis import GradedOil, GradedPaper, OilAnalysis
from gridvigil.streams.events.event import MAIN_TANK

_QUANTITIES = {
    "breakdown_kv": ("breakdown voltage", " kV"),
    "moisture_ppm": ("water", " ppm"),
    "moisture_pct": ("water", " % of saturation"),
    "acidity_mg_koh_g": ("acidity", " mg KOH/g"),
    "ift_mn_m": ("interfacial tension", " mN/m"),
    "tan_delta": ("tan δ", ""),
}
_CAUSES: dict[str, str] = {
    "free water": "The oil is saturated: it holds free water, and may flash over.",
    "nearly saturated": "Free water will form if the oil cools.",
    "wet and weak": "The oil is wet, and has lost dielectric strength.",
    "failed breakdown": "The oil has lost most of its dielectric strength.",
}
# Drying and filtering mend these two. The others show ageing, which only reclaiming or new oil mends.
_RECONDITIONED: frozenset[Test] = frozenset(("breakdown", "water"))


def oil_findings(analysis: OilAnalysis) -> list[Finding]:
    findings = [
        _oil_finding(analysis, name, oil)
        for name, oil in analysis.compartments.items()
        if oil.grade in ("fair", "poor")
    ]
    if analysis.paper and analysis.paper.grade != "good":
        findings.append(_paper_finding(analysis, analysis.paper))
    return findings


def _oil_finding(analysis: OilAnalysis, compartment: str, oil: GradedOil) -> Finding:
    hazards = [each for each in oil.hazards if each.severity != "info"]
    hazard = max(hazards, key=lambda each: RANK[each.severity], default=None)
    worst = [test for test, result in oil.results.items() if result.grade == oil.grade]
    deciding = [oil.results[test] for test in (hazard.tests if hazard else worst)]
    lead = deciding[0]
    news = CauseList()
    if hazard:
        step = _urgent_step(analysis.named(compartment), hazard.cause, hazard.severity == "critical")
        news = _news(analysis.profile, oil)
    else:
        step = _planned_step(analysis.named(compartment), worst, oil.grade == "poor")
    holds: Severity | None = None
    if (water := oil.results.get("water")) and water.online:
        # A probe's saturation swings with the oil's temperature, and must not page at every swing.
        news.in_deadband.add("free water")
        holds = "critical" if water.nearly_saturated else None
    finding = Finding(
        "oil_quality",
        compartment,
        hazard.severity if hazard else "info",
        partial(_message, analysis, compartment, oil, [each.cause for each in hazards]),
        lead.value,
        lead.limit.poor if lead.limit.grade(lead.value) == "poor" else lead.limit.good,
        holds=holds,
        origin=analysis.origin(compartment),
        next_step=step,
        evidence_s=max(result.time_s for result in deciding),
    )
    return news.given_to(finding)


def _news(profile: Profile, oil: GradedOil) -> CauseList:
    """What is news to someone who already knows of the oil: free water, or a far worse lab result."""
    news = CauseList()
    for result in oil.results.values():
        if result.free_water:
            news.add("free water", lambda: "the oil holds free water")
        field, value = result.field, result.value
        if result.method:
            value *= profile.nara.oil.breakdown_to_iec.ratio(result.method)
        elif result.saturation_pct is not None:
            field, value = "moisture_pct", result.saturation_pct
        if not result.online and (measure := profile.causes.measure(field)):
            news.follow(field, measure.size(value), partial(_measured, result))
    return news


def _urgent_step(oil: str, cause: Cause, critical: bool) -> NextStep:
    before_return = f"Before it is energised, dry and filter {oil}, and test it again."
    if critical:
        what = (
            f"Test {oil} again today, and look for where water gets in. If the result stands, "
            "take the unit out of service until the oil has been dried and filtered."
        )
    else:
        treatment = "filter or change" if cause == "failed breakdown" else "dry and filter"
        what = f"Test {oil} again within a month. If the result stands, {treatment} it."
    return NextStep(what, before_return, f"Test {oil} again.")


def _planned_step(oil: str, tests: Collection[Test], poor: bool) -> NextStep:
    retest = f"Test {oil} again."
    if not poor:
        return NextStep(
            f"Test {oil} more often, and follow its trend.",
            f"Before it is energised, test {oil} again.",
            retest,
        )
    work = "drying and filtering" if _RECONDITIONED.issuperset(tests) else "reclaiming or replacement"
    return NextStep(f"{retest} If the result stands, plan its {work}.", when_stale=retest)


def _message(analysis: OilAnalysis, compartment: str, oil: GradedOil, causes: Sequence[str]) -> str:
    by_sample: dict[str, list[str]] = {}
    for result in sorted(oil.results.values(), key=lambda each: each.grade != "poor"):
        if result.grade != "good":
            taken = "the probe, confirmed on" if result.online else "the lab sample of"
            by_sample.setdefault(f"{taken} {day(result.time_s)}", []).append(_phrase(result))
    evidence = "; ".join(f"{listed(phrases)}, by {taken}" for taken, phrases in by_sample.items())
    sentences = [
        f"{analysis.asset}: {analysis.named(compartment)} is {oil.grade}: {evidence}.",
        *map(_CAUSES.__getitem__, causes),
    ]
    if not analysis.voltage_known:
        sentences.append("No voltage is registered, so the limits are those of the highest class.")
    return " ".join(sentences)


def _measured(result: Result) -> str:
    name, unit = _QUANTITIES[result.field]
    words = f"{name} is {number(result.value)}{unit}"
    if result.method:
        words += f" by {METHOD_NAMES[result.method]}"
    if result.temp_c is not None:
        words += f" at {number(result.temp_c)} °C"
    return words


def _phrase(result: Result) -> str:
    limit, notes = result.limit, []
    if result.field == "moisture_ppm" and result.saturation_pct is not None:
        notes.append(f"{number(result.saturation_pct, 2)} % of saturation")
    if (grade := limit.grade(result.value)) == "good":
        notes.append("poor so near saturation")
    elif limit.basis is None:
        notes.append(limit.source)
    else:
        edge = limit.poor if grade == "poor" else limit.good
        notes.append(f"{grade} {'below' if limit.falling else 'above'} {as_given(edge)}")
    return f"{_measured(result)} ({'; '.join(notes)})"


def _paper_finding(analysis: OilAnalysis, paper: GradedPaper) -> Finding:
    near_end, highest, news = paper.grade == "poor", paper.highest, CauseList()
    what = "Test the main tank's furan every year, and keep the unit cool and dry."
    if near_end:
        what = "Confirm the furan with a second sample, avoid overloads, and plan the unit's replacement."
        size = analysis.profile.causes.size("furan_ppb", highest)
        news.follow("furan_ppb", size, lambda: f"furan is {number(highest.value)} ppb")
    finding = Finding(
        "oil_quality",
        "paper",
        "warning" if near_end else "info",
        partial(_paper_message, analysis.asset, paper),
        round(paper.dp),
        paper.limit.poor if near_end else paper.limit.good,
        origin=f"{MAIN_TANK} furan",
        next_step=NextStep(
            what,
            "Before it is energised, confirm the furan with a second sample, and review the unit's fitness.",
            "Test the main tank's furan again.",
        ),
        evidence_s=paper.latest.time_s,
    )
    return news.given_to(finding)


def _paper_message(asset: str, paper: GradedPaper) -> str:
    highest, latest, near_end = paper.highest, paper.latest, paper.grade == "poor"
    edge = paper.limit.poor if near_end else paper.limit.good
    words = (
        f"{asset}: the paper is {'near the end of its life' if near_end else 'well aged'}: furan of "
        f"{number(highest.value)} ppb on {day(highest.time_s)} gives a DP of about {paper.dp:.0f} "
        f"({paper.grade} below {as_given(edge)})."
    )
    if latest.time_s != highest.time_s:
        words += f" It was {number(latest.value)} ppb on {day(latest.time_s)}, but paper does not recover."
    return words
