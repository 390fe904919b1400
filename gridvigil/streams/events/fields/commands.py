"""The commands of an operator. They travel as events, so that a rebuild keeps them."""

from gridvigil.streams.events.fields.quantities import FieldGroup, Name, Text, Time

# A withdrawal needs only the kind and time of the command that it takes back.
NEEDED_UNLESS_WITHDRAWN = {"acknowledge": ("by",), "shelve": ("by", "until"), "unshelve": ("by",)}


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
