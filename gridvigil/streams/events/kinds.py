"""Every kind of event, with the groups of fields it may carry."""

from functools import cache
from typing import Annotated, Any, Literal, cast, get_args, get_origin

from pydantic import ConfigDict, Field, create_model

from gridvigil.streams.events.fields.commands import (
    NEEDED_UNLESS_WITHDRAWN,
    AlertCommandFields,
    DeleteFields,
    ShelveFields,
    UndoFields,
)
from gridvigil.streams.events.fields.consequences import ConsequenceFields
from gridvigil.streams.events.fields.gis import BayFields, BayInspectionFields, GasTestFields
from gridvigil.streams.events.fields.hvdc import HvdcLinkFields
from gridvigil.streams.events.fields.measurements import (
    DgaFields,
    InterruptionFields,
    LoadFields,
    OilFields,
    PdFields,
    Sf6Fields,
    TemperatureFields,
)
from gridvigil.streams.events.fields.nara import (
    BreakerFields,
    CableFaultFields,
    CableFields,
    DefectFields,
    DutyFields,
    InterventionFields,
    NaraInspectionFields,
    OverheadLineFields,
    RestrictionFields,
    TopUpFields,
    TransformerFields,
)
from gridvigil.streams.events.fields.quantities import Count, FieldGroup, Name, Text, Time
from gridvigil.streams.events.fields.registration import RegistrationFields
from gridvigil.streams.events.fields.site import ServiceChangeFields, SpareFields, SubstationFields

_GROUPS: list[tuple[str, type[FieldGroup]]] = [
    ("asset", RegistrationFields),
    ("dga", DgaFields),
    ("oil", OilFields),
    ("sf6", Sf6Fields),
    ("pd", PdFields),
    ("load", LoadFields),
    ("temperature", TemperatureFields),
    ("interruption", InterruptionFields),
    ("acknowledge", AlertCommandFields),
    ("shelve", ShelveFields),
    ("unshelve", AlertCommandFields),
    ("delete", DeleteFields),
    ("undo", UndoFields),
    # NARA
    ("asset", DutyFields),
    ("asset", TransformerFields),
    ("asset", BreakerFields),
    ("asset", CableFields),
    ("asset", OverheadLineFields),
    ("inspection", NaraInspectionFields),
    ("interruption", CableFaultFields),
    ("defect", DefectFields),
    ("restriction", RestrictionFields),
    ("intervention", InterventionFields),
    ("top_up", TopUpFields),
    # Consequences
    ("asset", ConsequenceFields),
    # GIS
    ("asset", BayFields),
    ("inspection", BayInspectionFields),
    ("sf6", GasTestFields),
    # HVDC and site risk
    ("asset", HvdcLinkFields),
    ("asset", SubstationFields),
    ("asset", SpareFields),
    ("service", ServiceChangeFields),
]

KINDS = tuple(dict.fromkeys(kind for kind, _ in _GROUPS))
SERIES_KINDS = frozenset({"dga", "oil", "sf6", "pd", "load", "temperature"})
REMOVAL_KINDS = frozenset({"delete", "undo"})
ALERT_COMMAND_KINDS = frozenset(NEEDED_UNLESS_WITHDRAWN)
COMMAND_KINDS = ALERT_COMMAND_KINDS | REMOVAL_KINDS
# An event of these kinds that is dated ahead is a plan. For any other kind, the sender's clock is wrong.
PLAN_KINDS = frozenset({"intervention", "restriction", "service"})
# An event of these kinds means something even with no fields.
KINDS_NEEDING_NO_FIELD = frozenset({"asset", "interruption", "defect"})


class Envelope(FieldGroup):
    """What identifies an event, and how it relates to an earlier one with the same identity."""

    model_config = ConfigDict(extra="allow")

    asset: Name
    time: Time
    component: Name | None = None
    source: Literal["manual", "online"] | None = None
    revision: Count | None = None
    withdrawn: bool | None = None
    # Who withdrew it, and why. Without `withdrawn`, they count only in the kinds that have these fields.
    by: Name | None = None
    reason: Text | None = None
    # The import that it came in. One event of each import carries that import's summary.
    import_id: Name | None = None
    import_summary: dict[str, object] | None = None
    # In an import: it wins over every earlier version of the event, a withdrawal too.
    overwrite: bool | None = None


@cache
def event_model(kind: str) -> type[Envelope]:
    groups = [group for name, group in _GROUPS if name == kind]
    owners: dict[str, type[FieldGroup]] = {}
    for group in groups:
        for name, declared in group.model_fields.items():
            if owners.setdefault(name, group).model_fields[name].annotation != declared.annotation:
                raise TypeError(f"{kind}.{name} differs between {owners[name].__name__} and {group.__name__}")
    tag: Any = Annotated[Literal[kind], Field(description="The kind of event")]
    bases: Any = (*groups, Envelope)
    model: Any = create_model(f"{kind}_event", __base__=bases, kind=(tag, ...))
    model.model_config["extra"] = "allow"
    model.model_rebuild(force=True)
    return cast("type[Envelope]", model)


@cache
def field_names(kind: str) -> tuple[str, ...]:
    """The fields of a kind, without the envelope's."""
    names = (name for of, group in _GROUPS if of == kind for name in group.model_fields)
    return tuple(dict.fromkeys(names))


@cache
def boolean_fields(kind: str) -> frozenset[str]:
    fields = event_model(kind).model_fields
    return frozenset(name for name in field_names(kind) if fields[name].annotation == bool | None)


@cache
def choice_fields(kind: str) -> dict[str, tuple[str, ...]]:
    """The fields of a series that hold one of a few words, with those words."""
    fields = event_model(kind).model_fields
    options = {name: get_args(fields[name].annotation)[0] for name in field_names(kind)}
    return {name: get_args(option) for name, option in options.items() if get_origin(option) is Literal}
