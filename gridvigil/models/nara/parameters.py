"""All of NARA's numbers for EoL and PoF: the `nara` table of a profile."""

from typing import TYPE_CHECKING, Annotated, TypeVar, cast

from pydantic import Field, create_model

from gridvigil.models.nara.catalogue import FAMILIES, TABLES, AssetFamily
from gridvigil.models.nara.condition.oil import OilTests
from gridvigil.models.nara.interventions import InterventionResets
from gridvigil.models.nara.method.component import MethodTables
from gridvigil.models.nara.pof import PofTables
from gridvigil.models.tables import Bands, Parameters, Sourced, one_for_each
from gridvigil.models.thresholds import Thresholds

P = TypeVar("P", bound=Parameters)
_KEY_OF_TABLES = {tables: key for key, tables in TABLES.items()}


class NaraForecastYears(Sourced):
    years: int = Field(ge=1, le=200)


class RiskAlerts(Sourced):
    # Whether PoF and risk alert only where evidence has raised the PoF by `pof_rise` over age alone.
    need_evidence: bool
    pof_rise: float = Field(ge=1)


class NaraAlertTables(Parameters):
    """The alert thresholds. PoF and risk are yearly, and per km for cables and conductors."""

    eol: Thresholds
    pof: Annotated[dict[AssetFamily, Thresholds], one_for_each(FAMILIES)]
    risk: Annotated[dict[AssetFamily, Thresholds], one_for_each(FAMILIES)]
    policy: RiskAlerts


class _LeadingTables(MethodTables):
    health_category: Bands[Annotated[int, Field(ge=1, le=5)]]
    forecast: NaraForecastYears
    failures: Annotated[dict[AssetFamily, PofTables], one_for_each(FAMILIES)]
    oil: OilTests


# A profile's label hashes the order of its fields, in which each class's own tables come here.
if TYPE_CHECKING:
    _WithClassTables = _LeadingTables
else:
    _WithClassTables = create_model(
        "_WithClassTables", __base__=_LeadingTables, **{key: (tables, ...) for key, tables in TABLES.items()}
    )


class NaraTables(_WithClassTables):
    interventions: InterventionResets
    alerts: NaraAlertTables

    def of(self, tables: type[P]) -> P:
        """One class's own tables, found by their type so that a type checker knows them."""
        return cast(P, getattr(self, _KEY_OF_TABLES[tables]))
