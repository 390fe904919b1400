"""`gridvigil calibrate pof`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from gridvigil.calibration.loader import ProfileError, read_overrides
from gridvigil.calibration.saving import save_tables
from gridvigil.cli.fleets import FilesOrService
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, note, print_table
from gridvigil.cli.planning.asking import ask, read, request_of
from gridvigil.models.wording import number
from gridvigil.studies.planning.pof import calibrate_pof
from gridvigil.studies.planning.requests import PofRequest
from gridvigil.studies.planning.sheets import read_observed


@grouped
def pof(
    source: FilesOrService,
    failures: Annotated[
        Path, typer.Option(metavar="FILE", help="Failure counts: family, years, and a column for each mode.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write K into this profile, which keeps its other tables."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Fit NARA's K, so that the fleet's PoF adds up to the failures you have seen.

    Example: gridvigil calibrate pof examples/network.jsonl --failures examples/failures.csv --out k.toml
    """

    def save(result: dict[str, Any]) -> None:
        if out is None:
            return
        try:
            if source.desk.calibration and not out.exists():
                # K was fitted to the EoLs that this profile gives, so the two belong together.
                save_tables(read_overrides(source.desk.calibration), out)
            save_tables(result["overrides"], out)
        except ProfileError as error:
            fail(str(error))
        note(f"Wrote {out}. Use it with --calibration.")

    request = request_of(PofRequest, observed=read(read_observed, failures, source))
    ask(source, "pof", calibrate_pof, request, None if as_json else _show, save)


def _show(result: dict[str, Any]) -> None:
    figures = ("predicted_rate", "expected_rate", "k_before", "k")
    print_table(
        "Failures a year in each family, as the profile predicts and as the records lead one to expect",
        ["Family", "Assets>", "Mode", "Observed>", "Predicted>", "Expected>", "K before>", "K>", "Rests on"],
        (
            [name, family["assets"], fit["mode"], fit["observed"]]
            + [number(fit[each], 4) for each in figures]
            + [fit["rests_on"]]
            for name, family in result["families"].items()
            for fit in family["modes"]
        ),
    )
