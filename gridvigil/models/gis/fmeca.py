"""Failure modes ranked by occurrence, detection and consequences (Purnomoadi 2020, §2.6.4, App. C)."""

from collections.abc import Mapping
from typing import Annotated

from msgspec import Struct
from pydantic import Field, NonNegativeFloat

from gridvigil.models.gis.failure import VoltageClass
from gridvigil.models.gis.indicators import CODES, Subsystem
from gridvigil.models.tables import Bands, Parameters, Sourced

FmecaScore = Annotated[int, Field(ge=1, le=5)]


class ModeScores(Sourced):
    # In the whole population, not per bay.
    failures_per_year: NonNegativeFloat
    detection: FmecaScore
    # Safety, extra fuel, equipment, energy not served, customers, leadership, environment.
    consequences: tuple[FmecaScore, FmecaScore, FmecaScore, FmecaScore, FmecaScore, FmecaScore, FmecaScore]


class FmecaMode(Parameters):
    description: str
    subsystem: Subsystem
    at_150kv: ModeScores
    at_500kv: ModeScores


class Fmeca(Parameters):
    occurrence: Bands[FmecaScore]
    modes: dict[str, FmecaMode]


class RankedMode(Struct, frozen=True):
    """One failure mode of a bay, with its FMECA scores."""

    mode: str
    description: str
    subsystem: Subsystem
    occurrence: int
    detection: int
    consequences: int
    # Eq 2.2 for the population.
    score: int
    condition_code: int | None
    # The same, with the occurrence raised to the rank of the subsystem's code where that is higher.
    score_today: int


def rank_modes(
    voltage: VoltageClass, codes: Mapping[Subsystem, int | None], fmeca: Fmeca
) -> list[RankedMode]:
    """Worst first. `codes` has an entry for each subsystem that the bay has."""
    ranked = []
    for name, mode in fmeca.modes.items():
        if mode.subsystem not in codes:
            continue
        scores = mode.at_150kv if voltage == "150kv" else mode.at_500kv
        occurrence, code = fmeca.occurrence.lookup(scores.failures_per_year), codes[mode.subsystem]
        today = max(occurrence, CODES.index(code) + 1) if code else occurrence
        consequences = sum(scores.consequences)
        ranked.append(
            RankedMode(
                name,
                mode.description,
                mode.subsystem,
                occurrence,
                scores.detection,
                consequences,
                occurrence * scores.detection * consequences,
                code,
                today * scores.detection * consequences,
            )
        )
    return sorted(ranked, key=lambda mode: (-mode.score_today, -mode.score, mode.mode))
