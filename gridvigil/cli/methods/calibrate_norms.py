"""`gridvigil calibrate norms`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridvigil.calibration.loader import ProfileError
from gridvigil.calibration.profile import Profile
from gridvigil.calibration.saving import save_tables
from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.methods.gis import Site
from gridvigil.cli.options import AsJson, grouped, profile_from
from gridvigil.cli.output import fail, note, print_json, print_table
from gridvigil.models.gis.indicators import CODES
from gridvigil.models.gis.norm_setting import magnus_limits_ppmv
from gridvigil.models.wording import as_given
from gridvigil.studies import gis

_FITTED = {
    "breaker_humidity_ppmv": "Humidity in breakers, ppmV",
    "other_humidity_ppmv": "Humidity elsewhere, ppmV",
    "so2_ppmv": "SO2, ppmV",
    "purity_pct": "Purity, % (at least)",
}
# A fitted norm has no code 3.
_FITTED_CODES = [CODES[0], *CODES[2:]]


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
        magnus = _magnus(pressure_bar, coldest_c, profile_from(source.desk.calibration))

    def show(fitted: Any) -> None:
        if as_json:
            print_json({"fleet": fitted, "magnus": magnus})
        else:
            _print(fitted, magnus)
        if fitted and fitted["unlisted_enclosures"]:
            note(f"Left out the humidity of {fitted['unlisted_enclosures']} unregistered enclosures.")
        if not (tables := _tables(fitted, magnus)):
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
        source.answer(
            lambda fleet: gis.norms(fleet, site),
            lambda client: client.get("/api/v1/gis/norms", site=site),
            show,
        )
    elif magnus:
        show(None)
    else:
        fail("give a fleet (files of events, or --url), or --pressure-bar and --coldest-c")


def _magnus(pressure_bar: float | None, coldest_c: float | None, profile: Profile) -> dict[str, Any]:
    if pressure_bar is None or coldest_c is None:
        fail("the Magnus limits need both --pressure-bar and --coldest-c")
    if not 1 <= pressure_bar <= 100:
        fail(f"--pressure-bar: {as_given(pressure_bar)} is not an absolute pressure between 1 and 100 bar")
    if not -60 <= coldest_c <= 50:
        fail(f"--coldest-c: the Magnus formula holds from -60 to 50 °C, not at {as_given(coldest_c)}")
    condensing, limits = magnus_limits_ppmv(
        coldest_c, pressure_bar, profile.sf6.magnus, profile.gis.norm_setting.deterministic
    )
    return {
        "pressure_bar": pressure_bar,
        "coldest_c": coldest_c,
        "condensation_ppmv": condensing,
        "limits_ppmv": limits,
    }


def _print(fitted: Any, magnus: Any) -> None:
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
                norm["enclosures"],
                norm["distribution"],
                *(norm["limits"] or [None] * 3),
                norm["no_fit"] or "",
            ]
            for title, norm in ((title, fitted[name]) for name, title in _FITTED.items())
        )
        print_table(None, columns, rows)
    if magnus:
        columns = ["Magnus", "Condenses at, ppmV>", *(f"Code {code} up to>" for code in CODES[:-1])]
        amounts = (magnus["condensation_ppmv"], *magnus["limits_ppmv"])
        conditions = f"{as_given(magnus['pressure_bar'])} bar, {as_given(magnus['coldest_c'])} °C"
        print_table(None, columns, [[conditions, *(f"{ppmv:,.{int(ppmv < 100)}f}" for ppmv in amounts)]])


def _tables(fitted: Any, magnus: Any) -> dict[str, Any]:
    """The limits as part of a profile. Humidity follows the fleet's where there are any, else Magnus's."""
    tables: dict[str, Any] = {}
    approaches: dict[str, dict[str, Any]] = {}
    for name in _FITTED:
        if not fitted or not (norm := fitted[name])["limits"]:
            continue
        order = -1 if name == "purity_pct" else 1
        table = {
            "source": f"A {norm['distribution']} fit to {norm['enclosures']} enclosures",
            "basis": "fitted",
            "up_to": norm["limits"][::order],
            "values": _FITTED_CODES[::order],
        }
        if name.endswith("humidity_ppmv"):
            approaches.setdefault("statistics", {})[name.partition("_")[0]] = table
        else:
            tables[name] = table
    if magnus:
        source = (
            f"The Magnus formula at {as_given(magnus['pressure_bar'])} bar and "
            f"{as_given(magnus['coldest_c'])} °C"
        )
        limits = [float(f"{ppmv:.4g}") for ppmv in magnus["limits_ppmv"]]
        approaches["deterministic"] = {
            "other": {"source": source, "basis": "fitted", "up_to": limits, "values": list(CODES)}
        }
    if approaches:
        tables["humidity"] = {"approach": next(iter(approaches)), "approaches": approaches}
    return {"gis": {"norms": tables}} if tables else {}
