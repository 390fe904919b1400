"""Which class assesses which asset."""

from gridvigil.streams.assets.assessment import Assessment, BasicAssessment, FailedAssessment
from gridvigil.streams.assets.evaluation import AssetClass
from gridvigil.streams.assets.gis.bay import GisBay
from gridvigil.streams.assets.hvdc.link import HvdcAsset
from gridvigil.streams.assets.nara.asset import NARA_TYPES, NaraAsset
from gridvigil.streams.assets.site.substation import SubstationAsset
from gridvigil.streams.assets.unregistered import UnregisteredAsset
from gridvigil.streams.history.history import History

_BY_TYPE: dict[str, AssetClass] = {
    **dict.fromkeys(NARA_TYPES, NaraAsset()),
    "gis_bay": GisBay(),
    "hvdc_link": HvdcAsset(),
    "substation": SubstationAsset(),
}

# An asset with no type yet is assessed as the first of these that its readings suggest.
_BY_KIND: dict[str, AssetClass] = {
    "dga": _BY_TYPE["transformer"],
    "oil": _BY_TYPE["transformer"],
    **dict.fromkeys(("sf6", "pd"), UnregisteredAsset()),
    "load": _BY_TYPE["substation"],
    "temperature": UnregisteredAsset(),
}

# Every type that an assessment can have.
ASSESSMENT_TYPES: tuple[type[Assessment], ...] = (
    *dict.fromkeys(
        each for owner in (*_BY_TYPE.values(), *_BY_KIND.values()) for each in owner.assessment_types
    ),
    BasicAssessment,
    FailedAssessment,
)


def class_of(history: History) -> AssetClass | None:
    if history.type is not None:
        return _BY_TYPE.get(history.type)
    measured = {series.kind for series in history.series.values() if series.times_s}
    return next((guess for kind, guess in _BY_KIND.items() if kind in measured), None)
