"""A picture of a lifetime study: survival, a Weibull plot, and failures by age."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gridvigil.calibration.lifetimes.study import LifetimeStudy
from gridvigil.models.wording import as_given, number
from gridvigil.system.atomic_write import atomic_write

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = (".png", ".svg", ".pdf")
_STYLES = {"weibull": ("#0072B2", "-"), "lognormal": ("#D55E00", "--"), "exponential": ("#009E73", ":")}


def save_plot(study: LifetimeStudy, oldest_age: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(14, 4.5), layout="constrained")
    survival, paper, counts = (figure.add_subplot(1, 3, place) for place in (1, 2, 3))
    figure.suptitle(f"{study.units:,} units, {study.failures:,} failures")
    _survival(survival, study, oldest_age)
    _weibull_paper(paper, study)
    _failures_by_age(counts, study)
    with atomic_write(path) as file:
        figure.savefig(file, dpi=120, format=path.suffix[1:].lower())


def _survival(axes: "Axes", study: LifetimeStudy, oldest_age: float) -> None:
    start, steps = study.kaplan_meier.from_age, study.kaplan_meier.steps
    rows = [(1.0, 1.0, 1.0), *((step.survival, step.lower or 0.0, step.upper or 0.0) for step in steps)]
    estimate, lower, upper = np.array([*rows, rows[-1]]).T
    ages = [start, *(step.age for step in steps), oldest_age]
    axes.fill_between(ages, lower, upper, step="post", color="0.85", label=f"{study.confidence:.0%} limits")
    axes.step(ages, estimate, where="post", color="black", label="Kaplan-Meier")
    smooth = np.linspace(start, oldest_age, 200)
    for life in study.distributions():
        hazard = life.cumulative_hazard(smooth)
        colour, dashes = _STYLES[life.family]
        axes.plot(smooth, np.exp(hazard[0] - hazard), dashes, color=colour, label=life.family.capitalize())
    given = f", of those that reached {as_given(start)}" if start else ""
    axes.set(title="Survival", xlabel="Age (years)", ylabel=f"Share surviving{given}", ylim=(0, 1.02))
    axes.legend()


def _weibull_paper(axes: "Axes", study: LifetimeStudy) -> None:
    axes.set(title="Weibull plot", xlabel="Age (years)", ylabel="Cumulative hazard")
    steps = [step for step in study.kaplan_meier.steps if step.survival]
    if not steps:
        return
    ages = np.array([step.age for step in steps])
    axes.loglog(ages, -np.log([step.survival for step in steps]), ".", color="black")
    # A curve that fits the youngest ages badly must not squeeze the points.
    axes.set_ylim(axes.get_ylim()[0] / 3, axes.get_ylim()[1] * 2)
    for life in study.distributions():
        hazard = life.cumulative_hazard(np.r_[study.kaplan_meier.from_age, ages])
        colour, dashes = _STYLES[life.family]
        axes.plot(ages, hazard[1:] - hazard[0], dashes, color=colour)


def _failures_by_age(axes: "Axes", study: LifetimeStudy) -> None:
    axes.set(title="Failures by age", xlabel="Age (years)", ylabel="Failures")
    if not study.best:
        return
    bands = study.curves[study.best].goodness.by_age
    places = np.arange(len(bands))
    axes.bar(places - 0.2, [band.observed for band in bands], 0.4, color="0.3", label="Observed")
    label = f"Expected ({study.best.capitalize()})"
    axes.bar(places + 0.2, [band.expected for band in bands], 0.4, color=_STYLES[study.best][0], label=label)
    axes.set_xticks(places, [f"{number(band.from_age)}–{number(band.to_age)}" for band in bands], rotation=45)
    axes.margins(y=0.2)
    axes.legend(ncols=2)
