"""`gridvigil calibrate lifetime`"""

from pathlib import Path
from typing import Annotated

import typer
from msgspec import structs

from gridvigil.calibration.lifetimes.distributions import ConfidenceLimits
from gridvigil.calibration.lifetimes.plot import FORMATS, save_plot
from gridvigil.calibration.lifetimes.saving import save_profile
from gridvigil.calibration.lifetimes.study import LifetimeStudy, study_lifetimes
from gridvigil.calibration.loader import ProfileError
from gridvigil.cli.file_reports import report_rejections
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import (
    SOME_REJECTED,
    fail,
    figure,
    note,
    note_each,
    print_json,
    print_table,
    printable,
)
from gridvigil.cli.reading import NotationOptions
from gridvigil.ingest.files.cells.grid import Unreadable
from gridvigil.ingest.files.lifetimes import LifetimeFileOptions, read_lifetimes
from gridvigil.models.lifetimes import LifeCurveName
from gridvigil.models.wording import as_given, number, p_value

_STEPS_SHOWN = 10


@grouped
def lifetime(
    file: Annotated[
        Path,
        typer.Argument(help="A table with the columns time, event and optionally entry, count and mode."),
    ],
    written: NotationOptions,
    modifier: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Find how this column changes the hazard. Repeatable."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING=FIELD",
            help="Read a column as time, event, censored, entry, count, mode or ignore. Repeatable.",
        ),
    ] = None,
    failed: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="A code of the event column that means failed.")
    ] = None,
    suspended: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="A code that means it had not failed.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the fits, as PNG, SVG or PDF.")
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the Weibull fit to this profile, for --calibration."),
    ] = None,
    population: Annotated[LifeCurveName, typer.Option(help="Whose life curve --save sets.")] = "transformer",
    as_json: AsJson = False,
) -> None:
    """Fit failure rates and life curves to records of failures and survivors.

    time is the age in years at failure or at the end of observation, event is 1 or F for a failure and 0
    or S for a survivor, entry is the age at which observation began, and count is a row's units.

    Example: gridvigil calibrate lifetime examples/lifetimes.csv --modifier location
    """
    if plot and plot.suffix.lower() not in FORMATS:
        fail(f"--plot: the name must end in {', '.join(FORMATS)}")
    columns = list(dict.fromkeys(modifier or ()))
    try:
        read = read_lifetimes(
            file,
            columns,
            written.notation(),
            LifetimeFileOptions(column or (), failed or (), suspended or ()),
        )
    except Unreadable as error:
        fail(str(error))
    note_each(read.notes)
    report_rejections(read.rejected)
    if not read.lifetimes:
        fail(f"{file}: no usable row")
    try:
        result = study_lifetimes(read.lifetimes, columns)
    except ValueError as error:
        fail(f"{file}: {error}")

    if as_json:
        print_json(structs.asdict(result) | {"rejected": read.rejected})
        note_each(_caveats(result))
    else:
        _print_fits(result)
    if not result.failures:
        fail(f"{file}: no unit failed, so there is no fit. If a code means failed, pass --failed CODE.")
    try:
        if plot:
            save_plot(result, max(each.time for each in read.lifetimes), plot)
            note(f"Drew {plot}.")
        if save:
            save_profile(result, population, file.name, save)
            note(f"Saved the Weibull fit as lifetimes.{population}. Use it with --calibration {save}.")
    except OSError as error:
        fail(f"{plot}: {error.strerror}")
    except ProfileError as error:
        fail(str(error))
    if read.rejected:
        raise typer.Exit(SOME_REJECTED)


def _caveats(result: LifetimeStudy) -> list[str]:
    return [*(f"{name.capitalize()}: {why}." for name, why in result.no_fit.items()), *result.notes]


def _with_limits(value: float, limits: ConfidenceLimits) -> str:
    return f"{number(value, 4)} ({number(limits[0], 4)} to {number(limits[1], 4)})"


def _print_rows(columns: list[str], rows: list[list[object]]) -> None:
    if rows:
        print()
        print_table(None, columns, rows)


def _print_fits(result: LifetimeStudy) -> None:
    print(
        f"{result.units:,} units, {result.failures:,} failures, {result.late_entries:,} late entries, "
        f"{result.failure_rate.unit_years:,.0f} unit-years. Limits are at {result.confidence:.0%}."
    )
    rates = [("all", result.failure_rate), *result.failure_rate_by_mode.items()]
    _print_rows(
        ["Mode", "Failures>", "Per 1,000 units a year"],
        [
            [mode, r.failures, _with_limits(1000 * r.rate, (1000 * r.lower, 1000 * r.upper))]
            for mode, r in rates
        ],
    )
    _print_curves(result)
    _print_rows(
        ["Modifier", "Hazard ratio", "p>"],
        [
            [
                f"{each.column}: {each.value} against {each.against}"
                if each.value
                else f"{each.column}: one more",
                _with_limits(each.hazard_ratio, each.limits),
                p_value(each.p_value),
            ]
            for each in result.modifiers
        ],
    )
    estimate = result.kaplan_meier
    every = -(-len(estimate.steps) // _STEPS_SHOWN) or 1
    _print_rows(
        ["Age>", "At risk>", "Kaplan-Meier survival"],
        [
            [
                as_given(step.age),
                step.at_risk,
                _with_limits(step.survival, (step.lower, step.upper)) if step.lower and step.upper else 0,
            ]
            for step in estimate.steps[::-every][::-1]
        ],
    )
    print()
    if estimate.median is not None:
        print(f"The Kaplan-Meier median is {as_given(estimate.median)}.")
    for line in _caveats(result):
        print(printable(line))


def _print_curves(result: LifetimeStudy) -> None:
    parameters = {}
    if weibull := result.weibull:
        shape, scale = (
            _with_limits(weibull.shape, weibull.shape_limits),
            _with_limits(weibull.scale, weibull.scale_limits),
        )
        parameters["weibull"] = f"shape {shape}, scale {scale}"
    if lognormal := result.lognormal:
        mu, sigma = (
            _with_limits(lognormal.mu, lognormal.mu_limits),
            _with_limits(lognormal.sigma, lognormal.sigma_limits),
        )
        parameters["lognormal"] = f"mu {mu}, sigma {sigma}"
    if result.exponential:
        parameters["exponential"] = f"rate {number(result.exponential.rate, 4)}"
    curves = result.curves
    _print_rows(
        ["Curve", "Parameters", "AIC>", "Gap to Kaplan-Meier>", "p>"],
        [
            [
                family + (" (best)" if family == result.best else ""),
                parameters[family],
                figure(curve.goodness.aic, 1),
                figure(curve.goodness.distance, 3),
                None if curve.goodness.p_value is None else p_value(curve.goodness.p_value),
            ]
            for family, curve in curves.items()
        ],
    )
    if not result.best:
        return
    best = curves[result.best]
    _print_rows(
        ["Life", *curves],
        [
            [name, *(_with_limits(c.b_lives[name].age, c.b_lives[name].limits) for c in curves.values())]
            for name in best.b_lives
        ],
    )
    _print_rows(
        ["Ages", "Failures>", *(f"Expected, {family}>" for family in curves)],
        [
            [
                f"{as_given(band.from_age)} to {as_given(band.to_age)}",
                band.observed,
                *(figure(c.goodness.by_age[i].expected, 1) for c in curves.values()),
            ]
            for i, band in enumerate(best.goodness.by_age)
        ],
    )
    print(f"\nIf the survivors all stay in service, expect {best.expected_next_year:.1f} failures next year.")
