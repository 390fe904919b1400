"""How often a unit's EoL lies in the range that it had before a test, and what ranges cost.

python -m benchmarks.ranges coverage FILE_OR_FOLDER... --as-of DATE
python -m benchmarks.ranges speed [--assets N]

`coverage` hides results from each unit of a laboratory's fleet, and assesses it on the day of the last one.
The truth is its EoL on that day with nothing hidden. `speed` times a seeded fleet in this process.
"""

import argparse
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from benchmarks.forecast import fleet
from benchmarks.laboratory import Placed, loaded, read_units, share
from gridvigil.calibration.loader import load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.reader import ReadOptions
from gridvigil.models.ages import DAY_S, day_start_s
from gridvigil.models.nara.condition.gas import SCORED_GASES
from gridvigil.models.nara.condition.oil import OIL_TESTS
from gridvigil.streams.codec import as_json_values, to_json
from gridvigil.streams.events.event import WHOLE
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.processing.assessment import assessment_of
from tests.support.assessing import fleet_from

TESTS = {"gas": SCORED_GASES, "oil": OIL_TESTS, "furan": ("furan_ppb",)}


@dataclass
class Trial:
    truth: float
    # With the results hidden.
    eol: float
    low: float
    high: float


def scored(events: Sequence[Placed], as_of_s: float, profile: Profile) -> dict:
    asset = loaded(events, as_of_s, profile) if events else None
    return as_json_values(assessment_of(asset)) if asset else {}


def hiding(events: Sequence[Placed], fields: Sequence[str], from_s: float) -> Iterator[Placed]:
    for event, place in events:
        if event.kind in ("dga", "oil") and event.component == WHOLE and event.time_s >= from_s:
            event = replace(event, fields={k: v for k, v in event.fields.items() if k not in fields})
        if event.fields:
            yield event, place


def trials(events: Sequence[Placed], fields: Sequence[str], profile: Profile) -> Iterator[tuple[str, Trial]]:
    times_s = [e.time_s for e, _ in events if e.component == WHOLE and e.fields.keys() & set(fields)]
    if not times_s:
        return
    as_of_s = day_start_s(max(times_s)) + DAY_S - 1
    if (truth := scored(events, as_of_s, profile).get("eol")) is None:
        return
    for hidden, from_s in (("the latest", day_start_s(max(times_s))), ("every", min(times_s))):
        without = scored(list(hiding(events, fields, from_s)), as_of_s, profile)
        if without.get("eol_range"):
            yield hidden, Trial(truth, without["eol"], *without["eol_range"])


def row(name: str, found: Sequence[Trial]) -> str:
    def held(some: Sequence[Trial]) -> str:
        return share(sum(each.low - 1e-9 <= each.truth <= each.high + 1e-9 for each in some), len(some))

    moved = [each for each in found if abs(each.truth - each.eol) > 0.1]
    width = statistics.median(each.high - each.low for each in found)
    return f"| {name} | {held(found)} | {held(moved)} | {width:.1f} |"


def coverage(paths: Sequence[Path], as_of_s: float) -> None:
    files = [f for path in paths for f in (sorted(path.iterdir()) if path.is_dir() else [path])]
    profile, units = load_profile(), read_units(files, ReadOptions(), as_of_s).values()
    today = [each for events in units if (each := scored(events, as_of_s, profile)).get("eol_range")]
    quartiles = statistics.quantiles((each["eol_range"][1] - each["eol_range"][0] for each in today), n=4)
    print(f"{len(today)} units have an EoL. Quartiles of width: {', '.join(f'{q:.1f}' for q in quartiles)}")
    named = [each["narrowed_by"]["what"] for each in today if each["narrowed_by"]]
    for what in sorted(set(named), key=named.count, reverse=True):
        print(f"  {named.count(what):>4}  {what}")
    print("\n| Hidden | True EoL in the range | Where the test moved it by over 0.1 | Median width |")
    print("|---|---|---|---|")
    for test, fields in TESTS.items():
        found = [each for events in units for each in trials(events, fields, profile)]
        for hidden in ("the latest", "every"):
            if some := [trial for which, trial in found if which == hidden]:
                print(row(f"{hidden.capitalize()} {test} test", some), flush=True)


def cpu_s(work: Callable[[], object]) -> float:
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def speed(assets: int) -> None:
    fleets = []
    load_s = cpu_s(lambda: fleets.append(fleet_from(fleet(assets), "2025-01-01")))
    print(f"Loading {assets:,} assets: {load_s:.1f} s of CPU")
    for words, certainty in (("without", False), ("with", True)):
        assessing_s = cpu_s(
            lambda on=certainty: sum(len(to_json(assessment_of(a, certainty=on))) for a in fleets[0].assets())
        )
        print(f"Assessing them in full, {words} ranges and risk_basis: {assessing_s:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parts = parser.add_subparsers(dest="part", required=True)
    of_coverage = parts.add_parser("coverage")
    of_coverage.add_argument("paths", nargs="+", type=Path, help="registers and results, or folders of them")
    of_coverage.add_argument("--as-of", required=True, type=seconds, metavar="DATE")
    parts.add_parser("speed").add_argument("--assets", type=int, default=5000)
    given = parser.parse_args()
    if given.part == "coverage":
        coverage(given.paths, given.as_of)
    else:
        speed(given.assets)


if __name__ == "__main__":
    main()
