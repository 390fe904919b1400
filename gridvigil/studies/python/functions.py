"""`read`, `assess`, `forecast` and `plan`: the commands' answers from Python, with no service."""

import os
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import msgspec
from pydantic import ValidationError

from gridvigil.calibration.profile import Profile
from gridvigil.ingest.files.cells.notation import Notation
from gridvigil.ingest.files.formats.frames import frame_grid, is_frame
from gridvigil.ingest.files.meaning.mapping import load_mapping
from gridvigil.ingest.files.points.reading import load_points
from gridvigil.ingest.files.reader import ReadOptions
from gridvigil.ingest.files.report import unmatched
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.events.event import EventPlace
from gridvigil.studies.assess import assessments_of, overview_of
from gridvigil.studies.planning.requests import Work
from gridvigil.studies.planning.table_files import read_work
from gridvigil.studies.python.inputs import Events, FilePath, InputReader, ReadEvent, ReadEvents, existing
from gridvigil.studies.questions import FORECAST, PLAN, RequestT
from gridvigil.studies.request import QuestionError, describe_faults
from gridvigil.system import clock

if TYPE_CHECKING:
    import pandas as pd

Jobs: TypeAlias = "FilePath | pd.DataFrame | Mapping[str, Any] | Iterable[Mapping[str, Any]]"
_LISTS_OF_JOBS = ("plan", "candidates", "include", "exclude")


def read(
    *sources: Events,
    asset: str | None = None,
    source: Literal["manual", "online"] | None = None,
    component: str | None = None,
    date: str | date | None = None,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, str] | None = None,
    mapping: FilePath | None = None,
    day_first: bool | None = None,
    decimal: Literal["point", "comma"] | None = None,
    timezone: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    points: FilePath | None = None,
) -> ReadEvents:
    """The events in files and data frames, as a list of dictionaries that also has `rejected` and `notes`.

    The keywords are the commands' options for reading files. A table that cannot be read raises `ValueError`.
    """
    pairs = ([f"{written}={meant}" for written, meant in (each or {}).items()] for each in (columns, values))
    options = ReadOptions(
        asset,
        source,
        component,
        date if date is None or isinstance(date, str) else date.isoformat(),
        Notation(day_first=day_first, decimal=decimal, timezone=timezone, encoding=encoding, sheet=sheet),
        load_mapping(None if mapping is None else Path(mapping), *pairs),
        points=None if points is None else load_points(Path(points), asset, component),
    )
    reader = InputReader([Path(each) if isinstance(each, str) else each for each in sources], options)
    call = object()
    with reader.spool(clock.now_s()) as spool:
        events = ReadEvents(_read_event(raw, place, call) for _, raw, place in spool.in_order())
    to_check = [*spool.joining.to_check(), *(f"{each} matched nothing" for each in unmatched(reader.reports))]
    events.rejected = as_json_values(spool.rejected)
    events.notes = [*to_check, *(line for report in reader.reports for line in report.lines())]
    reader.warn(spool.rejected, to_check)
    return events


def assess(
    events: Events, as_of: str | date | None = None, profile: Profile | FilePath | None = None
) -> dict[str, Any]:
    """What `gridvigil assess --json` prints. Rows that could not be used are in its `rejected`."""
    reader = InputReader(events)
    fleet = reader.fleet(as_of, profile)
    reader.warn()
    return {"assets": as_json_values(dict(assessments_of(fleet))), **as_json_values(overview_of(fleet))}


def forecast(
    events: Events,
    as_of: str | date | None = None,
    profile: Profile | FilePath | None = None,
    *,
    years: int | None = None,
    plan: "Jobs | None" = None,
    **options: Any,
) -> dict[str, Any]:
    """What `gridvigil forecast --json` prints. `plan` may be what `gridvigil.plan` returned.

    `options` are the command's others, such as `by="site"`. A question with no answer raises `ValueError`.
    """
    request = _request(FORECAST.request_type, years=years, plan=plan, **options)
    reader = InputReader(events)
    fleet = reader.fleet(as_of, profile)
    reader.warn(fleet.rejected, fleet.warnings)
    return dict(as_json_values(FORECAST.answer(fleet, request)))


def plan(
    events: Events,
    as_of: str | date | None = None,
    profile: Profile | FilePath | None = None,
    *,
    budget: float | None = None,
    risk_target: float | None = None,
    years: int | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What `gridvigil plan --json` prints.

    `options` are the command's others, such as `over_years=5`. A question with no answer raises `ValueError`.
    """
    request = _request(PLAN.request_type, budget=budget, risk_target=risk_target, years=years, **options)
    reader = InputReader(events)
    fleet = reader.fleet(as_of, profile)
    reader.warn(fleet.rejected, fleet.warnings)
    return dict(as_json_values(PLAN.answer(fleet, request)))


def _read_event(raw: bytes, place: EventPlace, call: object) -> ReadEvent:
    event = ReadEvent(msgspec.json.decode(raw))
    event.place, event.call = place, call
    return event


def _request(request_type: type[RequestT], **given: Any) -> RequestT:
    values = {
        name: _jobs(value, name) if name in _LISTS_OF_JOBS else value
        for name, value in given.items()
        if value is not None
    }
    try:
        return request_type.model_validate(values)
    except ValidationError as error:
        raise QuestionError(describe_faults(error)) from None


def _jobs(given: Any, name: str) -> Iterable[object]:
    if is_frame(given):
        return [] if given.empty else read_work(frame_grid(given, name), Notation(), [])
    if isinstance(given, str | os.PathLike):
        return read_work(existing(given), Notation(), [])
    if isinstance(given, Mapping):
        given = given.get("interventions", [given])
    # A job from a result also has its appraisal. In any other, an unknown key is a mistake, and is refused.
    return [
        {key: job[key] for key in Work.model_fields if key in job} if "cost_basis" in job else job
        for job in given
    ]
