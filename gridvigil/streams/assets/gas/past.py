"""What a tank's earlier samples say of its present gas. It changes at most once a day."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from gridvigil.models.ages import DAY_S
from gridvigil.models.dga import activity
from gridvigil.models.dga.activity import LabGain, RecentTrend
from gridvigil.models.dga.gases import FAULT_GASES, PpmByGas
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.dga.parameters import DgaTables
from gridvigil.models.samples import Samples
from gridvigil.streams.assets.gas.degassing import Degassing


class SlowLimit(NamedTuple):
    """A monitor's gas is rising slowly above `rise_ppm`, and still so above `holds_ppm`."""

    from_ppm: float
    holds_ppm: float
    rise_ppm: float

    @classmethod
    def over(cls, from_ppm: float, floor_ppm: float, dga: DgaTables) -> "SlowLimit":
        margin_ppm = max(floor_ppm, dga.activity.periods.slow_share * from_ppm)
        return cls(from_ppm, from_ppm + margin_ppm / 2, from_ppm + margin_ppm)


class TankPast(NamedTuple):
    lab_gains: dict[str, list[LabGain]]
    slow_limits: dict[str, SlowLimit]
    # Only a rise or a warning asks for it.
    recent: Callable[[], dict[str, RecentTrend]]
    # Up to this level a gas has a history, so that only a rise makes it a warning.
    known_to_ppm: dict[str, float]
    # The gases that the monitor has followed for long enough to judge any level of its own by their rise.
    followed: frozenset[str]
    # A treatment that took out high gas, while the gas is still judged from it.
    degassing: Degassing | None


NO_PAST = TankPast({}, {}, dict, {}, frozenset(), None)


def tank_past(
    lab: Samples,
    monitor: Samples,
    all_monitors: Samples,
    guide_rises: Sequence[LabRise],
    change_ppm: PpmByGas,
    degassing: Degassing | None,
    dga: DgaTables,
) -> TankPast:
    """`monitor` has the readings since it was last replaced or calibrated, and `all_monitors` all."""
    periods, rules = dga.activity.periods, dga.activity.degassing
    gains, known = {}, {}
    usual = activity.usual_past_ppm(monitor, periods)
    slow = {gas: _slow_limit(gas, ppm, dga) for gas, ppm in usual.items()}
    if len(all_monitors) > len(monitor):
        # Two monitors differ, so the old one's readings can excuse a level but cannot show a rise.
        for gas, ppm in activity.usual_past_ppm(all_monitors, periods).items():
            known[gas] = _slow_limit(gas, ppm, dga).rise_ppm
    known |= {gas: limit.rise_ppm for gas, limit in slow.items()}
    first_ppm = activity.medians_ppm(monitor, slice(dga.baseline.fewest_readings)) if degassing else {}
    for gas in FAULT_GASES if len(lab) or degassing else ():
        results, since_s = activity.results_of(lab, gas), activity.slope_starts_s(gas, guide_rises)
        if results and results[0][0] <= results[-1][0] - periods.steady_days * DAY_S:
            # The lab's history also vouches for a new monitor that agrees with it.
            known[gas] = max(known.get(gas, 0.0), _slow_limit(gas, results[-1][1], dga).rise_ppm)
        if degassing:
            residue_ppm = rules.residue_share * degassing.before_ppm.get(gas, 0.0)
            known[gas] = max(known.get(gas, 0.0), residue_ppm)
            if results and results[0][0] > degassing.time_s + rules.residue_days * DAY_S:
                results = [(degassing.time_s, 0.0), *results]
            since_s += [time_s for time_s, _ in results[:1]]
            if gas not in slow and gas in first_ppm:
                slow[gas] = _slow_limit(gas, first_ppm[gas], dga)
        if found := list(activity.lab_gains(gas, results, since_s, change_ppm[gas], dga.margins, periods)):
            gains[gas] = found
    recent = partial(activity.recent_trends, monitor, periods)
    return TankPast(gains, slow, recent, known, frozenset(usual), degassing)


def _slow_limit(gas: str, from_ppm: float, dga: DgaTables) -> SlowLimit:
    return SlowLimit.over(from_ppm, dga.margins.floor_ppm[gas], dga)
