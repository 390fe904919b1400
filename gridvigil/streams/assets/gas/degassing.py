"""Degassing takes the gas out and leaves the fault in. This finds what a treatment took out."""

from dataclasses import dataclass

from gridvigil.calibration.profile import Profile
from gridvigil.models.ages import DAY_S
from gridvigil.models.dga.gases import FAULT_GASES
from gridvigil.streams.assets.interventions import EvidenceResets
from gridvigil.streams.history.history import History
from gridvigil.streams.history.trusted_readings import trusted_readings


@dataclass(frozen=True, slots=True)
class Degassing:
    time_s: float
    # The most of each gas that this treatment, or one shortly before it, took out.
    before_ppm: dict[str, float]


def last_degassing(
    history: History, component: str, resets: EvidenceResets, profile: Profile
) -> Degassing | None:
    """None if no work has reset the gas since the unit was last overhauled."""
    overhauled_s = resets.since_s("faults", component)
    times_s = [each for each in resets.times_s("gas", component) if each > overhauled_s]
    if not times_s:
        return None
    monitor = trusted_readings(history.online("dga", component), profile)
    samples = monitor.merged(history.manual("dga", component)).since(overhauled_s)
    earliest_s = times_s[0] - profile.dga.activity.degassing.regassing_days * DAY_S
    before_ppm: dict[str, float] = {}
    for time_s in (each for each in times_s if each >= earliest_s):
        earlier = samples.rows(slice(int(samples.times_s.searchsorted(time_s))))
        for gas in FAULT_GASES:
            if reading := earlier.latest(gas):
                before_ppm[gas] = max(reading.value, before_ppm.get(gas, 0.0))
    return Degassing(times_s[0], before_ppm) if before_ppm else None
