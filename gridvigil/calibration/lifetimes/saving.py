"""A fitted Weibull curve as a profile that `--calibration` loads."""

from pathlib import Path

from gridvigil.calibration.lifetimes.study import LifetimeStudy
from gridvigil.calibration.loader import ProfileError
from gridvigil.calibration.saving import save_tables
from gridvigil.models.lifetimes import LifeCurveName


def save_profile(study: LifetimeStudy, population: LifeCurveName, records_name: str, path: Path) -> None:
    """Raises `ProfileError`."""
    if study.weibull is None:
        raise ProfileError(f"{path}: not written, as {study.no_fit['weibull']}")
    curve = {
        "source": f"Maximum likelihood on {records_name}: {study.units} units, {study.failures} failures",
        "basis": "fitted",
        "shape": study.weibull.shape,
        "scale_years": study.weibull.scale,
    }
    save_tables({"lifetimes": {population: curve}}, path)
