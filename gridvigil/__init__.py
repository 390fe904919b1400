"""A streaming condition monitor for electricity transmission assets.

The names in `__all__` are the public Python API. The subpackages are private, and may change in any release.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"
__all__ = ["Profile", "ProfileError", "__version__", "assess", "load_profile"]

if _TYPE_CHECKING:
    from gridvigil.calibration.loader import ProfileError, load_profile
    from gridvigil.calibration.profile import Profile
    from gridvigil.studies.assess import assess

# Imported on first use, so that importing one model does not load the whole product.
_HOMES = {
    "Profile": "calibration.profile",
    "ProfileError": "calibration.loader",
    "load_profile": "calibration.loader",
    "assess": "studies.assess",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gridvigil' has no attribute {name!r}")
    return getattr(_import_module(f"gridvigil.{_HOMES[name]}"), name)
