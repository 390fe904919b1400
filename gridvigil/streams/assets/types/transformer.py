"""Transformers: a main tank and usually a tap changer, with a life-cycle cost."""

from dataclasses import replace
from functools import partial

from gridvigil.streams.assets.descriptor import AssetDescriptor
from gridvigil.streams.assets.transformer.components import components
from gridvigil.streams.assets.transformer.life_cycle import with_life_cycle
from gridvigil.streams.assets.transformer.oil_filled import FAILURES, FIELDS, OIL_FILLED

DESCRIPTOR = AssetDescriptor(
    name="transformer",
    asset_class=replace(
        OIL_FILLED,
        components=partial(components, usually_has_tap_changer=True),
        failures=replace(FAILURES, steps_down=True),
        with_other_models=with_life_cycle,
    ),
    fields=FIELDS,
    type_words="xfmr, trn, tx, trf, tr, gsu, transformer, autotransformer, transformador, "
    "autotransformador, transformateur, autotransformateur, transformator, trafo, autotrafo",
    id_words="transformer, xfmr, tx, trafo, transformador, transformateur, transformator, transf",
    order=1,
)
