"""`gridvigil calibrate norms`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from msgspec import Struct

from gridvigil.calibration.loader import ProfileError
from gridvigil.calibration.norms import FittedNorm
from gridvigil.calibration.profile import Profile
from gridvigil.calibration.saving import save_tables
from gridvigil.cli.methods.gis import Site
from gridvigil.cli.options import AsJson, grouped, profile_from
from gridvigil.cli.output import fail, note, print_json, print_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.gis.indicators import CODES
from gridvigil.models.gis.norm_setting import magnus_limits_ppmv
from gridvigil.models.wording import as_given
from gridvigil.studies import questions
from gridvigil.studies.gis import FleetNorms

_FITTED = {
    "breaker_humidity_ppmv": "Humidity in breakers, ppmV",
    "other_humidity_ppmv": "Humidity elsewhere, ppmV",
    "so2_ppmv": "SO2, ppmV",
    "purity_pct": "Purity, % (at least)",
}
# A fitted norm has no code 3.
_FITTED_CODES = [CODES[0], *CODES[2:]]


class MagnusLimits(Struct, frozen=True):
    """The humidity at which water condenses in an enclosure, and the limits that follow from it."""

    pressure_bar: float
    coldest_c: float
    condensation_ppmv: float
    limits_ppmv: Sequence[float]


@grouped
def norms(
    source: FilesOrService,
    site: Site = None,
    pressure_bar: Annotated[
        float | None, typer.Option(help="For the Magnus limits: the absolute gas pressure.")
    ] = None,
    coldest_c: Annotated[
        float | None, typer.Option(help="For the Magnus limits: the coldest the gas gets.")
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the limits to this profile.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Limits for GIS gas: fitted to a fleet's own readings, or from the Magnus formula.

    Example: gridvigil calibrate norms --pressure-bar 4.8 --coldest-c 20
    """
    magnus = None
    if pressure_bar is not None or coldest_c is not None:
        magnus = _magnus_limits(pressure_bar, coldest_c, profile_from(source.file_options.calibration))

    def print_and_save(fitted: FleetNorms | None, fitted_json: object) -> None:
        if as_json:
            print_json({"fleet": fitted_json, "magnus": magnus})
        else:
            _print(fitted, magnus)
        if fitted and fitted.unlisted_enclosures:
            note(f"Left out the humidity of {fitted.unlisted_enclosures} unregistered enclosures.")
        if not (tables := _profile_tables(fitted, magnus)):
            fail(
                "no limit could be fitted. Give more enclosures' readings, or --pressure-bar and --coldest-c."
            )
        if save:
            try:
                save_tables(tables, save)
            except ProfileError as error:
                fail(str(error))
            note(f"Saved. Use it with --calibration {save}")

    if source.files or source.service.url:
        with ask(source, questions.GIS_NORMS, request_of(questions.SiteRequest, site=site)) as answer:
            if magnus and source.file_options.calibration and not source.files:
                note("Only the Magnus limits use --calibration, as they are worked out here.")
            print_and_save(answer.result, answer.json)
    elif magnus:
        print_and_save(None, None)
    else:
        fail("give a fleet (files of events, or --url), or --pressure-bar and --coldest-c")


def _magnus_limits(pressure_bar: float | None, coldest_c: float | None, profile: Profile) -> MagnusLimits:
    if pressure_bar is None or coldest_c is None:
        fail("the Magnus limits need both --pressure-bar and --coldest-c")
    if not 1 <= pressure_bar <= 100:
        fail(f"--pressure-bar: {as_given(pressure_bar)} is not an absolute pressure between 1 and 100 bar")
    if not -60 <= coldest_c <= 50:
        fail(f"--coldest-c: the Magnus formula holds from -60 to 50 °C, not at {as_given(coldest_c)}")
    condensing, limits = magnus_limits_ppmv(
        coldest_c, pressure_bar, profile.sf6.magnus, profile.gis.norm_setting.deterministic
    )
    return MagnusLimits(pressure_bar, coldest_c, condensing, limits)


def _by_name(fitted: FleetNorms) -> dict[str, FittedNorm]:
    return {name: getattr(fitted, name) for name in _FITTED}


def _print(fitted: FleetNorms | None, magnus: MagnusLimits | None) -> None:
    if fitted:
        columns = [
            "Quantity",
            "Enclosures>",
            "Fit",
            *(f"Code {code} up to>" for code in _FITTED_CODES[:-1]),
            "",
        ]
        rows = (
            [
                title,
                norm.enclosures,
                norm.distribution,
                *(norm.limits or [None] * 3),
                norm.no_fit or "",
            ]
            for title, norm in zip(_FITTED.values(), _by_name(fitted).values(), strict=True)
        )
        print_table(None, columns, rows)
    if magnus:
        columns = ["Magnus", "Condenses at, ppmV>", *(f"Code {code} up to>" for code in CODES[:-1])]
        amounts = (magnus.condensation_ppmv, *magnus.limits_ppmv)
        conditions = f"{as_given(magnus.pressure_bar)} bar, {as_given(magnus.coldest_c)} °C"
        print_table(None, columns, [[conditions, *(f"{ppmv:,.{int(ppmv < 100)}f}" for ppmv in amounts)]])


def _profile_tables(fitted: FleetNorms | None, magnus: MagnusLimits | None) -> dict[str, object]:
    """The limits as tables of a profile. It uses the fitted humidity limits if any, or else Magnus's."""
    tables: dict[str, object] = {}
    approaches: dict[str, dict[str, object]] = {}
    for name, norm in (_by_name(fitted) if fitted else {}).items():
        if not norm.limits:
            continue
        order = -1 if name == "purity_pct" else 1
        table = {
            "source": f"A {norm.distribution} fit to {norm.enclosures} enclosures",
            "basis": "fitted",
            "up_to": norm.limits[::order],
            "values": _FITTED_CODES[::order],
        }
        if name.endswith("humidity_ppmv"):
            approaches.setdefault("statistics", {})[name.partition("_")[0]] = table
        else:
            tables[name] = table
    if magnus:
        source = (
            f"The Magnus formula at {as_given(magnus.pressure_bar)} bar and {as_given(magnus.coldest_c)} °C"
        )
        limits = [float(f"{ppmv:.4g}") for ppmv in magnus.limits_ppmv]
        approaches["deterministic"] = {
            "other": {"source": source, "basis": "fitted", "up_to": limits, "values": list(CODES)}
        }
    if approaches:
        tables["humidity"] = {"approach": next(iter(approaches)), "approaches": approaches}
    return {"gis": {"norms": tables}} if tables else {}
