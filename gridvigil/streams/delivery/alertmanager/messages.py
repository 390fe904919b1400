"""The JSON of Alertmanager's API v2, named as in its OpenAPI file. Unused fields are left out."""

from msgspec import UNSET, Struct, UnsetType


class PostableAlert(Struct, frozen=True, rename="camel"):
    """An alert as it is sent to Alertmanager."""

    labels: dict[str, str]
    annotations: dict[str, str]
    starts_at: str
    ends_at: str


class GettableAlert(Struct, frozen=True, rename="camel"):
    """An alert that Alertmanager holds."""

    labels: dict[str, str]
    starts_at: str
    annotations: dict[str, str] = {}


class SilenceMatcher(Struct, frozen=True, rename="camel"):
    """A label that an alert must have to be silenced."""

    name: str
    value: str
    is_regex: bool = False
    is_equal: bool = True


class PostableSilence(Struct, frozen=True, rename="camel"):
    """A silence as it is sent to Alertmanager. With an id, it replaces that silence."""

    matchers: list[SilenceMatcher]
    starts_at: str
    ends_at: str
    created_by: str
    comment: str
    id: str | UnsetType = UNSET


class SilenceStatus(Struct, frozen=True):
    """Whether a silence is pending, active or expired."""

    state: str


class GettableSilence(Struct, frozen=True, rename="camel"):
    """A silence that Alertmanager holds."""

    id: str
    matchers: list[SilenceMatcher]
    starts_at: str
    ends_at: str
    created_by: str
    comment: str
    status: SilenceStatus


class AlertmanagerStatus(Struct, frozen=True):
    """Alertmanager's own status. Despite its name, `uptime` is the time at which it started."""

    uptime: str = ""
