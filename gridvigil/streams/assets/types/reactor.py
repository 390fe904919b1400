"""Reactors. NARA scores them with a transformer's tables."""

from dataclasses import replace

from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.transformer.oil_filled import FAILURES, FIELDS, OIL_FILLED

DESCRIPTOR = AssetDescriptor(
    name="reactor",
    asset_class=replace(OIL_FILLED, failures=replace(FAILURES, shunt=True)),
    fields=FIELDS,
    type_words="rea, reac, rct, reactor, reator, reactance, drossel",
    id_words="reactor",
    order=2,
)
