"""Every kind of event, with the fields that it has for any type of asset."""

from functools import cache
from typing import Literal, get_args, get_origin

from gridvigil.streams.events.event import Identity
from gridvigil.streams.events.fields.commands import (
    NEEDED_UNLESS_WITHDRAWN,
    AlertCommandFields,
    AssignFields,
    AuditFields,
    CloseFields,
    DeleteFields,
    NoteFields,
    OutageFields,
    ShelveFields,
    UndoFields,
)
from gridvigil.streams.events.fields.measurements import (
    BushingFields,
    DgaFields,
    GasTestFields,
    InterruptionFields,
    LoadFields,
    OilFields,
    PdFields,
    Sf6Fields,
    TemperatureFields,
)
from gridvigil.streams.events.fields.quantities import FieldGroup
from gridvigil.streams.events.fields.registration import RegistrationFields
from gridvigil.streams.events.fields.service import (
    DefectFields,
    InterventionFields,
    RestrictionFields,
    ServiceChangeFields,
)

# An asset type's descriptor may add fields to any kind but a series.
COMMON_FIELDS: dict[str, tuple[type[FieldGroup], ...]] = {
    "asset": (RegistrationFields,),
    "dga": (DgaFields,),
    "oil": (OilFields,),
    "sf6": (Sf6Fields, GasTestFields),
    "pd": (PdFields,),
    "load": (LoadFields,),
    "temperature": (TemperatureFields,),
    "interruption": (InterruptionFields,),
    "acknowledge": (AlertCommandFields,),
    "shelve": (ShelveFields,),
    "unshelve": (AlertCommandFields,),
    "delete": (DeleteFields,),
    "undo": (UndoFields,),
    "inspection": (),
    "defect": (DefectFields,),
    "restriction": (RestrictionFields,),
    "intervention": (InterventionFields,),
    "top_up": (),
    "service": (ServiceChangeFields,),
    "bushing": (BushingFields,),
    "close": (CloseFields,),
    "assign": (AssignFields,),
    "note": (NoteFields,),
    "outage": (OutageFields,),
    "audit": (AuditFields,),
}

KINDS = tuple(COMMON_FIELDS)
SERIES_KINDS = frozenset({"dga", "oil", "sf6", "pd", "load", "temperature", "bushing"})
# These come from meters and loggers, whatever their source, and drive the thermal model.
HEAT_KINDS = frozenset({"load", "temperature"})
REMOVAL_KINDS = frozenset({"delete", "undo"})
# These matter only while their alert is firing, so an asset keeps only the newest.
ATTENTION_KINDS = frozenset({"acknowledge", "shelve", "unshelve"})
ALERT_COMMAND_KINDS = ATTENTION_KINDS | {"close"}
# What a control room says of an asset. None of it is evidence.
OPERATOR_KINDS = frozenset(NEEDED_UNLESS_WITHDRAWN)
COMMAND_KINDS = OPERATOR_KINDS | REMOVAL_KINDS | {"audit"}
# An event of these kinds that is dated ahead is a plan. For any other kind, the sender's clock is wrong.
PLAN_KINDS = frozenset({"intervention", "restriction", "service"})
# The order of an asset's events of one time: what it is, a planned outage, what was done to it, what was
# found, and commands.
TURNS = {
    kind: turn
    for turn, kind in enumerate(
        sorted(
            KINDS,
            key=lambda kind: (
                kind != "asset",
                kind != "outage",
                kind not in PLAN_KINDS,
                kind in COMMAND_KINDS,
            ),
        )
    )
}
# An event of these kinds means something even with no fields.
KINDS_NEEDING_NO_FIELD = frozenset({"asset", "interruption", "defect"})


def place_in_order(identity: Identity) -> tuple[float, int, str, str]:
    """Sorts an asset's events as a load from files and a replay take them."""
    kind, time_s, component, source = identity
    return time_s, TURNS[kind], component, source


@cache
def series_fields(kind: str) -> dict[str, object]:
    """The fields of a series, in their stored order, with their annotations."""
    return {
        name: declared.annotation
        for group in COMMON_FIELDS[kind]
        for name, declared in group.model_fields.items()
    }


@cache
def boolean_fields(kind: str) -> frozenset[str]:
    """The fields of a series that hold yes or no."""
    return frozenset(name for name, annotation in series_fields(kind).items() if annotation == bool | None)


@cache
def choice_fields(kind: str) -> dict[str, tuple[str, ...]]:
    """The fields of a series that hold one of a few words, with those words."""
    options = {name: get_args(annotation)[0] for name, annotation in series_fields(kind).items()}
    return {name: get_args(option) for name, option in options.items() if get_origin(option) is Literal}
