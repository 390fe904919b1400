"""The model of each kind of event: the fields that it has for any asset, and those that each type adds."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated, Any, Literal, cast

from pydantic import ConfigDict, Field, create_model

from gridvigil.streams.assets.nara.consequences.fields import ConsequenceFields
from gridvigil.streams.assets.registry import DESCRIPTORS, NARA_TYPES, AssetType
from gridvigil.streams.events.fields.quantities import Count, FieldGroup, Name, Text, Time
from gridvigil.streams.events.fields.registration import RegistrationFields
from gridvigil.streams.events.kinds import COMMON_FIELDS


class Envelope(FieldGroup):
    """What identifies an event, and how it relates to an earlier one with the same identity."""

    model_config = ConfigDict(extra="allow")

    asset: Name
    time: Time
    component: Name | None = None
    source: Literal["manual", "online"] | None = None
    revision: Count | None = None
    withdrawn: bool | None = None
    # Who sent or withdrew it, and why. They go in the audit trail.
    by: Name | None = None
    reason: Text | None = None
    # The service sets these two: `by` is its sender's signed-in name, or a merge copied the event.
    signed_in: bool | None = None
    copied_from: Name | None = None
    # The import that it came in. One event of each import carries that import's summary.
    import_id: Name | None = None
    import_summary: dict[str, object] | None = None
    # In an import: it wins over every earlier version of the event, a withdrawal too.
    overwrite: bool | None = None


class _RegistrationOfKnownType(RegistrationFields):
    type: AssetType | None = None


@cache
def event_model(kind: str) -> type[Envelope]:
    groups = _groups(kind)
    _refuse_clashes(kind, groups)
    tag: Any = Annotated[Literal[kind], Field(description="The kind of event")]
    bases: Any = (*groups, Envelope)
    model: Any = create_model(f"{kind}_event", __base__=bases, kind=(tag, ...))
    model.model_config["extra"] = "allow"
    model.model_rebuild(force=True)
    return cast("type[Envelope]", model)


@cache
def field_names(kind: str) -> tuple[str, ...]:
    """The fields of a kind, without the envelope's."""
    return tuple(dict.fromkeys(name for group in _groups(kind) for name in group.model_fields))


@cache
def _groups(kind: str) -> tuple[type[FieldGroup], ...]:
    """Their order is that of a stored event's fields: the common groups, NARA's, then the other types'."""
    common, nara = list(COMMON_FIELDS[kind]), _added_by(NARA_TYPES, kind)
    others = _added_by((name for name in DESCRIPTORS if name not in NARA_TYPES), kind)
    if kind == "asset":
        common, nara = [_RegistrationOfKnownType], [*nara, ConsequenceFields]
    elif kind == "inspection":
        nara = [_nara_inspection(), *nara]
    return tuple(dict.fromkeys((*common, *nara, *others)))


def _added_by(types: Iterable[str], kind: str) -> list[type[FieldGroup]]:
    return [group for name in types for group in DESCRIPTORS[name].fields.get(kind, ())]


def _nara_inspection() -> type[FieldGroup]:
    groups = tuple(dict.fromkeys(each.inspection for each in NARA_TYPES.values()))
    _refuse_clashes("inspection", groups)
    return create_model("NaraInspectionFields", __base__=groups)


def _refuse_clashes(kind: str, groups: Iterable[type[FieldGroup]]) -> None:
    """Inheritance would silently give a field that two groups declare the type that the first gives it."""
    owners: dict[str, type[FieldGroup]] = {}
    for group in groups:
        for name, declared in group.model_fields.items():
            if owners.setdefault(name, group).model_fields[name].annotation != declared.annotation:
                raise TypeError(f"{kind}.{name} differs between {owners[name].__name__} and {group.__name__}")
