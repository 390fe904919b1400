"""`gridvigil overload`"""

import textwrap
from dataclasses import replace
from decimal import Decimal
from typing import Annotated

import typer

from gridvigil.cli.options import AsJson, grouped
from gridvigil.cli.output import fail, printable
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.models.heat.parameters import Loading
from gridvigil.studies import questions
from gridvigil.studies.overload.request import OverloadRequest
from gridvigil.studies.overload.result import OverloadResult

_WIDTH = 100


@grouped
def overload(
    source: FilesOrService,
    asset: Annotated[str, typer.Option(metavar="ID", help="The transformer.")],
    load: Annotated[str, typer.Option(metavar="SHARE", help="A share of its rating, as 1.2 or 120%.")],
    hours: Annotated[float, typer.Option(metavar="H", help="For how long.")],
    ambient: Annotated[
        float | None, typer.Option(metavar="C", help="The ambient in degrees C. Default: the present one.")
    ] = None,
    loading: Annotated[
        Loading | None,
        typer.Option(help="The limits. Default: short_emergency up to half an hour, then long_emergency."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say whether a transformer can take a load for some hours, from its present state.

    Example: gridvigil overload examples/heat.jsonl --asset Eastgate-T1 --load 1.2 --hours 4
    """
    request = request_of(
        OverloadRequest, asset=asset, load=_share(load), hours=hours, ambient_c=ambient, loading=loading
    )
    # Here --asset only picks the unit. As an option for reading, it could give this unit its sisters' rows.
    files = source.file_options
    source = replace(source, file_options=replace(files, reading=replace(files.reading, asset=None)))
    with ask(source, questions.OVERLOAD, request) as answer:
        answer.print(_print_text, as_json)


def _share(text: str) -> float:
    digits = text.strip().removesuffix("%")
    try:
        return float(Decimal(digits) / (1 if digits == text.strip() else 100))
    except (ArithmeticError, ValueError):
        fail(f"--load: {text!r} is not a share of the rating. Write it as 1.2 or 120%")


def _print_text(result: OverloadResult) -> None:
    print(textwrap.fill(printable(result.verdict), _WIDTH))
    for bullet, sentences in (("! ", result.qualifications), ("", result.reasons)):
        if sentences:
            print()
        for each in sentences:
            print(textwrap.fill(bullet + printable(each), _WIDTH, subsequent_indent=" " * len(bullet)))
    print("\n" + textwrap.fill(printable(f"Assumed: {'; '.join(result.assumed)}."), _WIDTH))
