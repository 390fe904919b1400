"""A link's target availability: rate × repair time × capacity lost, summed, plus maintenance (GHD §3-5)."""

from dataclasses import dataclass
from typing import cast

from msgspec import Struct

from gridvigil.models.hvdc.parameters import (
    Arrangement,
    Burial,
    CableType,
    ElementType,
    FailureRateLevel,
    HvdcTables,
    PlantType,
)
from gridvigil.models.tables import Basis, Sourced

# The report's year: its 48 hours of maintenance are 0.548 %.
YEAR_HOURS = 8760.0


@dataclass(frozen=True, slots=True)
class DesignElement:
    """Identical items, each of whose faults costs the same capacity. None means the table's value."""

    type: ElementType
    name: str | None = None
    count: int = 1
    length_km: float | None = None
    capacity_lost: float | None = None
    # What each of `count` parallel circuits carries, from which the capacity lost follows.
    circuit_mw: float | None = None
    bundled: bool = False
    in_duct: bool = False
    burial: Burial = "standard"
    external_failures: FailureRateLevel = "average"
    internal_failures: FailureRateLevel = "average"
    # Of one item; for a cable, of its whole length.
    failures_per_year: float | None = None
    repair_days: float | None = None


@dataclass(frozen=True, slots=True)
class LinkDesign:
    elements: tuple[DesignElement, ...]
    arrangement: Arrangement | None = None
    capacity_mw: float | None = None
    maintenance_hours: float | None = None


class ElementUnavailability(Struct, frozen=True):
    """One element's share of a link's unavailability."""

    name: str
    type: ElementType
    failures_per_year: float
    repair_days: float
    capacity_lost: float
    unavailability_pct: float
    source: str | None
    basis: Basis | None


class TargetSensitivities(Struct, frozen=True):
    """The target availability, in percent, under better and worse assumptions."""

    converters_worst: float
    converters_best: float
    cable_repair_worst: float
    maintenance_most: float
    maintenance_least: float


class TargetAvailability(Struct, frozen=True):
    """A link's target availability, and what makes it up."""

    target_pct: float
    forced_pct: float
    maintenance_pct: float
    maintenance_hours: float
    sensitivities: TargetSensitivities
    elements: tuple[ElementUnavailability, ...]


def target(link: LinkDesign, tables: HvdcTables) -> TargetAvailability:
    converter, maintenance = tables.converter, tables.maintenance
    hours = maintenance.hours if link.maintenance_hours is None else link.maintenance_hours
    elements = tuple(_contribution(element, link, tables) for element in link.elements)
    forced_pct = sum(element.unavailability_pct for element in elements)
    converters_pct = sum(element.unavailability_pct for element in elements if element.type == "converter")
    slow_pct = sum(_contribution(each, link, tables, slow=True).unavailability_pct for each in link.elements)

    def available_pct(forced_pct: float, maintenance_hours: float = hours) -> float:
        return max(100 - forced_pct - 100 * maintenance_hours / YEAR_HOURS, 0.0)

    def with_converters_at(failures_per_year: float) -> float:
        return available_pct(
            forced_pct + converters_pct * (failures_per_year / converter.failures_per_year - 1)
        )

    # A link's own maintenance plan moves in the proportions of Table 11.
    sensitivities = TargetSensitivities(
        converters_worst=with_converters_at(converter.worst_failures_per_year),
        converters_best=with_converters_at(converter.best_failures_per_year),
        cable_repair_worst=available_pct(slow_pct),
        maintenance_most=available_pct(forced_pct, hours * maintenance.most_hours / maintenance.hours),
        maintenance_least=available_pct(forced_pct, hours * maintenance.least_hours / maintenance.hours),
    )
    return TargetAvailability(
        available_pct(forced_pct), forced_pct, 100 * hours / YEAR_HOURS, hours, sensitivities, elements
    )


def capacity_lost(element: DesignElement, link: LinkDesign, tables: HvdcTables) -> float | None:
    """The share of the link that one fault takes (GHD App. B.2.1), or None if nothing settles it."""
    if element.capacity_lost is not None:
        return element.capacity_lost
    if element.circuit_mw is not None and link.capacity_mw:
        return max(1 - (element.count - 1) * element.circuit_mw / link.capacity_mw, 0.0)
    # The arrangement of poles does not apply to the AC side, or to an item that is in no table.
    if link.arrangement is None or element.type in ("other", "onshore_ac_cable", "subsea_ac_cable"):
        return None
    lost = tables.arrangements[link.arrangement]
    if element.type in tables.cables:
        return lost.bundled_cable if element.bundled else lost.cable
    return lost.pole


def _contribution(
    element: DesignElement, link: LinkDesign, tables: HvdcTables, slow: bool = False
) -> ElementUnavailability:
    rate, days, table = _tabulated(element, tables, slow)
    rate = element.count * (rate if element.failures_per_year is None else element.failures_per_year)
    days = days if element.repair_days is None else element.repair_days
    lost = capacity_lost(element, link, tables)
    lost = 1.0 if lost is None else lost
    if element.failures_per_year is not None and element.repair_days is not None:
        table = None
    return ElementUnavailability(
        element.name or element.type,
        element.type,
        rate,
        days,
        lost,
        100 * rate * days * 24 * lost / YEAR_HOURS,
        table.source if table else None,
        table.basis if table else None,
    )


def _tabulated(element: DesignElement, tables: HvdcTables, slow: bool) -> tuple[float, float, Sourced | None]:
    """One item's failures a year and days to repair, with the table they come from."""
    if element.type == "converter":
        return tables.converter.failures_per_year, tables.converter.repair_hours / 24, tables.converter
    if plant := tables.plant.get(cast(PlantType, element.type)):
        return plant.failures_per_year, plant.repair_days, plant
    if cable := tables.cables.get(cast(CableType, element.type)):
        external = cable.external_per_km_year.at(element.external_failures) * tables.burial.at(element.burial)
        per_km = external + cable.internal_per_km_year.at(element.internal_failures)
        days = cable.high_repair_days if slow or element.in_duct else cable.repair_days
        return per_km * (element.length_km or 0.0), days, cable
    return 0.0, 0.0, None
