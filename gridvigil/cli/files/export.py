"""`gridvigil export` and `gridvigil schema`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.options import grouped, time_from
from gridvigil.cli.output import fail, note, print_json
from gridvigil.cli.questions import FilesOrService, ask, request_of
from gridvigil.streams.alerts.words import day
from gridvigil.streams.parsing.schema import SchemaName
from gridvigil.studies import questions
from gridvigil.studies.export.tables import Rows, TableName
from gridvigil.studies.export.writers import as_csv, as_xlsx
from gridvigil.studies.sampling_round import DEFAULT_DAYS_AHEAD
from gridvigil.system.atomic_write import atomic_write


@grouped
def export(
    source: FilesOrService,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx file. Default: print CSV."),
    ] = None,
    table: Annotated[
        TableName | None, typer.Option(help="Default: assets for CSV, and the first three for XLSX.")
    ] = None,
    site: Annotated[str | None, typer.Option(metavar="NAME", help="Only this site.")] = None,
    due_by: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help=f"The last day of a sampling round. Default: in {DEFAULT_DAYS_AHEAD} days."
        ),
    ] = None,
    history_of: Annotated[str | None, typer.Option(metavar="ID", help="Only this asset's history.")] = None,
    months: Annotated[int | None, typer.Option(help="The network's history for this many months.")] = None,
) -> None:
    """Export assessments, alerts, actions, histories or a sampling round as CSV or XLSX.

    Example: gridvigil export examples/fleet.jsonl --output fleet.xlsx
    """
    suffix = output.suffix.lower() if output else ".csv"
    if suffix not in (".csv", ".xlsx"):
        fail(f"--output {output}: the name must end in .csv or .xlsx")
    if output and any(output.resolve() == file.resolve() for file in source.files or ()):
        fail(f"--output {output} is one of the files to read")
    only = table or ("assets" if suffix == ".csv" else None)

    def write(tables: dict[str, Rows]) -> None:
        content = as_csv(tables[only]) if only and suffix == ".csv" else as_xlsx(tables)
        if output is None:
            sys.stdout.buffer.write(content)
            return
        try:
            with atomic_write(output) as file:
                file.write(content)
        except OSError as error:
            fail(f"{output}: {error.strerror}")
        note(f"Wrote {output}: " + ", ".join(f"{len(rows) - 1} {name} rows" for name, rows in tables.items()))

    if due_by and only != "sampling-round":
        note("--due-by is not used: it is for --table sampling-round.")
    if history_of and only != "history":
        note("--history-of is not used: it is for --table history.")
    if months and only != "network-history":
        note("--months is not used: it is for --table network-history.")
    last_day = due_by and day(time_from(due_by, "--due-by"))
    request = request_of(
        questions.ExportRequest,
        table=only or "fleet",
        format="json",
        site=site,
        due_by=last_day or None,
        asset=history_of,
        months=months,
    )
    with ask(source, questions.EXPORT, request) as answer:
        write(answer.result)


def schema(
    name: Annotated[SchemaName, typer.Argument(help="A topic, or webhook.")] = "events",
) -> None:
    """Print the JSON Schema of an event, of another topic's messages or of the webhook's body.

    Example: gridvigil schema alerts
    """
    # Imported here, because it loads the Kafka client, which would slow the start of every command.
    from gridvigil.streams.worker.background.message_schemas import message_schema

    print_json(message_schema(name))
