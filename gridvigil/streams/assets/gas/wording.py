"""Phrases that the alerts of tanks and of tap changers share."""

from collections.abc import Iterable, Sequence

from gridvigil.models.dga.gases import NAMES, PpmByGas
from gridvigil.models.dga.guide import LabRise
from gridvigil.models.wording import number
from gridvigil.streams.alerts.words import duration, listed
from gridvigil.streams.assets.gas.evidence import GasEvidence


def gases_now(ppm: PpmByGas, causes: Sequence[str]) -> str:
    """A cause's name starts with its gas."""
    gases = dict.fromkeys(cause.partition(" ")[0] for cause in causes)
    return listed(f"{NAMES[gas]} is {number(ppm[gas])} ppm" for gas in gases) + "."


def with_place(evidence: GasEvidence, words: str) -> str:
    return f"{evidence.asset} {evidence.component.replace('_', ' ')}: {words.rstrip()}"


def each_gas(ppm: PpmByGas, gases: Iterable[str]) -> str:
    return listed(f"{NAMES[gas]} {number(ppm[gas])} ppm" for gas in gases)


def lab_rise(rise: LabRise) -> str:
    allowed = f"limit {number(rise.limit)}" if rise.limit else "any rise counts"
    pace = f"{number(rise.value)} ppm a year, " if rise.table == 4 else ""
    return (
        f"{NAMES[rise.gas]} went from {number(rise.from_ppm)} to {number(rise.to_ppm)} ppm "
        f"in {duration(rise.to_s - rise.from_s)} ({pace}{allowed})"
    )


def monitor_rises(evidence: GasEvidence, gases: Iterable[str]) -> str:
    rises = listed(
        f"{NAMES[gas]} rose from {number(evidence.rise_limits[gas].median_ppm)} to "
        f"{number(evidence.confirmed[gas])} ppm"
        for gas in gases
    )
    return f"{rises} against the unit's own baseline, in at least 2 of the last 3 readings"
