"""How long the action list of a laboratory's fleet is, and how it compares with the laboratory's own grades.

python -m benchmarks.laboratory FILE_OR_FOLDER... --as-of DATE [--mapping FILE] [--calibration FILE] [--json]

The files are any that `gridvigil assess` reads. The laboratory's grades are optional columns of whole
numbers, where 1 is normal.
"""

import argparse
import json
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path

from benchmarks.labels import cells_under
from gridvigil.calibration.loader import ProfileError, load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.meaning.mapping import load_mapping
from gridvigil.ingest.files.reader import ReadOptions, Unreadable, read_entries
from gridvigil.ingest.files.spool import Spool
from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.streams.alerts.words import day
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.events.event import MAIN_TANK, WHOLE, Event, EventPlace
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.processing.assessment import assessment_of
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet

URGENCIES = ("routine", "watch", "soon", "now")
STEP_TO_PPM = 15
Placed = tuple[Event, EventPlace]
# The laboratory's grade of each row, by its file and line.
Grades = dict[tuple[str | None, int | None], int]


@dataclass
class Unit:
    asset: str
    in_service: bool
    urgency: str
    # The worst of the laboratory's latest gas grades of its compartments.
    lab_grade: int | None
    lab_graded: str | None
    oil_grade: str | None
    lab_flags_oil: bool | None
    actions: list[dict]


@dataclass
class Step:
    asset: str
    date: str
    from_ppm: float
    to_ppm: float
    critical: bool


def lab_grades(files: Sequence[Path], heading: str, options: ReadOptions) -> Grades:
    grades: Grades = {}
    for path in files:
        for place, line, text in cells_under(heading, path, options):
            if not (whole := text.removesuffix(".0")).isdecimal():
                raise Unreadable(f"{heading} {text!r} is not a whole number", place, line)
            grades[place.name, line] = int(whole)
    return grades


def read_units(files: Sequence[Path], options: ReadOptions, as_of_s: float) -> dict[str, list[Placed]]:
    units = defaultdict(list)
    entries = (entry for file in files for entry in read_entries(file, options))
    with Spool(entries, max(time.time(), as_of_s), as_of_s) as spool:
        for rejection in spool.rejected:
            print(f"{rejection.file} line {rejection.line}: {rejection.reason}", file=sys.stderr)
        for event, place in spool.by_asset():
            units[event.asset].append((event, place))
    return units


def loaded(events: Sequence[Placed], as_of_s: float, profile: Profile) -> Asset | None:
    """One unit, as `gridvigil assess --as-of` would have it."""
    fleet = InMemoryFleet(profile, as_of_s)
    fleet.run(each for each in events if each[0].time_s <= as_of_s or each[0].kind == "asset")
    return fleet.asset(events[0][0].asset)


def graded(events: Sequence[Placed], kind: str, grades: Grades) -> dict[tuple[str, float], int]:
    """By compartment and time, oldest first. Of two rows for one sample, the later corrects the earlier."""
    return {
        (event.component, event.time_s): grades[place.file, place.line]
        for event, place in events
        if event.kind == kind and (place.file, place.line) in grades
    }


def worst_latest(by_sample: dict[tuple[str, float], int]) -> tuple[int, str] | tuple[None, None]:
    latest = {part: (grade, time_s) for (part, time_s), grade in by_sample.items()}
    if not latest:
        return None, None
    part = max(latest, key=latest.__getitem__)
    return latest[part][0], f"{part or MAIN_TANK} {day(latest[part][1])}"


def unit_of(asset: Asset, events: Sequence[Placed], gas: Grades, oil: Grades) -> Unit:
    assessment = as_json_values(assessment_of(asset))
    lab_oil, _ = worst_latest(graded(events, "oil", oil))
    return Unit(
        asset.history.asset,
        asset.counted.in_service,
        assessment["urgency"],
        *worst_latest(graded(events, "dga", gas)),
        (assessment.get("oil_quality") or {}).get("grade"),
        None if lab_oil is None else lab_oil > 1,
        assessment["actions"],
    )


def acetylene_steps(events: Sequence[Placed], trace_ppm: float, profile: Profile) -> Iterator[Step]:
    """A step is critical if a gas rule of the main tank is, at the end of the sample's day."""
    name = events[0][0].asset
    ppm = {
        event.time_s: event.fields["c2h2_ppm"]
        for event, _ in events
        if (event.kind, event.component) == ("dga", WHOLE) and "c2h2_ppm" in event.fields
    }
    for (_, before), (time_s, after) in pairwise(ppm.items()):
        if before <= trace_ppm and after > STEP_TO_PPM:
            asset = loaded(events, day_start_s(time_s) + DAY_S - 1, profile)
            alerts = asset.state.alerts.active.values() if asset else ()
            critical = any(
                each.level == "critical"
                and each.alert.rule.startswith("gas_")
                and each.alert.subject == MAIN_TANK
                for each in alerts
            )
            yield Step(name, day(time_s), before, after, critical)


