"""Each bushing's site tests and its monitor's past days, beside those of its sisters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.bushings.capacitance import own_change_pct
from gridvigil.models.bushings.comparison import Comparison, Run
from gridvigil.models.bushings.parameters import BushingTables
from gridvigil.models.bushings.phases import sister_groups
from gridvigil.models.bushings.tan_delta import TanDeltaLimit, limits_of, own_values
from gridvigil.models.samples import Floats
from gridvigil.streams.assets.bushings.past_days import PastDays, measured, past_days, without_zeros
from gridvigil.streams.assets.bushings.record import BushingRecord

CAPACITANCE, TAN_DELTA = "capacitance_pf", "tan_delta"
C2_CAPACITANCE, C2_TAN_DELTA = "c2_capacitance_pf", "c2_tan_delta"
ReferenceSource = Literal["nameplate", "first_test", "first_readings"]


@dataclass(frozen=True, slots=True)
class Track:
    """One quantity of one bushing, from one source. A monitor is compared with its own first readings."""

    compared: Comparison
    # The sisters' names, in the order of their columns.
    sisters: list[str]
    online: bool
    reference: float
    reference_from: ReferenceSource
    # What the first column's reference stands for. For a monitor, the bushing's value when it was fitted.
    start: float
    # For a monitor that no site test vouches for: what each column should have read at first.
    expected: Floats | None = None

    @property
    def time_s(self) -> float:
        return self.compared.times_s.item(-1)

    @property
    def latest(self) -> float:
        return self.compared.values.item(-1, 0)

    @property
    def start_pct(self) -> float:
        return 100 * (self.start / self.reference - 1)

    @property
    def change_pct(self) -> float:
        """Of a capacitance, as measured but for a monitor's offset."""
        return self.start_pct + self.compared.rows(slice(-1, None)).changes_pct.item(0, 0)

    def own_change_pct(self, tables: BushingTables, row: int = -1) -> float:
        least_pct = 0.0 if self.online else tables.sisters.least_shared_pct
        return self.start_pct + own_change_pct(self.compared.changes_pct[row].tolist(), least_pct)

    def own_tan_delta(self, tables: BushingTables, values: Floats | None = None) -> tuple[Floats, Floats]:
        """The least and the most that is its own, in each row. Sisters never make it more than was read."""
        values, references = self.compared.values if values is None else values, self.compared.references
        least_times = 1.0 if self.online else tables.sisters.least_shared_times
        least, most = own_values(values, references, tables, least_times)
        offset = references[0] - self.start
        highest = values[:, 0] - min(offset, 0.0)
        return np.minimum(least - offset, highest).round(9), np.minimum(most - offset, highest).round(9)


@dataclass(slots=True)
class BushingEvidence:
    record: BushingRecord
    sisters: list[str]
    past: PastDays | None
    # By field.
    tests: dict[str, Track] = field(default_factory=dict)
    monitor: dict[str, Track] = field(default_factory=dict)

    def tracks(self, name: str) -> list[Track]:
        return [each[name] for each in (self.tests, self.monitor) if name in each]

    def tan_delta_limits(self, track: Track, profile: Profile) -> tuple[TanDeltaLimit, TanDeltaLimit]:
        nameplate = track.reference if track.reference_from == "nameplate" else None
        return limits_of(track.reference, nameplate, self.record.judged_type(profile), profile.bushings)


def groups_of(records: Mapping[str, BushingRecord]) -> list[list[BushingRecord]]:
    by_name = {record.name: record for record in records.values()}
    return [[by_name[name] for name in names] for names in sister_groups(by_name)]


