"""A conductor's sample or survey speaks for its whole circuit (NARA §6.1.2)."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S, YEAR_DAYS, day_start_s
from gridvigil.models.evidence import Reading
from gridvigil.models.nara.classes.conductor import SAMPLE_GRADES, SAMPLE_TESTS, ConductorTables
from gridvigil.streams.alerts.words import day
from gridvigil.streams.assets.installation import installation
from gridvigil.streams.assets.interventions import NEVER_S, EvidenceResets
from gridvigil.streams.assets.nara.inputs import NaraInputs
from gridvigil.streams.assets.tallies import latest_inspected
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.history.history import History
from gridvigil.streams.history.restating import history_as_of

_PART, _UNKNOWN = "conductor", "unknown"


class _Conductor(NamedTuple):
    """What is strung on a span. None is not registered."""

    type: str | None
    # In days since 1970.
    installed_day: int | None

    @classmethod
    def in_place(cls, resets: EvidenceResets) -> "_Conductor":
        installed_s = installation(resets, _PART, ("installed", "tower_installed")).time_s
        installed_day = None if installed_s is None else int(installed_s // DAY_S)
        return cls(resets.history.registration.get("conductor_type"), installed_day)

    def differs_from(self, other: "_Conductor", same_within_years: float) -> str | None:
        if self.type and other.type and self.type != other.type:
            return "of another type"
        if self.installed_day is None or other.installed_day is None:
            return None
        is_same_age = abs(self.installed_day - other.installed_day) <= same_within_years * YEAR_DAYS
        return None if is_same_age else "of another age"


class _Result(NamedTuple):
    test: str
    grade: str
    conductor: _Conductor

    def name(self) -> str:
        """The name of its figure among the span's `for_circuit`. Those are stored, so keep the form."""
        about = (_UNKNOWN if each is None else str(each) for each in self.conductor)
        return " ".join((self.test, self.grade, *about))

    @classmethod
    def named(cls, name: str) -> "_Result":
        test, grade, type, installed_day = name.split()
        conductor = _Conductor(
            None if type == _UNKNOWN else type, None if installed_day == _UNKNOWN else int(installed_day)
        )
        return cls(test, grade, conductor)


def results_for_circuit(history: History, profile: Profile) -> dict[str, float]:
    """The time of each of a span's latest results, by what it found and on what conductor.

    Those of conductor that has been taken down are included: replacing one span mends no other.
    """
    found: dict[str, float] = {}
    while tested := [
        r for r in history.records("inspection") if not r.fields.keys().isdisjoint(SAMPLE_TESTS)
    ]:
        resets = EvidenceResets(history, profile)
        conductor = _Conductor.in_place(resets)
        for (test, component), reading in latest_inspected(history).items():
            if test in SAMPLE_TESTS and reading.time_s >= resets.since_s("metal", component, _PART):
                name = _Result(test, reading.value, conductor).name()
                found[name] = max(reading.time_s, found.get(name, NEVER_S))
        taken_down = [r for r in tested if r.time_s < resets.since_s("metal", r.component, _PART)]
        if not taken_down:
            break
        history = history_as_of(history, taken_down[-1].time_s)
    return dict(sorted(found.items()))


def results_of_other_spans(inputs: NaraInputs, own: Mapping[str, Reading[Any]]) -> dict[str, Reading[str]]:
    """By test, the result that this span takes from its circuit: the worst grade, and of those the newest.

    A span that has been tested takes only a result that is both later and worse than its own.
    """
    if not inputs.context.peers or "circuit" not in inputs.history.registration:
        return {}
    own_results = [own[test] for test in SAMPLE_TESTS if test in own]
    taken: dict[str, Reading[str]] = {}
    for test, found in sorted(_of_like_conductor(inputs), key=lambda each: _order(each[1])):
        if all(_overrides(found, each) for each in own_results):
            taken[test] = found
    for test, found in sorted(taken.items()):
        inputs.notes.append(
            f"{test}: that of {found.asset} on {day(found.time_s)}, which speaks for the whole circuit"
        )
    return taken


def _of_like_conductor(inputs: NaraInputs) -> Iterator[tuple[str, Reading[str]]]:
    here, rule = _Conductor.in_place(inputs.resets), inputs.nara.of(ConductorTables).same_conductor
    strung_s = max(
        inputs.resets.since_s("metal", WHOLE, _PART),
        NEVER_S if here.installed_day is None else here.installed_day * DAY_S,
    )
    unlike: list[tuple[float, str]] = []
    for span, figures in inputs.context.peers.items():
        for name, time_s in figures.items():
            if not (_is_result(name) and strung_s <= time_s and day_start_s(time_s) <= inputs.as_of_s):
                continue
            result = _Result.named(name)
            if how := here.differs_from(result.conductor, rule.installed_within_years):
                unlike.append((time_s, f"{result.test} of {span} is not used, as its conductor is {how}"))
            else:
                yield result.test, Reading(result.grade, time_s, "inspection", asset=span)
    inputs.notes += [max(unlike)[1]] if unlike else []


def _is_result(name: str) -> bool:
    """An asset whose type has just changed may still hold the figures of its site."""
    return name.startswith(SAMPLE_TESTS)


def _order(result: Reading[str]) -> tuple[int, float, str]:
    return SAMPLE_GRADES.index(result.value), result.time_s, result.asset


def _overrides(other: Reading[str], own: Reading[str]) -> bool:
    return day_start_s(other.time_s) > own.time_s and _order(other)[0] > _order(own)[0]
