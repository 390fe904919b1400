"""The `diagnosis` in an oil-filled asset's assessment."""

from msgspec import UNSET, Struct, UnsetType

from gridvigil.models.dga.diagnosis import Confidence, Family, NoFaultReason
from gridvigil.models.dga.methods import Fault
from gridvigil.models.dga.triangles import Point, ZoneOutline
from gridvigil.models.dga.zones import Zone


class GasLimits(Struct, frozen=True):
    """One gas's levels for this asset's fluid, age and oxygen."""

    percentile_90_ppm: float
    percentile_95_ppm: float


class GasBaseline(Struct, frozen=True):
    """A monitor's usual value of one gas, and the value that counts as a rise."""

    median_ppm: float
    rise_ppm: float


class LabGasRise(Struct, frozen=True, kw_only=True):
    """A change between lab samples, or a slope through them, that is over its limit."""

    gas: str
    since: str
    change_ppm: float | UnsetType = UNSET
    ppm_per_year: float | UnsetType = UNSET
    limit: float


class GasMismatch(Struct, frozen=True):
    """A lab result that contradicts the monitor."""

    gas: str
    time: str
    lab_ppm: float
    monitor_ppm: float


class TriangleDrawing(Struct, frozen=True):
    """A Duval triangle's zones, and the point at which the gases lie."""

    gases: list[str]
    shares_pct: dict[str, float]
    point: Point
    zones: list[ZoneOutline]
    # When the first and the last of the readings behind the point were taken. They agree for one sample.
    since: str | UnsetType = UNSET
    time: str | UnsetType = UNSET


class CompartmentDiagnosis(Struct, frozen=True):
    """The fault that one compartment's gases point to, and the evidence."""

    fault: Fault | None
    description: str | None
    subtype: str | None
    decided_by: str | None
    agreement: float | None
    methods: dict[str, Zone | None]
    gases: dict[str, float]
    missing: list[str]
    # A tap changer has none of these three.
    status: int | UnsetType | None = UNSET
    o2_n2: float | UnsetType | None = UNSET
    limits: dict[str, GasLimits] | UnsetType = UNSET
    # A main tank that was never sampled has none of these either.
    baseline: dict[str, GasBaseline] | UnsetType = UNSET
    lab_rises: list[LabGasRise] | UnsetType = UNSET
    mismatches: list[GasMismatch] | UnsetType = UNSET
    triangle: TriangleDrawing | UnsetType | None = UNSET
    # Null when there is no fault.
    family: Family | None = None
    confidence: Confidence | None = None
    family_confidence: Confidence | None = None
    # Why no fault is named, as a code and as a sentence. Null when one is.
    reason: NoFaultReason | None = None
    reason_text: str | None = None


class GasDiagnosis(CompartmentDiagnosis, frozen=True, kw_only=True):
    """The main tank's diagnosis, with those of the other compartments under `components`."""

    components: dict[str, CompartmentDiagnosis]
