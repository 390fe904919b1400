"""What a type's descriptor says about its failures."""

from dataclasses import dataclass

from gridvigil.models.nara.catalogue import AssetFamily, ReferenceClass


@dataclass(frozen=True, slots=True, kw_only=True)
class FailureBasis:
    """Which of the profile's tables give the rate and the cost of an asset's failures, and how they apply."""

    family: AssetFamily
    reference: ReferenceClass
    # Whether rates and thresholds are for each km of `length_km`.
    per_km: bool = False
    # Whether it is taken to step the voltage down, if `steps_down_to_kv` is not registered.
    steps_down: bool = False
    # Whether it is a shunt reactor, whose `rating_mva` is reactive and whose loss disconnects nobody.
    shunt: bool = False
    # Whether `cable_exposed` raises its safety cost.
    may_be_exposed: bool = False
    # For switchgear: what it interrupts in, and whether it is gas-insulated. These scale what it releases.
    medium: str | None = None
    gas_insulated: bool = False
