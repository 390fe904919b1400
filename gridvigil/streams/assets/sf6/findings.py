"""The `sf6_leak` rule, and the notices about unconfirmed or contradicted readings."""

from collections.abc import Sequence
from functools import partial

from gridvigil.calibration.profile import Profile
from gridvigil.models.signals.monitored import Discrepancy
from gridvigil.models.signals.sf6 import Tightness
from gridvigil.models.signals.sf6_leak import Leak
from gridvigil.models.signals.sf6_parameters import Sf6Signals
from gridvigil.models.thresholds import Thresholds
from gridvigil.models.wording import as_given, number
from gridvigil.streams.alerts.causes import CauseList
from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, Severity
from gridvigil.streams.assets.own_limits import OwnLimit, own_limits, with_own_limit
from gridvigil.streams.assets.sf6.signals import PdEvidence, Sf6Evidence, moisture_disagreement
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.history import History

NAMES_AND_UNITS = {
    "humidity_ppmv": ("humidity", "ppmV"),
    "dew_point_c": ("dew point", "°C"),
    "purity_pct": ("SF6 purity", "%"),
    "so2_ppmv": ("SO2", "ppmV"),
    "air_pct": ("air", "%"),
    "cf4_pct": ("CF4", "%"),
    "by_products_ppmv": ("by-products", "ppmV"),
    "magnitude_pc": ("partial discharge", "pC"),
    "pressure_bar": ("SF6 pressure", "bar"),
    "pressure_20c_bar": ("SF6 pressure", "bar"),
    "density_kg_m3": ("SF6 density", "kg/m³"),
}
LEAK_ADVICE = "Find the leak with a detector, and plan its repair."
_RETEST = "Read the local gauge, and check whether it still leaks."
_SEAL = NextStep(LEAK_ADVICE, when_stale=_RETEST)
_SUDDEN_LOSS = NextStep(
    "Read the local gauge now, and do not switch below the lock-out pressure.",
    "Before it is energised, repair the leak and refill it to its rated pressure.",
    _RETEST,
)
_FAST_LEAK = NextStep(
    "Read the local gauge today, top it up before it reaches the lock-out pressure, and find the leak.",
    _SUDDEN_LOSS.before_return,
    _RETEST,
)
_READ_GAUGE = NextStep("Read the local gauge.", when_stale=_RETEST)
_NOTICE_STEPS = {
    "jump": NextStep("Check the next reading, and test on site if it confirms this one."),
    "contradiction": NextStep("Repeat the test and check the monitor."),
}


def leak_findings(
    gas: Sf6Evidence, component: str, history: History, profile: Profile, origin: str
) -> list[Finding]:
    """At most one finding, whose subject is the enclosure."""
    if not gas.current and not gas.top_ups:
        return []
    signals, own = profile.sf6, own_leak_limit(history, component)
    limits, loss, found = with_own_limit(signals.leak_alert, own), gas.sudden_loss(), gas.leak()
    rate_pct = found[1].at_least_pct if found else 0.0
    unconfirmed = [t for t in gas.current if t.gauge.online and t.recent and t.lost_pct(t.recent[-1])]
    tripped: dict[str, Severity | None] = {
        "sudden loss": "critical" if loss else None,
        "leak rate": limits.level(rate_pct),
        "top-ups": "warning" if _often_topped_up(gas, signals, limits) else None,
    }
    levels: list[Severity | None] = [*tripped.values(), "info" if unconfirmed else None]
    severity = max(levels, key=RANK.__getitem__)
    # A rate from two site readings changes only with the next one, so it needs no deadband.
    leaking = limits.held(rate_pct) if found and found[1].fitted else limits.level(rate_pct)
    holds = leaking if RANK[leaking] > RANK[severity] else severity
    if holds is None:
        return []

    def message() -> str:
        if severity == "info":
            fall = _fall(unconfirmed[0], unconfirmed[0].recent[-1])
            return _naming(component, f"{fall} in one reading, not yet confirmed.")
        phrases = [_fall(loss[0], loss[0].present or 0.0)] if loss else []
        if found and leaking:
            phrases.append(f"{_rate(*found)}, against {own}" if own else _rate(*found))
        if tripped["top-ups"]:
            phrases.append(_top_ups(gas))
        likely = (
            "A seal, valve or rupture disc has likely failed"
            if loss
            else "An aged seal or a corroded flange is likely"
        )
        return _naming(component, f"{'. '.join([*phrases, likely])}.")

    if loss or severity == "info":
        value = loss[1] if loss else unconfirmed[0].lost_pct(unconfirmed[0].recent[-1])
        threshold = signals.leakage.sudden_pct
    elif leaking:
        value, threshold = rate_pct, limits.critical if severity == "critical" else limits.warning
    else:
        value, threshold = len(gas.top_ups), signals.top_ups.count
    causes = CauseList()
    if loss:
        fall = partial(_fall, loss[0], loss[0].present or 0.0)
        causes.add("sudden loss", fall, size=profile.causes.following.stepped(loss[1]))
    if found and tripped["leak rate"]:
        size = profile.causes.measures.of["leak_pct_per_year"].size(found[1].rate_pct)
        causes.add("leak rate", partial(_rate, *found), size=size)
    elif leaking:
        causes.in_deadband.add("leak rate")
    if tripped["top-ups"]:
        causes.add("top-ups", partial(_top_ups, gas), size=len(gas.top_ups))
    # A rate fitted through a sudden loss reflects that same loss, so it is not a new cause.
    covers = frozenset(["leak rate"] if loss and leaking else [])
    finding = Finding(
        "sf6_leak",
        component or "gas",
        severity,
        message,
        value,
        threshold,
        holds,
        origin=origin,
        covers=covers,
        next_step=_SUDDEN_LOSS
        if loss
        else {"critical": _FAST_LEAK, "info": _READ_GAUGE}.get(severity or "", _SEAL),
        evidence_s=_newest_s(gas),
    )
    return [causes.given_to(finding)]


