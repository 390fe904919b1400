"""The work that a plan lists but does not choose, and why."""

from collections.abc import Iterable

from gridvigil.streams.assets.idle import idle_reason
from gridvigil.streams.assets.types import transformer
from gridvigil.streams.events.components import is_tap_changer
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.history.history import History
from gridvigil.studies.planning.horizon import Horizon
from gridvigil.studies.planning.projection import PricedWork
from gridvigil.studies.planning.requests import PlanRequest, Work

EXCLUDED = "It was excluded"
ASSUMED_TAP_CHANGER = "It rests on an assumption: nobody has said that there is a tap changer"
# Any of these fields says that there is a tap changer, or else that there is none.
_TAP_CHANGER_FIELDS = ("tap_changer", "tap_wear", "taps_per_year")


class Funding:
    """The request's rules for what may be chosen."""

    def __init__(self, request: PlanRequest, horizon: Horizon) -> None:
        self._request, self._horizon = request, horizon
        # The years in which each job is excluded. None stands for all of them.
        self._excluded: dict[tuple[str, str, str | None], set[int | None]] = {}
        for work in request.exclude or ():
            self._excluded.setdefault(job_of(work), set()).add(work.year)
        for work in request.include or ():
            if self.is_excluded(work, work.year or horizon.first_year):
                raise work.error("it is both included and excluded")

    def is_excluded(self, work: Work | PricedWork, calendar_year: int) -> bool:
        years = self._excluded.get(job_of(work), ())
        return None in years or calendar_year in years

    def unmatched(self, works: Iterable[PricedWork]) -> list[str]:
        """The assets of the exclusions that name none of this work."""
        jobs = self._excluded.keys() - map(job_of, works) if self._excluded else ()
        return sorted({asset for asset, _, _ in jobs})

    def idle(self, history: History) -> str | None:
        """Why no work on this asset is funded."""
        if self._request.fund_idle:
            return None
        reason = idle_reason(history, self._horizon.as_of_s, self._horizon.profile)
        return reason and f"It is {reason}"

    def doubts_tap_changer(self, history: History) -> bool:
        """Whether it is scored with a tap changer that no field or event speaks of."""
        if self._request.fund_assumed or history.type != transformer.DESCRIPTOR.name:
            return False
        return not (
            any(name.startswith(_TAP_CHANGER_FIELDS) for name in history.registration)
            or any(map(is_tap_changer, history.components(*KINDS)))
            or "motor_drive_condition" in history.latest("inspection")
        )


def job_of(work: Work | PricedWork) -> tuple[str, str, str | None]:
    """What makes two pieces of work the same job, whatever their year and cost."""
    return work.asset, work.action, work.component
