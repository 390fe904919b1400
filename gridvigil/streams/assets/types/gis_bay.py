"""Bays of gas-insulated switchgear."""

from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.gis.bay import GisBay
from gridvigil.streams.assets.gis.fields import BayFields, BayInspectionFields

DESCRIPTOR = AssetDescriptor(
    name="gis_bay",
    asset_class=GisBay(),
    fields={"asset": (BayFields,), "inspection": (BayInspectionFields,)},
    type_words="gis",
    id_words="bay",
    headings={"operations": "opcnt, opcntrs, operation count, operations count"},
    order=3,
)
