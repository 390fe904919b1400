"""The commands of an operator. They travel as events, so that a rebuild keeps them."""

from typing import Literal

from gridvigil.streams.events.fields.quantities import FieldGroup, Name, NameOrNobody, Text, Time, Words

Outcome = Literal["confirmed", "no_fault", "bad_data", "inconclusive"]
# A withdrawal needs only the kind and time of the command that it takes back.
NEEDED_UNLESS_WITHDRAWN = {
    "acknowledge": ("by",),
    "shelve": ("by", "until"),
    "unshelve": ("by",),
    "close": ("by", "outcome"),
    "assign": ("by",),
    "note": ("by", "text"),
    "outage": ("by", "until"),
}


class AlertCommandFields(FieldGroup):
    """With no `rule`, `subject` or `alert`, it applies to all that the asset had firing at its time."""

    by: Name | None = None
    reason: Text | None = None
    rule: Name | None = None
    subject: Text | None = None
    # The id of the alert change that the operator was looking at.
    alert: Name | None = None


class ShelveFields(AlertCommandFields):
    until: Time | None = None


class CloseFields(AlertCommandFields):
    """The work that an alert called for is done, and this is what was found."""

    outcome: Outcome | None = None
    text: Words | None = None


class AssignFields(FieldGroup):
    """An empty `owner` or `work_order` clears it. With neither field, both are cleared."""

    by: Name | None = None
    owner: NameOrNobody | None = None
    work_order: NameOrNobody | None = None


class NoteFields(FieldGroup):
    by: Name | None = None
    text: Words | None = None
    work_order: Name | None = None


class OutageFields(FieldGroup):
    """Planned work, from the event's time. With a `component`, it is on that part alone."""

    by: Name | None = None
    reason: Words | None = None
    until: Time | None = None


class AuditFields(FieldGroup):
    """A change to the service that is about no asset. The service sends it, for the audit trail alone."""

    by: Name
    audited: Name
    text: Words


class DeleteFields(FieldGroup):
    """Removes the asset's events: all of them, or with `through`, those up to that time."""

    by: Name
    reason: Text | None = None
    through: Time | None = None
    # The asset that its events were copied to, in a merge or a renaming.
    moved_to: Name | None = None


class UndoFields(FieldGroup):
    """Leaves the asset as though an import had never been sent."""

    by: Name
    reason: Text | None = None
    undoes: Name
