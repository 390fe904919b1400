"""HVDC links, which are judged by their availability."""

from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.hvdc.fields import HvdcLinkFields
from gridvigil.streams.assets.hvdc.link import HvdcAsset

DESCRIPTOR = AssetDescriptor(
    name="hvdc_link",
    asset_class=HvdcAsset(),
    fields={"asset": (HvdcLinkFields,)},
    order=9,
)
