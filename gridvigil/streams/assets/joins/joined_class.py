"""A class whose assets' risk is only what they add to that of some of NARA's assets at their site."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping

from gridvigil.models.samples import Floats
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.history.history import History

SiteOffers = Mapping[str, Mapping[str, float]]
# Gives the risk that is added, by kind and year. It takes the EoL by year of any of NARA's assets that is not
# to age as it has offered, and the joined asset's own risk if it stood alone.
AddedRisk = Callable[[Mapping[str, Floats], Floats], Floats]


class JoinedClass(ABC):
    # Whether other assets' figures can raise or clear its alerts.
    alerts_rest_on_peers: bool

    @abstractmethod
    def watches_site(self, history: History) -> bool:
        """Whether it is evaluated again when the `for_site` figures at its site change."""

    @abstractmethod
    def peers_that_count(self, history: History, peers: SiteOffers) -> list[str]:
        """The others at its site whose figures it has use for. Only these are stored with it."""

    @abstractmethod
    def added_risk(
        self, history: History, context: EvaluationContext, years: Floats, since: int
    ) -> AddedRisk:
        """`years` count from today. The context is that of the year `since`, from which the result holds."""
