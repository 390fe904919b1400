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
from gridvigil.streams.events.fields.consequences import Consequences
from gridvigil.streams.events.fields.gis import Bay, BayInspectionFields, GasTestFields
from gridvigil.streams.events.fields.hvdc import HvdcLink
from gridvigil.streams.events.fields.measurements import (
    Dga,
    Interruption,
    Load,
    Oil,
    Pd,
    Sf6,
    TemperatureFields,
)
from gridvigil.streams.events.fields.nara import (
    Breaker,
    Cable,
    CableFault,
    Defect,
    Duty,
    Inspection,
    Intervention,
    OverheadLine,
    Restriction,
    TopUp,
    Transformer,
)
from gridvigil.streams.events.fields.registration import Registration
from gridvigil.streams.events.fields.site import ServiceChangeFields, SpareFields, Substation
from gridvigil.streams.events.quantities import Count, Fields, Name, Text, Time

_GROUPS: list[tuple[str, type[Fields]]] = [
    ("asset", Registration),
    ("dga", Dga),
    ("oil", Oil),
    ("sf6", Sf6),
    ("pd", Pd),
    ("load", Load),
    ("temperature", TemperatureFields),
    ("interruption", Interruption),
    ("acknowledge", AlertCommandFields),
    ("shelve", ShelveFields),
    ("unshelve", AlertCommandFields),
    ("delete", DeleteFields),
    ("undo", UndoFields),
    # NARA
    ("asset", Duty),
    ("asset", Transformer),
    ("asset", Breaker),
    ("asset", Cable),
    ("asset", OverheadLine),
    ("inspection", Inspection),
    ("interruption", CableFault),
    ("defect", Defect),
    ("restriction", Restriction),
    ("intervention", Intervention),
    ("top_up", TopUp),
    # Consequences
    ("asset", Consequences),
    # GIS
    ("asset", Bay),
    ("inspection", BayInspectionFields),
    ("sf6", GasTestFields),
    # HVDC and site risk
    ("asset", HvdcLink),
    ("asset", Substation),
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


class Envelope(Fields):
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
    owners: dict[str, type[Fields]] = {}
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
