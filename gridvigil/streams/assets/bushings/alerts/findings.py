"""The `bushing` rule. All that is wrong with one bushing is one finding, and so one piece of work."""

from collections.abc import Sequence
from typing import get_args

from gridvigil.streams.alerts.finding import RANK, Finding, NextStep, worst
from gridvigil.streams.assets.bushings.alerts.concern import Concern, Topic
from gridvigil.streams.events.components import BUSHING

_IF_SOUND = " If it proves sound, check the monitor and record a monitor_calibration."
_TEST = "capacitance and tan δ"


def bushing_finding(asset: str, name: str, concerns: Sequence[Concern]) -> Finding:
    ordered = sorted(concerns, key=_lead_first)
    lead, named = ordered[0], BUSHING if name == BUSHING else f"{BUSHING} {name}"
    # One for each topic. A step explains the change of capacitance, and a limit the trend towards it.
    told: dict[str, Concern] = {}
    for each in ordered:
        if each is lead or each.severity:
            told.setdefault({"step": "capacitance", "trend": "tan_delta"}.get(each.topic, each.topic), each)
    sizes = {each.topic: each.size for each in told.values() if each.size and each.severity}
    return Finding(
        BUSHING,
        name,
        lead.severity,
        lambda: f"{asset}: {named}: {_sentences(list(told.values()))}",
        lead.value,
        lead.threshold,
        worst(*(each.holds for each in ordered)),
        origin=f"{BUSHING} {name}",
        sizes=tuple(sorted(sizes.items())),
        describe=lambda topics: (
            f"{named}: {_sentences([each for each in told.values() if each.topic in topics])}"
        ),
        next_step=_next_step("the bushing" if name == BUSHING else named, lead),
        evidence_s=max(each.evidence_s for each in ordered if each.severity == lead.severity),
    )


def _lead_first(concern: Concern) -> tuple[int, int, float]:
    return -RANK[concern.severity], get_args(Topic).index(concern.topic), -concern.evidence_s


def _sentences(concerns: Sequence[Concern]) -> str:
    first, *others = (each.words() for each in concerns)
    return " ".join([first, *(each[0].upper() + each[1:] for each in others)])


def _next_step(named: str, lead: Concern) -> NextStep:
    is_gas = lead.topic == "gas"
    test = (
        f"sample the oil of {named} again, and test its {_TEST}" if is_gas else f"test the {_TEST} of {named}"
    )
    if_sound = _IF_SOUND * (lead.online and not is_gas)
    if lead.severity == "critical":
        what = f"Keep people clear, and take the unit out of service today to {test}."
        then = f" Replace the bushing if that confirms it.{if_sound}"
        return NextStep(
            what + then, f"Before it is energised, {test}.{then}", f"{test[0].upper()}{test[1:]}."
        )
    when = "Within a month" if lead.severity == "warning" else "At the next outage"
    return NextStep(
        f"{when}, {test}{' in dry weather' * (not is_gas)}.{if_sound}",
        f"Before it is energised, {test}.",
        f"{test[0].upper()}{test[1:]}.",
    )
