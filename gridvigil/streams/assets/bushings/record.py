"""What an asset's history holds of each bushing that is now in place."""

import math
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.bushings.parameters import BushingType
from gridvigil.models.samples import Samples
from gridvigil.streams.assets.interventions import NEVER_S, reset_by
from gridvigil.streams.events.components import BUSHING, bushing_key, bushing_name
from gridvigil.streams.events.event import WHOLE, FieldValues
from gridvigil.streams.history.history import History
from gridvigil.streams.history.series import Series
from gridvigil.streams.history.trusted_readings import trusted_readings


@dataclass(slots=True)
class BushingRecord:
    name: str
    # Each statement of its nameplate with its time, oldest first.
    nameplates: list[tuple[float, FieldValues]] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    replaced_s: float = NEVER_S
    # When its tests, its monitor's readings and its gas start to count.
    tests_from_s: float = NEVER_S
    monitor_from_s: float = NEVER_S
    gas_from_s: float = NEVER_S

    def stated(self, name: str) -> Any:
        return next((plate[name] for _, plate in reversed(self.nameplates) if name in plate), None)

    def nameplate(self, name: str, time_s: float, measured: float) -> float | None:
        """For a result of this time. A later statement counts only if it fits the result better.

        It may be a correction, or the nameplate of a new bushing whose fitting is yet to be reported.
        """
        stated = [(at_s, plate[name]) for at_s, plate in self.nameplates if name in plate]
        then = [value for at_s, value in stated if at_s < time_s][-1:]
        values: list[float] = then + [value for at_s, value in stated if at_s >= time_s][-1:]
        return min(values, key=lambda value: abs(value - measured), default=None)

    def judged_type(self, profile: Profile) -> BushingType:
        """If none is registered, the strictest that its nameplate's tan δ allows."""
        is_lossy = (self.stated("tan_delta") or 0.0) > profile.bushings.tan_delta.warning["OIP"]
        bushing_type: BushingType = self.stated("type") or ("RBP" if is_lossy else "OIP")
        return bushing_type

    def tests(self) -> Samples | None:
        return _merged([each.samples().since(self.tests_from_s) for each in self._of(BUSHING, "manual")])

    def monitor(self) -> Series | None:
        """If it has had feeds under several names, the one that began last."""
        return max(self._of(BUSHING, "online"), key=lambda each: each.times_s[0], default=None)

    def gas(self, profile: Profile) -> Samples | None:
        online, lab = (
            [each.samples().since(self.gas_from_s) for each in self._of("dga", source)]
            for source in ("online", "manual")
        )
        return _merged([*(trusted_readings(each, profile) for each in online), *lab])

    def _of(self, kind: str, source: str) -> list[Series]:
        return [each for each in self.series if (each.kind, each.source) == (kind, source)]


def bushing_records(history: History, profile: Profile) -> dict[str, BushingRecord]:
    """By `bushing_key`. Each has the name that it was registered by, or else measured by."""
    records: dict[str, BushingRecord] = {}

    def record_of(component: str) -> BushingRecord:
        return records.setdefault(bushing_key(component), BushingRecord(bushing_name(component) or BUSHING))

    for registration in history.records("asset") if "bushings" in history.registration else ():
        for name, plate in sorted(registration.fields.get("bushings", {}).items()):
            stated = {name: value for name, value in plate.items() if value is not None}
            record_of(name).nameplates.append((registration.time_s, stated))
    for (kind, component, _), series in sorted(history.series.items()):
        if series.times_s and (kind == BUSHING or (kind == "dga" and history.is_bushing(component))):
            record_of(component).series.append(series)
    if records and history.records("intervention"):
        _apply_work(records, history, profile)
    return dict(sorted(records.items()))


def _apply_work(records: dict[str, BushingRecord], history: History, profile: Profile) -> None:
    """Work on the tank is none on a bushing. Only a new transformer brings new ones."""
    has_gas_monitor = any(each.kind == "dga" for each in history.feeds())
    for work in history.records("intervention"):
        resets = reset_by(work.fields, profile)
        is_whole = work.component in (WHOLE, history.type)
        # One monitor serves them all. Work that names no component is on the gas monitor, if there is one.
        of_all = not has_gas_monitor if is_whole else not bushing_key(work.component)
        for key, record in records.items():
            is_own = not is_whole and bushing_key(work.component) == key
            is_new = "age" in resets and (is_own or is_whole)
            if is_new:
                record.replaced_s = work.time_s
            if is_new or (is_own and "tests" in resets):
                record.tests_from_s = record.monitor_from_s = work.time_s
            if is_new or (is_own and "gas" in resets):
                record.gas_from_s = work.time_s
            if "monitor" in resets and (is_own or of_all):
                record.monitor_from_s = work.time_s
    margin_s = profile.nara.interventions.spare_registered_days * DAY_S
    for record in records.values():
        record.nameplates = _of_new_unit(record.nameplates, record.replaced_s, margin_s)


def _of_new_unit(
    nameplates: list[tuple[float, FieldValues]], replaced_s: float, margin_s: float
) -> list[tuple[float, FieldValues]]:
    """A register that is loaded again may still have the old bushing's nameplate."""
    old = [plate for time_s, plate in nameplates if time_s < replaced_s - margin_s]
    return [
        (-math.inf if old and time_s <= replaced_s else time_s, plate)
        for time_s, plate in nameplates[len(old) :]
        if time_s <= replaced_s + margin_s or plate not in old
    ]


def _merged(runs: list[Samples]) -> Samples | None:
    runs = [each for each in runs if len(each)]
    return reduce(Samples.merged, runs) if runs else None
