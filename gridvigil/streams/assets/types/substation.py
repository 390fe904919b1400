"""Substations, whose risk is that of their transformers as a system."""

from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.site.fields import SpareFields, SubstationFields
from gridvigil.streams.assets.site.substation import SubstationAsset

DESCRIPTOR = AssetDescriptor(
    name="substation",
    asset_class=SubstationAsset(),
    fields={"asset": (SubstationFields, SpareFields)},
    order=10,
)
