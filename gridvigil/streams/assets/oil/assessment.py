"""The `oil_quality` of an assessment."""

from msgspec import Struct

from gridvigil.models.oil.grading import Test
from gridvigil.models.oil.limits import Grade
from gridvigil.models.oil.methods import BreakdownMethod
from gridvigil.models.tables import Basis


class OilTestResult(Struct, frozen=True):
    """The result that counts for one test, with the limits that graded it."""

    grade: Grade
    # The event field that `value` and the limits are in, such as breakdown_kv.
    field: str
    value: float
    # A result is good as far as `limit`, and poor past `poor_limit`.
    limit: float
    poor_limit: float
    # A publication, or who set the asset's own limit and why. An own limit has no basis.
    limit_source: str
    limit_basis: Basis | None
    date: str
    source: str
    # Of a breakdown test.
    method: BreakdownMethod | None
    # Of the oil for water, and of the test for tan δ.
    temp_c: float | None
    saturation_pct: float | None


class CompartmentOil(Struct, frozen=True):
    """One compartment's oil. A test that has no result is null."""

    grade: Grade | None
    tests: dict[Test, OilTestResult | None]


class PaperCondition(Struct, frozen=True):
    """The paper's degree of polymerisation, from the main tank's highest furan result."""

    grade: Grade
    degree_of_polymerisation: float
    furan_ppb: float
    date: str


class OilQuality(Struct, frozen=True):
    """The worst grade of any test in any compartment, which is null if there is no result."""

    grade: Grade | None
    compartments: dict[str, CompartmentOil]
    paper: PaperCondition | None
