"""How often the diagnosis names the fault that was found, and how urgent a first sample of it is.

python -m benchmarks.diagnosis FILE... [--label HEADING] [--fluid FLUID] [--mapping FILE] [--calibration FILE]

A file is any table of gas samples that `gridvigil assess` reads, with a column of labels. It needs no dates
or ids. A label is a class (PD, D1, D2, T1, T2, T3, DT), a family (discharge, partial discharge, thermal),
electrical, or normal. T1/T2 accepts either. Rows with an empty label or NA are left out.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import gridvigil
from benchmarks.labels import cells_under
from benchmarks.laboratory import share
from gridvigil.calibration.loader import ProfileError, load_profile
from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.meaning.mapping import load_mapping
from gridvigil.ingest.files.reader import ReadOptions, Unreadable, read_entries
from gridvigil.models.dga.diagnosis import FAMILIES
from gridvigil.models.dga.fluids import OTHER_FLUIDS
from gridvigil.models.dga.gases import GASES, NITROGEN, OXYGEN
from gridvigil.streams.events.event import Rejection

_DAY = "2020-01-01"
_UNLABELLED = ("na", "n/a", "unknown")
_NORMAL = ("normal", "no fault", "n")
_WIDE_LABELS = {
    "discharge": {"discharge"},
    "partial discharge": {"partial_discharge"},
    "thermal": {"thermal"},
    "electrical": {"discharge", "partial_discharge"},
}


@dataclass(frozen=True)
class Case:
    ppm: dict[str, float]
    # What the label accepts. A normal sample has neither, and a family's label has no classes.
    classes: frozenset[str]
    families: frozenset[str]


@dataclass(frozen=True)
class Outcome:
    case: Case
    diagnosis: dict
    urgency: str
    # By gridvigil, and by each method alone.
    faults: dict[str, str | None]

    def has_class(self, method: str = "gridvigil") -> bool:
        return self.faults[method] in self.case.classes

    def has_family(self, method: str = "gridvigil") -> bool:
        return FAMILIES.get(self.faults[method]) in self.case.families


def accepted(label: str) -> tuple[frozenset[str], frozenset[str]]:
    """The classes and the families. Raises `KeyError` for an unknown label."""
    plain = label.casefold().replace("_", " ")
    if plain in _NORMAL:
        return frozenset(), frozenset()
    if families := _WIDE_LABELS.get(plain.removesuffix(" fault")):
        return frozenset(), frozenset(families)
    classes = frozenset(each.strip() for each in label.upper().split("/"))
    return classes, frozenset(FAMILIES[each] for each in classes)


def labelled(path: Path, heading: str, options: ReadOptions) -> Iterator[Case]:
    labels = {}
    for place, line, text in cells_under(heading, path, options):
        try:
            if text.casefold() not in _UNLABELLED:
                labels[place.name, line] = accepted(text)
        except KeyError:
            raise Unreadable(f"{text!r} is not a label that --help lists", place, line) from None
    for entry in read_entries(path, options):
        if isinstance(entry, Rejection):
            print(f"{entry.file} line {entry.line}: {entry.reason}", file=sys.stderr)
            continue
        event, row = json.loads(entry[0]), entry[1]
        if event["kind"] == "dga" and (label := labels.get((row.file, row.line))):
            yield Case({gas: event[gas] for gas in (*GASES, OXYGEN, NITROGEN) if gas in event}, *label)


def outcomes(cases: Sequence[Case], fluid: str, profile: Profile) -> Iterator[Outcome]:
    """Each sample is the only one of a transformer of unknown age. A method alone judges traces too."""
    events = [
        {"asset": str(n), "time": _DAY, **fields}
        for n, case in enumerate(cases)
        for fields in ({"kind": "asset", "type": "transformer", "fluid": fluid}, {"kind": "dga", **case.ppm})
    ]
    result, methods = gridvigil.assess(events, _DAY, profile), profile.dga.for_fluid(fluid).methods
    if result["rejected"]:
        raise Unreadable(result["rejected"][0]["reason"])
    for n, case in enumerate(cases):
        asset = result["assets"][str(n)]
        faults = {"gridvigil": asset["diagnosis"]["fault"], **methods.zones(case.ppm)}
        yield Outcome(case, asset["diagnosis"], asset["urgency"], faults)


def report(found: Sequence[Outcome]) -> Iterator[str]:
    def rate(group: Sequence[Outcome], holds: Callable[..., bool], *arguments: str) -> str:
        return share(sum(holds(each, *arguments) for each in group), len(group))

    def warns(each: Outcome) -> bool:
        return each.urgency in ("soon", "now")

    faults = [each for each in found if each.case.families]
    classed = [each for each in faults if each.case.classes]
    arcing = [each for each in faults if each.case.classes == {"D2"}]
    normal = [each for each in found if not each.case.families]
    yield f"Faults with no diagnosis: {rate(faults, lambda each: not each.diagnosis['fault'])}"
    yield f"Faults that are soon or now: {rate(faults, warns)}"
    yield f"High-energy discharges that are now: {rate(arcing, lambda each: each.urgency == 'now')}"
    yield f"Normal samples with a diagnosis: {rate(normal, lambda each: bool(each.diagnosis['fault']))}"
    yield f"Normal samples that are soon or now: {rate(normal, warns)}"
    yield "\n| Method | Family right | Class right |\n|---|---|---|"
    for name in found[0].faults:
        families, classes = rate(faults, Outcome.has_family, name), rate(classed, Outcome.has_class, name)
        yield f"| {name} | {families} | {classes} |"
    yield "\n| Confidence | Family right | Class right |\n|---|---|---|"
    for sure in ("high", "medium", "low"):
        by_family = [each for each in faults if each.diagnosis["family_confidence"] == sure]
        by_class = [each for each in classed if each.diagnosis["confidence"] == sure]
        yield f"| {sure} | {rate(by_family, Outcome.has_family)} | {rate(by_class, Outcome.has_class)} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--label", default="fault", metavar="HEADING", help="the heading of the labels")
    parser.add_argument("--fluid", default="mineral", choices=("mineral", *OTHER_FLUIDS))
    parser.add_argument("--mapping", type=Path, help="as for gridvigil assess")
    parser.add_argument("--calibration", type=Path)
    given = parser.parse_args()
    try:
        profile = load_profile(given.calibration)
        options = ReadOptions(asset="case", date=_DAY, mapping=load_mapping(given.mapping, (), ()))
        for path in given.files:
            if not (cases := list(labelled(path, given.label, options))):
                parser.error(f"{path} has no gas sample with a label under {given.label!r}. Pass --label")
            print(f"{path.name}: {len(cases)} labelled samples")
            print(*report(list(outcomes(cases, given.fluid, profile))), "", sep="\n")
    except (ProfileError, Unreadable, OSError) as error:
        parser.error(str(error))
    return 0


if __name__ == "__main__":
    sys.exit(main())
