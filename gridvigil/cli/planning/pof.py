"""`gridvigil calibrate pof`"""

from pathlib import Path
from typing import Annotated

import msgspec
import typer

from gridvigil.calibration.loader import ProfileError, read_overrides
from gridvigil.calibration.saving import save_tables
from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, note, note_each, print_table
from gridvigil.cli.planning.options import NOTATION_OPTIONS, read_table
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.wording import number
from gridvigil.studies import questions
from gridvigil.studies.planning.pof import PofOverrides, PofResult
from gridvigil.studies.planning.requests import PofRequest
from gridvigil.studies.planning.table_files import read_observed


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
    request = request_of(PofRequest, observed=read_table(read_observed, failures, source))
    with ask(source, questions.POF, request, NOTATION_OPTIONS) as answer:
        answer.print(_print_fits, as_json)
        note_each(answer.result.notes)
        if out:
            _save(answer.result.overrides, out, source.file_options.calibration)


def _save(overrides: PofOverrides, out: Path, calibration: Path | None) -> None:
    try:
        if calibration and not out.exists():
            # K was fitted to the EoLs that this profile gives, so the two belong together.
            save_tables(read_overrides(calibration), out)
        save_tables(msgspec.to_builtins(overrides), out)
    except ProfileError as error:
        fail(str(error))
    note(f"Wrote {out}. Use it with --calibration.")


def _print_fits(result: PofResult) -> None:
    print_table(
        "Failures a year in each family, as the profile predicts and as the records lead one to expect",
        ["Family", "Assets>", "Mode", "Observed>", "Predicted>", "Expected>", "K before>", "K>", "Rests on"],
        (
            [
                name,
                family.assets,
                fit.mode,
                fit.observed,
                *(number(each, 4) for each in (fit.predicted_rate, fit.expected_rate, fit.k_before, fit.k)),
                fit.rests_on,
            ]
            for name, family in result.families.items()
            for fit in family.modes
        ),
    )