def own_leak_limit(history: History, enclosure: str) -> OwnLimit | None:
    """The enclosure's, or else the whole asset's."""
    return (own_limits(history) | own_limits(history, enclosure)).get("leak_pct_per_year")


def _newest_s(gas: Sf6Evidence) -> float:
    """Each later reading of the gauge bears the leak out, or the finding would have cleared."""
    read_s = [float(each.gauge.times_s[-1]) for each in gas.current]
    return max([*read_s, *(time_s for time_s, _ in gas.top_ups)])


def notices(rule: str, component: str, *signals: Sf6Evidence | PdEvidence) -> list[Finding]:
    """`info` findings: a large jump that is not confirmed, and a site test that contradicts the monitor."""
    return [
        Finding(
            rule,
            f"{component} {NAMES_AND_UNITS[each.field][0]} {what}".lstrip(),
            "info",
            partial(words, component, each),
            each.reading.value,
            each.expected,
            origin=f"{component} monitor".lstrip(),
            sizes=(("difference", abs(each.reading.value - each.expected)),),
            describe=partial(_difference, each),
            next_step=_NOTICE_STEPS[what],
            evidence_s=each.reading.time_s,
        )
        for signal in signals
        for what, found, words in (
            ("jump", signal.jumps, _jump),
            ("contradiction", signal.contradictions, _contradiction),
        )
        for each in found
    ]


def assumption_notes(gas: Sf6Evidence, pd: PdEvidence, component: str, signals: Sf6Signals) -> list[str]:
    """For an assessment's `assumed`."""
    advice = _NOTICE_STEPS["contradiction"].what
    notes = [
        f"{_contradiction(component, each)} {advice}" for each in (*gas.contradictions, *pd.contradictions)
    ]
    if disagreement := moisture_disagreement(gas, signals):
        notes.append(_naming(component, disagreement))
    if any(each.steady for each in gas.current):
        notes.append(
            _naming(component, "The pressure has no gas_temp_c and no daily swing: taken as corrected.")
        )
    elif gas.current and not any(each.gauge.corrected for each in gas.current):
        notes.append(
            _naming(component, "The pressure has no gas_temp_c: only a loss beyond the weather's counts.")
        )
    return notes


def _naming(component: str, words: str) -> str:
    return f"{component}: {words}" if component else words


def _often_topped_up(gas: Sf6Evidence, signals: Sf6Signals, limits: Thresholds) -> bool:
    """False if the readings since the last top-up show that the leak was repaired."""
    if len(gas.top_ups) < signals.top_ups.count:
        return False
    leaks, last_s = [each.leak for each in gas.current if each.leak], gas.top_ups[-1][0]
    return not leaks or any(leak.from_s < last_s or leak.at_most_pct > limits.warning for leak in leaks)


def _top_ups(gas: Sf6Evidence) -> str:
    kg, first = sum(kg for _, kg in gas.top_ups), iso(gas.top_ups[0][0])[:10]
    return f"SF6 was topped up {len(gas.top_ups)} times since {first}, {as_given(kg)} kg in all"


def _difference(each: Discrepancy, _: Sequence[str]) -> str:
    name, unit = NAMES_AND_UNITS[each.field]
    return f"the difference in {name} is now {number(abs(each.reading.value - each.expected))} {unit}."


def _fall(gauge: Tightness, value: float) -> str:
    name, unit = NAMES_AND_UNITS[gauge.gauge.field]
    unit += " at 20 °C" if unit == "bar" and gauge.gauge.corrected else ""
    return f"{name} fell from {gauge.reference:.2f} to {value:.2f} {unit} ({gauge.lost_pct(value):.1f} %)"


def _rate(gauge: Tightness, leak: Leak) -> str:
    how = "a line through the daily readings" if leak.fitted else "two readings"
    least = f" (at least {leak.at_least_pct:.1f})" if leak.rate_pct - leak.at_least_pct >= 0.1 else ""
    return (
        f"{NAMES_AND_UNITS[gauge.gauge.field][0]} is falling by {leak.rate_pct:.1f} % a year{least}, "
        f"by {how} from {iso(leak.from_s)[:10]} to {iso(leak.until_s)[:10]}"
    )


def _jump(component: str, jump: Discrepancy) -> str:
    name, unit = NAMES_AND_UNITS[jump.field]
    return _naming(
        component,
        f"One reading of {name} went from {as_given(jump.expected)} to "
        f"{as_given(jump.reading.value)} {unit}. "
        "It moves no score until the next reading confirms it.",
    )


def _contradiction(component: str, test: Discrepancy) -> str:
    name, unit = NAMES_AND_UNITS[test.field]
    return _naming(
        component,
        f"The site test of {iso(test.reading.time_s)[:10]} found {name} of "
        f"{number(test.reading.value, 4)} {unit}, "
        f"while the monitor read {number(test.expected, 4)}.",
    )
