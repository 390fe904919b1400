"""The nature and the size of a tank's fault. A standing case notifies again when either changes."""

from collections.abc import Collection, Sequence

from gridvigil.models.dga.gases import ACETYLENE, ETHANE, ETHYLENE, HYDROGEN, METHANE, PpmByGas
from gridvigil.streams.alerts.words import listed
from gridvigil.streams.assets.gas.evidence import GasEvidence
from gridvigil.streams.assets.gas.wording import each_gas

RISING = "rising"
_WORDS = {
    "discharge": "acetylene points to a discharge or great heat",
    "partial_discharge": "hydrogen points to partial discharge",
    "overheating": "the gas points to overheating",
    "hot_spot": "ethylene points to a hot spot",
    RISING: "the gas is rising",
}


def natures(
    gases: Collection[str], gained_ppm: PpmByGas, ppm: PpmByGas, evidence: GasEvidence
) -> tuple[set[str], set[str]]:
    """What these gases point to, and the milder natures which that includes.

    One fault makes several gases, so a gas that a more telling one explains adds no nature.
    """
    companions = evidence.dga.companions
    high = [gas for gas, limit in evidence.high_ppm.items() if ppm.get(gas, 0.0) > limit]
    found: set[str] = set()
    milder: set[str] = set()
    for gas in gases:
        named = _natures_of(gas, ppm, evidence)
        is_explained = gas in gained_ppm and companions.explain(gas, gained_ppm, gained_ppm)
        # Hydrogen comes with every fault, so beside a high gas that explains its level it is no news.
        if not (is_explained or (gas == HYDROGEN and companions.explain(gas, high, ppm))):
            found.add(named[-1])
        milder.update(named)
    return found, milder - found


def of_the_last_days(evidence: GasEvidence) -> set[str]:
    """What a monitor's new ethylene points to, as the methane of an older fault would hide a hot spot."""
    confirmed, trends = evidence.confirmed, evidence.past.recent()
    gained = {gas: max(confirmed[gas] - trends[gas].days_ago_ppm, 0.0) for gas in trends if gas in confirmed}
    return {_natures_of(ETHYLENE, gained, evidence)[-1]} if gained else set()


def lasting(gases: Collection[str], evidence: GasEvidence) -> frozenset[str]:
    """The natures that stay reported while these gases rise at all."""
    ppm = evidence.levels()
    return frozenset((RISING, *(nature for gas in gases for nature in _natures_of(gas, ppm, evidence))))


def _natures_of(gas: str, ppm: PpmByGas, evidence: GasEvidence) -> Sequence[str]:
    """The mildest first."""
    if gas == ACETYLENE:
        return "partial_discharge", "discharge"
    if gas == HYDROGEN:
        return ("partial_discharge",)
    if gas not in (METHANE, ETHYLENE, ETHANE):
        return (gas,)
    zone = evidence.dga.methods.main_triangle.diagnose({METHANE: 0.0, ETHYLENE: 0.0, **ppm, ACETYLENE: 0.0})
    # The shares of methane and ethylene are noise while ethylene is low and steady.
    has_ethylene = gas == ETHYLENE or ppm.get(ETHYLENE, 0.0) > evidence.high_ppm[ETHYLENE]
    return ("overheating", "hot_spot") if has_ethylene and zone in ("T2", "T3") else ("overheating",)


def sizes(ppm: PpmByGas, evidence: GasEvidence) -> tuple[tuple[str, float], ...]:
    """Every fault gas has one, so that gases which grow together notify together."""
    stepped, trends = evidence.dga.alerts.stepped, evidence.past.recent()
    recent = {gas: stepped(trend.days_ago_ppm) for gas, trend in trends.items() if gas in evidence.confirmed}
    return tuple(
        (gas, max(evidence.lasting_ppm(gas), recent.get(gas, 0.0), high_ppm))
        for gas, high_ppm in evidence.high_ppm.items()
        if gas in ppm
    )


def news(ppm: PpmByGas, causes: Sequence[str]) -> str:
    """A cause is a nature, or its name starts with its gas."""
    named = dict.fromkeys(cause.partition(" ")[0] for cause in causes if cause not in _WORDS)
    sudden = any(cause.endswith(" sudden") for cause in causes)
    phrases = [_WORDS[cause] for cause in causes if cause in _WORDS and (cause != RISING or len(causes) == 1)]
    if named:
        phrases.append(f"{'a sudden rise to ' if sudden else ''}{each_gas(ppm, named)}")
    return f"{listed(phrases)}."
