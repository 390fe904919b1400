"""What happens to any asset in service: defects, restrictions, interventions and outages."""

from typing import Annotated

from pydantic import Field

from gridvigil.models.nara.interventions import EvidenceKind, RecordedAction
from gridvigil.streams.events.fields.quantities import Cost, FieldGroup, Name, OneToFive, OneToFour, Text


class DefectFields(FieldGroup):
    severity: OneToFive | None = None
    # Such as its number in a work management system. An intervention's `mends` names it by this.
    reference: Name | None = None
    description: Text | None = None


class RestrictionFields(FieldGroup):
    """In force until another with the same `reference` changes or lifts it."""

    severity: OneToFour | None = None
    reference: Name | None = None
    lifted: bool | None = None
    description: Text | None = None


class InterventionFields(FieldGroup):
    """Work on an asset. With no component, it applies to the whole asset."""

    action: RecordedAction | None = None
    # In place of what the profile says that the action resets.
    resets: Annotated[list[EvidenceKind], Field(max_length=20)] | None = None
    # The references of the defects that it closed, in place of every minor one.
    mends: Annotated[list[Name], Field(max_length=100)] | None = None
    cost: Cost | None = None
    description: Text | None = None


class ServiceChangeFields(FieldGroup):
    in_service: bool | None = None
    reason: Text | None = None