def gather_evidence(
    group: Sequence[BushingRecord], today_s: float, profile: Profile
) -> dict[str, BushingEvidence]:
    """By name, for the phases of one winding."""
    found = {}
    for record in group:
        monitor = record.monitor()
        past = past_days(monitor, record.monitor_from_s, today_s, profile.feeds) if monitor else None
        found[record.name] = BushingEvidence(
            record, [each.name for each in group if each is not record], past
        )
    tests = {each.name: without_zeros(samples) for each in group if (samples := each.tests())}
    for quantity in (CAPACITANCE, TAN_DELTA, C2_CAPACITANCE, C2_TAN_DELTA):
        columns = {name: measured(each, quantity) for name, each in tests.items() if quantity in each.fields}
        _add_tests(found, quantity, columns, profile.bushings)
        _add_monitors(found, quantity, today_s, profile.bushings)
    return found


def _add_tests(
    found: Mapping[str, BushingEvidence],
    quantity: str,
    columns: Mapping[str, tuple[Floats, Floats]],
    tables: BushingTables,
) -> None:
    runs, sources = {}, dict[str, ReferenceSource]()
    for name, (times_s, values) in columns.items():
        if len(values):
            nameplate = found[name].record.nameplate(quantity, times_s.item(-1), values.item(-1))
            runs[name] = Run(times_s, values, nameplate or values.item(0))
            sources[name] = "nameplate" if nameplate else "first_test"
    for name, run in runs.items():
        sisters = [each for each in runs if each != name]
        compared = Comparison.of(
            run, [runs[each] for each in sisters], tables.sisters.same_outage_days * DAY_S
        )
        found[name].tests[quantity] = Track(
            compared, sisters, False, run.reference, sources[name], run.reference
        )


def _add_monitors(
    found: Mapping[str, BushingEvidence], quantity: str, today_s: float, tables: BushingTables
) -> None:
    pasts = {name: each.past for name, each in found.items() if each.past and quantity in each.past.runs}
    runs = {name: past.runs[quantity] for name, past in pasts.items()}
    references = {name: _reference(found[name], quantity, run) for name, run in runs.items()}
    for name, run in runs.items():
        sisters = [each for each in runs if each != name]
        others = [runs[each] for each in sisters]
        compared = Comparison.of(run, others, 0.75 * pasts[name].cadence_s)
        compared = compared.without_waiting(others, tables.sisters.wait_days * DAY_S).confirmed()
        if not len(compared.times_s):
            continue
        is_loss = quantity in (TAN_DELTA, C2_TAN_DELTA)
        compared = compared.median_of_each_day() if is_loss else compared.last_of_each_day()
        reference, source = references[name]
        expected = np.array([references[each][0] for each in (name, *sisters)])
        # On its first day, its sisters' first readings may be yet to come.
        is_early = run.times_s[0] >= today_s and len(runs) < len(found)
        track = Track(compared, sisters, True, reference, source, reference, None if is_early else expected)
        if tests := found[name].tests.get(quantity):
            track = _tied_to(tests, track, run.times_s.item(0), is_loss, tables)
        found[name].monitor[quantity] = track


def _reference(evidence: BushingEvidence, quantity: str, run: Run) -> tuple[float, ReferenceSource]:
    if tests := evidence.tests.get(quantity):
        return tests.reference, tests.reference_from
    nameplate = evidence.record.nameplate(quantity, run.times_s.item(0), run.reference)
    return (nameplate, "nameplate") if nameplate else (run.reference, "first_readings")


def _tied_to(tests: Track, monitor: Track, first_s: float, is_loss: bool, tables: BushingTables) -> Track:
    """The monitor starts from what the last site test before it found."""
    times_s = tests.compared.times_s
    if times_s[-1] >= first_s - tables.monitor.tested_within_days * DAY_S:
        monitor = replace(monitor, expected=None)
    if (row := int(times_s.searchsorted(first_s + DAY_S)) - 1) < 0:
        return monitor
    if is_loss:
        return replace(monitor, start=tests.own_tan_delta(tables)[0].item(row))
    return replace(monitor, start=tests.reference * (1 + tests.own_change_pct(tables, row) / 100))
