"""The concerns that a bushing's capacitance and tan δ raise."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.bushings.capacitance import Step, own_change_pct, standing_step
from gridvigil.models.bushings.parameters import BushingTables
from gridvigil.models.bushings.tan_delta import TanDeltaLimit, steady_rise
from gridvigil.models.samples import Floats
from gridvigil.models.wording import number
from gridvigil.streams.alerts.finding import RANK, Severity, at_most, worst
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.bushings.alerts import wording
from gridvigil.streams.assets.bushings.alerts.concern import Concern, Topic, percent
from gridvigil.streams.assets.bushings.awaited_tests import is_beyond_weather
from gridvigil.streams.assets.bushings.evidence import (
    C2_CAPACITANCE,
    C2_TAN_DELTA,
    CAPACITANCE,
    TAN_DELTA,
    BushingEvidence,
    Track,
)

_MILDER: dict[Severity | None, Severity | None] = {"critical": "warning", "warning": "info", None: None}


@dataclass(frozen=True, slots=True)
class _Scale:
    """Judges one quantity of one track."""

    topic: Topic
    track: Track
    warning: float
    critical: float
    deadband: float
    is_beyond_weather: bool

    def level(self, value: float) -> Severity | None:
        value = round(value, 9)
        return "critical" if value > self.critical else "warning" if value >= self.warning else None

    def held(self, value: float) -> Severity | None:
        return self.level(value / (1 - self.deadband))

    def concern(
        self, severity: Severity | None, holds: Severity | None, value: float, words: Callable[[], str]
    ) -> Concern:
        limit, track = self.critical if severity == "critical" else self.warning, self.track
        size = abs(value) if severity == "critical" else None
        return Concern(self.topic, severity, holds, words, value, limit, track.time_s, track.online, size)


def electrical_concerns(
    evidence: BushingEvidence, sudden: Mapping[str, float], profile: Profile
) -> list[Concern]:
    tables, found = profile.bushings, list[Concern]()
    for track in evidence.tracks(CAPACITANCE):
        found += _of_capacitance(track, is_beyond_weather(evidence, CAPACITANCE, track, profile), tables)
    for track in evidence.tracks(TAN_DELTA):
        limits = evidence.tan_delta_limits(track, profile)
        found += _of_tan_delta(track, limits, is_beyond_weather(evidence, TAN_DELTA, track, profile), tables)
    found += (_of_sudden(*each, evidence, profile) for each in sudden.items())
    return [each for each in (*found, *_of_c2(evidence, tables)) if each.severity or each.holds]


def _of_capacitance(track: Track, is_extreme: bool, tables: BushingTables) -> Iterator[Concern]:
    if step := standing_step(track.compared, tables.step, track.online):
        yield _step_concern(step, track, track.time_s, partial(wording.step, track, step))
    limits = tables.capacitance_pct
    scale = _Scale("capacitance", track, limits.warning, limits.critical, limits.deadband, is_extreme)
    own_pct = track.own_change_pct(tables)
    words = partial(wording.capacitance, track, own_pct)
    # What was already so when a monitor was fitted is for the site tests to judge.
    if not track.online or abs(own_pct - track.start_pct) >= tables.sisters.least_shared_pct:
        yield scale.concern(scale.level(abs(own_pct)), scale.held(abs(own_pct)), own_pct, words)
    if track.sisters:
        as_read = np.abs(track.compared.changes_pct[:, 0])
        yield from _of_all_sisters(scale, as_read, abs(own_pct), words, tables)
    if track.expected is not None:
        apart_pct = own_change_pct(
            replace(track.compared, references=track.expected).changes_pct[-1].tolist()
        )
        yield _unvouched(scale, abs(apart_pct), partial(wording.capacitance_offset, track, apart_pct))


def _step_concern(step: Step, track: Track, evidence_s: float, words: Callable[[], str]) -> Concern:
    severity: Severity | None = "critical" if step.is_tripped else None
    size = abs(step.change_pct) if step.is_tripped else None
    return Concern(
        "step", severity, "critical", words, step.change_pct, step.limit_pct, evidence_s, track.online, size
    )


def _of_tan_delta(
    track: Track, limits: tuple[TanDeltaLimit, TanDeltaLimit], is_extreme: bool, tables: BushingTables
) -> Iterator[Concern]:
    scale = _Scale(
        "tan_delta", track, limits[0].value, limits[1].value, tables.tan_delta_times.deadband, is_extreme
    )
    leasts, mosts = track.own_tan_delta(tables)
    least, most = leasts.item(-1), mosts.item(-1)
    # In doubtful weather the middle estimate may warn, but only the least makes it critical.
    middle = (max(least, 0.0) * max(most, 0.0)) ** 0.5
    severity = worst(scale.level(least), at_most(scale.level(middle), "warning"))
    own = least if severity == scale.level(least) else middle
    words = partial(wording.tan_delta, track, own, limits[severity == "critical"])
    if not track.online or most - track.start >= tables.tan_delta.least_rise:
        yield scale.concern(severity, scale.held(most), own, words)
    if track.sisters:
        as_read = track.compared.values[:, 0] - (track.compared.references[0] - track.start)
        yield from _of_all_sisters(scale, as_read, middle, words, tables)
    if track.expected is not None:
        direct = replace(track, compared=replace(track.compared, references=track.expected))
        apart = direct.own_tan_delta(tables, track.compared.values[-1:])[0].item(0)
        yield _unvouched(scale, apart, partial(wording.tan_delta_offset, track, limits[0]))
    if rise := steady_rise(track.compared.times_s, leasts, tables, track.online):
        risen = partial(wording.trend, track, rise, least, limits[0])
        noticed: Severity | None = "info" if rise.is_tripped else None
        yield Concern("trend", noticed, "info", risen, least, scale.warning, track.time_s, track.online)


def _of_all_sisters(
    scale: _Scale, as_read: Floats, own: float, words: Callable[[], str], tables: BushingTables
) -> Iterator[Concern]:
    """What the sisters share is excused only while it may be the weather."""
    track, rules = scale.track, tables.sisters
    rows = track.compared.lasting(rules.lasting_days)
    lasting = float(as_read[rows].min()) if rows else 0.0
    levels = [scale.level(lasting), scale.held(lasting)]
    if track.online:
        levels = ["warning" if each == "critical" else None for each in levels]
    else:
        # Two tests in a row may both have had bad weather.
        levels = levels if scale.is_beyond_weather else [_MILDER[each] for each in levels]
    why = f"That has lasted since {day(track.compared.times_s[rows][0])}" if rows else ""
    if scale.is_beyond_weather and levels[0] != "critical":
        levels, why = ["warning", "warning"], "That is more than weather explains"
    if RANK[levels[1]] > RANK[scale.level(own)]:
        yield scale.concern(
            levels[0],
            levels[1],
            as_read.item(-1),
            lambda: f"{words()} {why}, so its sisters do not excuse it.",
        )


def _unvouched(scale: _Scale, value: float, words: Callable[[], str]) -> Concern:
    """A monitor that has always read so may only have an offset, so this is one level milder."""
    return scale.concern(_MILDER[scale.level(value)], _MILDER[scale.held(value)], value, words)


def _of_sudden(quantity: str, value: float, evidence: BushingEvidence, profile: Profile) -> Concern:
    track, tables, monitor = evidence.monitor[quantity], profile.bushings, evidence.record.monitor()
    assert monitor
    newest_s, reading = monitor.times_s[-1], monitor.row(-1)[quantity]
    if quantity == CAPACITANCE:
        limit_pct = tables.step.with_sisters_pct if track.sisters else tables.step.alone_pct
        total_pct = track.own_change_pct(tables) - track.start_pct + value
        words = partial(wording.sudden_step, track, value, reading, newest_s)
        return _step_concern(Step(total_pct, limit_pct, track.time_s, newest_s, True), track, newest_s, words)
    limit = evidence.tan_delta_limits(track, profile)[1]
    words = partial(wording.sudden_tan_delta, track, reading, limit, newest_s)
    return Concern("tan_delta", "critical", "critical", words, reading, limit.value, newest_s, True)


def _of_c2(evidence: BushingEvidence, tables: BushingTables) -> Iterator[Concern]:
    def watched(track: Track, value: float, limit: float, deadband: float, words: str) -> Iterator[Concern]:
        if abs(value) > limit * (1 - deadband):
            severity: Severity | None = "info" if abs(value) > limit else None
            text = f"the tap's insulation (C2) {words} on {day(track.time_s)}."
            yield Concern("c2", severity, "info", lambda: text, value, limit, track.time_s, track.online)

    for track in evidence.tracks(C2_CAPACITANCE):
        words = f"measured {number(track.latest, 4)} pF, {wording.against_reference(track)},"
        own_pct = track.own_change_pct(tables)
        yield from watched(track, own_pct, tables.c2.capacitance_pct, tables.capacitance_pct.deadband, words)
    for track in evidence.tracks(C2_TAN_DELTA):
        own, words = (
            max(track.own_tan_delta(tables)[0].item(-1), 0.0),
            f"had a tan δ of {percent(track.latest)}",
        )
        yield from watched(track, own, tables.c2.tan_delta, tables.tan_delta_times.deadband, words)
