"""A streaming condition monitor for electricity transmission assets.

The names in `__all__` are the public Python API. The subpackages are private, and may change in any release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "InputWarning",
    "Profile",
    "ProfileError",
    "__version__",
    "assess",
    "forecast",
    "load_profile",
    "plan",
    "read",
    "to_frame",
]

if _TYPE_CHECKING:
    from gridvigil.calibration.loader import ProfileError, load_profile
    from gridvigil.calibration.profile import Profile
    from gridvigil.studies.python.frames import to_frame
    from gridvigil.studies.python.functions import assess, forecast, plan, read
    from gridvigil.studies.python.inputs import InputWarning

# Imported on first use, so that importing one model does not load the whole product.
_HOMES = {
    "Profile": "calibration.profile",
    "ProfileError": "calibration.loader",
    "load_profile": "calibration.loader",
    "InputWarning": "studies.python.inputs",
    "read": "studies.python.functions",
    "assess": "studies.python.functions",
    "forecast": "studies.python.functions",
    "plan": "studies.python.functions",
    "to_frame": "studies.python.frames",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridvigil' has no attribute {name!r}")
    return getattr(_import_module(f"gridvigil.{_HOMES[name]}"), name)