def measure(
    units: dict[str, list[Placed]],
    gas: Grades,
    oil: Grades,
    as_of_s: float,
    trace_ppm: float,
    profile: Profile,
) -> tuple[list[Unit], list[Step]]:
    found, steps = [], []
    for events in units.values():
        # A unit that was never sampled would only make the shares look smaller.
        if not any(event.kind in ("dga", "oil") for event, _ in events):
            continue
        if (asset := loaded(events, as_of_s, profile)) and not asset.history.registration.get("retired"):
            found.append(unit_of(asset, events, gas, oil))
        steps += acetylene_steps(events, trace_ppm, profile)
    return found, steps


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / total:.1%})" if total else "none to count"


def table(
    title: str, pairs: Sequence[tuple[object, str | None]], columns: Sequence[str | None]
) -> Iterator[str]:
    counts = Counter(pairs)
    yield f"\n| {title} | {' | '.join(each or 'none' for each in columns)} |"
    yield "|---" * (len(columns) + 1) + "|"
    for row in sorted({row for row, _ in pairs}, key=str):
        yield f"| {'none' if row is None else row} | {' | '.join(str(counts[row, c]) for c in columns)} |"


def described(unit: Unit, least: str) -> Iterator[str]:
    lab = "no lab grade" if unit.lab_grade is None else f"lab {unit.lab_grade} on {unit.lab_graded}"
    yield f"  {unit.asset}: {unit.urgency}, {lab}{'' if unit.in_service else ', out of service'}"
    for action in unit.actions:
        if URGENCIES.index(action["urgency"]) >= URGENCIES.index(least):
            yield f"    {action['urgency']} {'+'.join(action['rules'])} {action['subject']}: {action['why']}"


def report(units: Sequence[Unit], steps: Sequence[Step]) -> Iterator[str]:
    serving = [unit for unit in units if unit.in_service]
    urgent = {name: [unit for unit in serving if unit.urgency == name] for name in ("now", "soon")}
    flagged = [unit for unit in units if unit.lab_flags_oil]
    yield f"Sampled units: {len(units)}, of which {len(serving)} are in service"
    yield f"In service and now: {share(len(urgent['now']), len(serving))}"
    yield f"In service and now or soon: {share(len(urgent['now']) + len(urgent['soon']), len(serving))}"
    critical = sum(step.critical for step in steps)
    yield f"Acetylene steps that are critical on their day: {share(critical, len(steps))}"
    agreed = sum(unit.oil_grade in ("fair", "poor") for unit in flagged)
    yield f"Units whose oil the lab flags that are fair or poor: {share(agreed, len(flagged))}"
    yield from table("Lab's gas grade, in service", [(u.lab_grade, u.urgency) for u in serving], URGENCIES)
    verdicts = {True: "flagged", False: "passed", None: None}
    oil = [(verdicts[unit.lab_flags_oil], unit.oil_grade) for unit in units]
    yield from table("Lab's oil grade", oil, ("good", "fair", "poor", None))
    yield "\nAcetylene steps:"
    for step in steps:
        verdict = "critical" if step.critical else "NOT critical"
        yield f"  {step.asset} {step.date}: {step.from_ppm:g} to {step.to_ppm:g} ppm, {verdict}"
    yield "\nRanked higher by the lab, taking its grades 1 to 4 as routine, watch, soon and now:"
    for unit in units:
        if unit.lab_grade and unit.lab_grade > URGENCIES.index(unit.urgency) + 1:
            yield from described(unit, "watch")
    for name, group in urgent.items():
        yield f"\nIn service and {name}:"
        for unit in group:
            yield from described(unit, "soon")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, help="registers and results, or folders of them")
    parser.add_argument("--as-of", required=True, type=seconds, metavar="DATE")
    parser.add_argument("--gas-grade", default="dga_result", help="the heading of the lab's gas grade")
    parser.add_argument("--oil-grade", default="fq_result", help="the heading of the lab's oil grade")
    parser.add_argument("--trace-ppm", type=float, default=5, help="the most acetylene that is a trace")
    parser.add_argument("--mapping", type=Path, help="as for gridvigil assess")
    parser.add_argument("--calibration", type=Path)
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    files = [f for path in given.paths for f in (sorted(path.iterdir()) if path.is_dir() else [path])]
    try:
        profile = load_profile(given.calibration)
        options = ReadOptions(mapping=load_mapping(given.mapping, (), ()))
        events = read_units(files, options, given.as_of)
        gas, oil = (lab_grades(files, heading, options) for heading in (given.gas_grade, given.oil_grade))
    except (ProfileError, Unreadable, OSError) as error:
        parser.error(str(error))
    units, steps = measure(events, gas, oil, given.as_of, given.trace_ppm, profile)
    if not units:
        parser.error("found no unit with a gas or oil sample by that date")
    if given.json:
        print(json.dumps({"units": list(map(asdict, units)), "steps": list(map(asdict, steps))}))
    else:
        print(*report(units, steps), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
