"""The figures that an asset's history follows, and what counts as a change of them."""

from msgspec import Struct

from gridvigil.models.alerting import MaterialChange
from gridvigil.streams.assets.evaluation import Figures


class Scores(Struct, frozen=True, array_like=True):
    """The order of these fields is part of the stored format."""

    eol: float | None
    health_index: int | None
    pof: float | None
    risk: float | None

    @classmethod
    def of(cls, figures: Figures) -> "Scores":
        return cls(
            figures.eol, figures.health_index, figures.pof, figures.risk.total if figures.risk else None
        )

    def differs_from(self, before: "Scores", material: MaterialChange) -> bool:
        return (
            self.health_index != before.health_index
            or _has_moved(before.eol, self.eol, material.eol_step)
            or _has_moved(before.pof, self.pof, material.pof_share * (before.pof or 0))
            or _has_moved(before.risk, self.risk, material.risk_share * (before.risk or 0))
        )


def _has_moved(before: float | None, after: float | None, step: float) -> bool:
    return before != after and (before is None or after is None or abs(after - before) >= step)
