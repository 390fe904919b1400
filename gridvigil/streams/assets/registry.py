"""Every type of asset, and which class assesses which asset."""

from typing import TYPE_CHECKING, Literal

from gridvigil.calibration.profile import Profile
from gridvigil.models.discovery import declared_in
from gridvigil.models.nara.catalogue import LEAD_ASSETS
from gridvigil.streams.assets import types
from gridvigil.streams.assets.assessment import Assessment, BasicAssessment, FailedAssessment
from gridvigil.streams.assets.descriptor import AssetDescriptor, CircuitFigures
from gridvigil.streams.assets.evaluation import AssetClass, BandsByField
from gridvigil.streams.assets.heat.inputs import measures
from gridvigil.streams.assets.joins.joined_class import JoinedClass
from gridvigil.streams.assets.nara.asset import NaraAsset
from gridvigil.streams.assets.site.substation import SubstationAsset
from gridvigil.streams.assets.transformer.oil_filled import OIL_FILLED
from gridvigil.streams.assets.unregistered import UnregisteredAsset
from gridvigil.streams.history.history import History

_FOUND = sorted(declared_in(types, "DESCRIPTOR", AssetDescriptor), key=lambda each: each.order)
DESCRIPTORS = {each.name: each for each in _FOUND}
NARA_TYPES = {each.name: each.asset_class for each in _FOUND if isinstance(each.asset_class, NaraAsset)}
if len(DESCRIPTORS) < len(_FOUND):
    raise TypeError(f"two descriptors in {types.__name__} have the same name")
if _unmatched := sorted(NARA_TYPES.keys() ^ set(LEAD_ASSETS)):
    raise TypeError(
        f"{', '.join(_unmatched)} needs both a descriptor and a NARA_CLASS that lists it in `types`"
    )

# A type checker cannot list a folder, so to it this is a plain string.
if TYPE_CHECKING:
    AssetType = str
else:
    AssetType = Literal[tuple(DESCRIPTORS)]

# An asset with no type yet is assessed as the first of these that its readings suggest.
# Only here can an asset be scored by tables that its type did not name.
CLASSES_BY_KIND: dict[str, AssetClass] = {
    **dict.fromkeys(("dga", "oil", "bushing"), OIL_FILLED),
    **dict.fromkeys(("sf6", "pd"), UnregisteredAsset()),
    "load": SubstationAsset(),
    "temperature": UnregisteredAsset(),
}

# Every type that an assessment can have.
ASSESSMENT_TYPES: tuple[type[Assessment], ...] = (
    *dict.fromkeys(
        each
        for owner in (*(found.asset_class for found in _FOUND), *CLASSES_BY_KIND.values())
        for each in owner.assessment_types
    ),
    BasicAssessment,
    FailedAssessment,
)


def class_of(history: History) -> AssetClass | None:
    """The parser refuses an unknown type. One that another release stored has no class, so no figures."""
    if history.type is not None:
        return descriptor.asset_class if (descriptor := DESCRIPTORS.get(history.type)) else None
    if measures(history, "top_oil_c", "hot_spot_c"):
        return OIL_FILLED
    measured = {series.kind for series in history.series.values() if series.times_s}
    return next((guess for kind, guess in CLASSES_BY_KIND.items() if kind in measured), None)


def joined_class_of(history: History) -> JoinedClass | None:
    """None unless it watches its site."""
    found = class_of(history)
    return found if isinstance(found, JoinedClass) and found.watches_site(history) else None


def circuit_figures_of(history: History) -> CircuitFigures | None:
    """None unless it is on a circuit, and of a type whose assets share figures there."""
    descriptor = DESCRIPTORS.get(history.type or "") if "circuit" in history.registration else None
    return descriptor.for_circuit if descriptor else None


def bands_of(history: History, kind: str, component: str, profile: Profile) -> BandsByField:
    """The bands to draw on a series' chart. If its type does not score it, those of an asset with no type."""
    own = class_of(history) if history.type else None
    bands = own.bands(history, kind, component, profile) if own else {}
    return bands or CLASSES_BY_KIND[kind].bands(history, kind, component, profile)
